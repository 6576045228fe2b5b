// The producers of Python, Java, Lua, PostgreSQL and Nextflow.
import { linesAfter, matching, nameBy, type Profile } from './profile.js';

const TAPPY_HEADER = /^TAP results for (.+)/;

/** pytest-tap, which is built on tap.py, and pytest's own XML. */
export const pytest: Profile = {
  reason: (lines) => matching(lines, /^E {3,}(\S.*)/),
  standsIn: (_name, { message }) => typeof message === 'string' && message.startsWith('collection failure'),
};

/** Surefire and Gradle, for a class that cannot be set up. */
export const java: Profile = { standsIn: (name) => /^(?:(?:initialization|execution)Error|classMethod)$/.test(name) };

/** tap.py, with unittest. */
export const tappy: Profile = {
  failureText: /^FAILED \([a-z ]+=\d/,
  notDetails: TAPPY_HEADER,
  headers: {
    shows: ({ comment }) => TAPPY_HEADER.test(comment),
    group: (comment) => TAPPY_HEADER.exec(comment)?.[1] ?? null,
    everyPoint: false,
  },
  // The exception ends the traceback.
  reason: (lines) => linesAfter(lines, /^Traceback \(most recent call last\)/)?.find((line) => /^\S/.test(line)),
  place: /^\s*File "(?<file>[^"]+)", line (?<line>\d+)/,
};

export const busted: Profile = {
  reason: (lines) => matching(lines, /^Failure message: (.+)/),
  place: /^\s*(?<file>\S+) @ (?<line>\d+)$/,
};

export const luaUnit: Profile = {
  failureComment: /^Ran \d+ tests in (?:.* )?[1-9]\d* (?:failure|error)/,
  notDetails: /^(?:Starting class: |Ran \d+ tests in )/,
};

/** It pads the time, and marks a test of a parallel group with `+`. */
export const pgRegress: Profile = {
  failureComment: /^[1-9]\d* of \d+ tests failed\.$/,
  notDetails: /^parallel group \(/,
  stableName: ({ name }) => nameBy(/^(?:\+ )?(?<name>\S+) {2,}\d+ ms$/, name),
};

export const nfTest: Profile = {
  usualKeys(fields) {
    const { failure, ...others } = fields;
    return typeof failure === 'string' && fields.message === undefined ? { ...others, message: failure } : fields;
  },
};
