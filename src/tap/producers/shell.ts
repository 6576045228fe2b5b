// The producers for shell scripts.
import { linesAfter, nameBy, type Profile } from './profile.js';

/** With `--timing`, a time follows each name, before any remark. */
const BATS_TIME = / in \d+(?:ms|sec)(?= # timeout after |$)/;

export const bats: Profile = {
  fits: ({ firstPoint }) => !firstPoint.dashed,
  failureComment: /^bats warning: Executed \d+ instead of expected/,
  failureText: /^Marking test run as failed due to /,
  failsDespiteDirective: ({ comments, yaml }) =>
    /^\s*\((?:in test file|from function) /m.test(yaml ?? comments?.[0]?.text ?? ''),
  standsIn: (name) => /^(?:(?:setup|teardown)_(?:file failed|suite)|bats-gather-tests)$/.test(name),
  // In its formatter `tap13`.
  skipsWithNotOk: true,
  stableName(point, { version, hasPlanFirst, firstPoint }) {
    const isTimed = version === null && hasPlanFirst && BATS_TIME.test(firstPoint.name);
    const name = isTimed ? point.name.replace(BATS_TIME, '') : point.name;
    return (point.ok ? undefined : nameBy(/^(?<name>.*) # (?<reason>timeout after \d+ ?s)$/, name)) ?? { name };
  },
  reason: (lines) => linesAfter(lines.slice(0, 50), /\bin test file .*, line \d+\)$/)?.[0],
  place: /\bin test file (?<file>.+), line (?<line>\d+)\)/,
};

export const sharness: Profile = {
  failureComment: /^failed [1-9]\d* among /,
  notDetails: /^(?:failed \d+ among|still have \d+ known|\d+ known breakage)/,
  // It prints nothing but the test's script.
  reason: (lines) => (lines[0]?.endsWith(' &&') ? 'a command of the test failed' : ''),
};

export const shellspec: Profile = {
  stableName: ({ name, ok }) =>
    nameBy(ok ? /^(?<name>.*) # WARNED$/ : /^(?<name>.*) # (?:FAILED|WARNED|FIXED|ERROR)$/, name),
  reason: (lines) =>
    /^\(in specfile /.test(lines[0] ?? '') ? lines.slice(1).find((line) => !/^When |^\s*$/.test(line)) : '',
};
