// The producers for C and C++, and the build tools that run them.
import { nameBy, nameInReason, type Profile } from './profile.js';

/** Catch2 names a point after its expression, and then gives the values. */
const EXPANDED = /^(?<reason>(?<name>.*?\S) for: (?:.* (?:[=!<>]=|[<>]) |true\b|false\b).*)$/;

export const catch2: Profile = {
  sign: /^rng-seed: \d+$/,
  noise: /^rng-seed: \d+$/,
  takesNumber: /^(?:warning|info) \d+ -/,
  headers: {
    shows: ({ version, point }) => version === null && / for: |(?:^| )with (?:\d+ )?messages?: /.test(point.name),
    group: (comment) => comment,
    everyPoint: true,
  },
  stableName: ({ name, group }) => (group === null ? undefined : nameBy(EXPANDED, name)),
};

export const check: Profile = {
  // file:suite:test: message
  stableName: ({ name }) => nameBy(/^(?<name>[^\s:]+\.(?:c|cc|cpp|check):[^:]+:[^\s:]+): (?<reason>.+)$/, name),
};

export const cmocka: Profile = {
  failureComment: /^not ok - \S+$/,
  notDetails: /^(?:not )?ok - \S+$/,
  stableName: (point) =>
    !point.ok && point.directive === 'skip' && /^\w+$/.test(point.reason ?? '') ? nameInReason(point) : undefined,
};

export const criterion: Profile = {
  stableName: ({ name }) => nameBy(/^(?<name>\S+::\S+) {2}\(\d+\.\d+s\)$/, name),
};

export const glib: Profile = {
  sign: /^random seed: R/,
  notDetails: /^(?:Start|End) of \S+ tests$/,
  // It announces a subtest by its program, and closes it by the test that ran that.
  renamesSubtests: true,
  stableName: ({ name, ok }) =>
    ok ? undefined : nameBy(/^(?<name>\/\S+) - (?<reason>\S*(?:ERROR|FATAL|CRITICAL).*)$/, name),
};

/** And KUnit. The TAP that its runner quotes is read in dialects/quoted-tap.ts. */
export const kselftest: Profile = {
  failureComment: /^Totals: pass:\d+ (?:fail:[1-9]|.* error:[1-9])/,
  notDetails: /^(?:selftests: | RUN {2,}|Totals: pass:)/,
  noise: /^\s*\S+ pass:\d+ fail:\d/,
  stableName: (point) =>
    point.ok ? undefined : nameBy(/^(?<name>.*) # (?<reason>TIMEOUT \d+ seconds|exit=\d+)$/, point.name),
};

export const sanitizers: Profile = { failureText: /^SUMMARY: (?:Address|Leak|Memory|Thread)Sanitizer: / };

/** Its TAP driver, its plain driver, and the totals of `make check`. See also dialects/verdicts.ts. */
export const automake: Profile = {
  failureText:
    /^ERROR: \S+ - (?:exited with status|terminated by signal|too \w+ tests run|missing test plan|Bail out!)|^(?:FAIL|ERROR|XPASS) \S+ \(exit status: \d+\)$/,
  failureComment: /^(?:FAIL|ERROR|XPASS): +[1-9]\d*$/,
  noise: /^(?:X?PASS|X?FAIL|SKIP): \S+ \d+(?: |$)/,
};

export const meson: Profile = {
  failureText: /^(?:Fail|Timeout|Unexpected Pass): +[1-9]\d*$|^\(test program exited with status code [^0]/,
};
