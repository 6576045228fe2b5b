// The producers of JavaScript. The totals that most of them share, such as `# fail 1`, are in dialects/verdicts.ts.
import { isMapping, type Mapping } from '../../common/objects.js';
import { type HeaderStyle, nameBy, nameInReason, type Profile } from './profile.js';

export const TAPE_HEADERS: HeaderStyle = {
  shows: ({ version, first }) => version === 13 && first,
  group: (comment) => comment,
  everyPoint: false,
};

const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;
const MOCHA_HOOK = /"(?:before|after) (?:all|each)" hook/;

/** And zora. */
export const tape: Profile = {
  headers: TAPE_HEADERS,
  standsIn: (name, { operator }) =>
    operator === 'error' ||
    (operator === 'fail' && /^(?:plan != count|test exited without ending)|timed out after/.test(name)),
  // The few producers that skip with `not ok` write SKIP in capitals.
  failsDespiteDirective: ({ point }) => !point.dashed && point.name !== '' && /^#[ \t]*skip/.test(point.directiveText),
};

export const node: Profile = {
  // A file without tests, or one that fails by itself, is numbered among the files and not among the tests.
  strayNumber: SCRIPT_FILE,
  // In its JUnit XML, the exit code is a part of the error's text.
  standsIn: (name, { exitCode, message }) =>
    SCRIPT_FILE.test(name) && (exitCode !== undefined || /\bexitCode: /.test(String(message))),
  failureComment:
    /^(?:Error|Warning): .*(?:coverage does not meet threshold|generated asynchronous activity after the test ended)/,
  // The last line of the report of an uncaught error; the thresholds of c8, nyc and Vitest.
  failureText: /^Node\.js v\d+\.\d+\.\d+$|^ERROR: Coverage for \w+ \(.*\) does not meet /,
  saysNothing: /^test failed$/,
};

export const nodeTap: Profile = {
  failureComment: /^\{ total: .*\bfail: [1-9]|^failed [1-9]\d* (?:of |tests?\b)/,
  notDetails: /^(?:failed \d+ (?:of \d+ )?tests?|\{ total: .*|time=[\d.]+m?s)$/,
  noise: /^\s*(?:time=[\d.]+m?s$|\{ total: \d)/,
};

export const mocha: Profile = {
  fits: ({ firstPoint }) => !firstPoint.dashed,
  sharesNumber: MOCHA_HOOK,
  standsIn: (name) => MOCHA_HOOK.test(name) || name.endsWith('Uncaught error outside test suite'),
};

export const qunit: Profile = {
  failsDespiteDirective: ({ yaml }) => yaml !== null && /^severity: failed$/m.test(yaml),
  saysNothing: /^failed$/,
};

const isLabelled = (value: unknown): value is Record<string, string> =>
  isMapping(value) &&
  Object.keys(value).length > 0 &&
  Object.entries(value).every(([label, text]) => label.endsWith(':') && typeof text === 'string');

/** In AVA's diff, `-` is the actual value. */
const withUsualSigns = (diff: string): string => diff.replace(/^[-+]/gm, (sign) => (sign === '-' ? '+' : '-'));

/** AVA explains a failure under `details`, or before version 6 under `values`: a label for each value that it shows. */
function withAvaDetails(fields: Mapping): Mapping {
  const key = ['details', 'values'].find((each) => isLabelled(fields[each]));
  if (key === undefined || typeof fields.name !== 'string') return fields;
  const { [key]: labelled, message = '', ...others } = fields;
  const entries = Object.entries(labelled as Record<string, string>);
  const diff = entries.find(([label]) => /^Difference(?: \(- actual, \+ expected\))?:$/.test(label));
  const texts = entries.filter((entry) => entry !== diff).map(([label, text]) => `${label}\n${text}`);
  const isLabel = entries.some(([label]) => label === `${message}:`);
  return {
    ...others,
    message: [!isLabel && message, ...texts].filter(Boolean).join('\n'),
    ...(diff && { diff: withUsualSigns(diff[1]) }),
  };
}

export const ava: Profile = {
  // Its own directives are in capitals, and it explains only a test that ran.
  failsDespiteDirective: ({ point, yaml }) =>
    yaml !== null && /^ *(?:assertion|name): /m.test(yaml) && /^#[ \t]*(?:skip|todo)/.test(point.directiveText),
  usualKeys: withAvaDetails,
  standsIn: (name) => /^(?:Uncaught exception|Unhandled rejection|No tests found) in /.test(name),
};

export const vitest: Profile = {
  // It nests the error under `error`, and has formatted both values already.
  usualKeys: (fields) =>
    isMapping(fields.error) && typeof (fields.actual ?? fields.expected) === 'string'
      ? { ...fields, inspected: true }
      : fields,
};

/** jest-tap-reporter. A file that cannot be loaded shows only in its totals. */
export const jest: Profile = {
  sign: /^\d+ test suites found\.$/,
  failureComment: /^(?:Test Suites|Tests): .*\b[1-9]\d* failed\b/,
  standsIn: (name) => /^Test (?:suite failed to run|execution failure)/.test(name),
  fits: ({ firstPoint }) => /^[—●] /.test(firstPoint.name),
  stableName: (point) => nameBy(/^[—●] (?<name>.+)/, point.name) ?? nameInReason(point),
};

/** Its words for results are in dialects/testem.ts. */
export const testem: Profile = {
  stableName: ({ name }) => ({ name: name.replace(/ - \[(?:\d+|undefined) ms\](?= - )/, '') }),
};

export const lab: Profile = {
  stableName: (point) => (/^\(\d+\) /.test(point.reason ?? '') ? nameInReason(point) : undefined),
};

/** jasmine-reporters */
export const jasmine: Profile = {
  failureComment: /^\d+ specs?, [1-9]\d* failure/,
  notDetails: /^\d+ specs?, \d+ failure/,
};

export const brittle: Profile = { failureComment: /^not ok$/, notDetails: /^time = [\d.]+m?s$/ };

export const deno: Profile = { failureText: /^error: Test failed\b/ };
