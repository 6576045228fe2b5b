// One `testcase` of JUnit XML as a result. The format has no standard, so each rule names the tools that need it.
import type { Result } from '../result-events.js';
import type { SourceFinder } from '../run.js';
import { childrenNamed, durationOf, outputIn, trimmed, type XmlElement } from './elements.js';
import { errorOf, keysOf } from './error.js';

export const FAILURES = ['failure', 'error'];
/** Surefire, Gradle and nextest: the attempts of a test that passed in the end, and of one that never did. */
export const RETRIES = ['flakyFailure', 'flakyError', 'rerunFailure', 'rerunError'];

const FAILED_STATUS = /^(?:fail|error|crash|timeout|timedout|abort)/i;
const SKIPPED_STATUS = /^(?:disabled|skip|notrun|ignored|pending|untested)/i;
/** Node's and tsr's todo, and pytest's expected failure. */
const TODO_TYPE = /^(?:todo|pytest\.xfail)$/;

const gist = (name: string): string => name.replace(/[^\p{L}\p{N}]+/gu, '');

/** The class of a test, unless its suites or its own name say the same. Node's class is always `test`. */
function groupOf({ name = '', classname = '' }: XmlElement['attributes'], suites: readonly string[]) {
  if (classname === '' || classname === 'test' || suites.includes(classname)) return undefined;
  const isSuite = suites.some((suite) => gist(suite) === gist(classname));
  return isSuite || name.startsWith(classname) || name.endsWith(` ${classname}`) ? undefined : classname;
}

function reasonOf(skipped: XmlElement): string {
  const { message = '' } = skipped.attributes;
  // Node writes `true` for no reason, and tsr starts the reason for a todo with the word.
  return message === 'true' ? '' : (message || trimmed(skipped.text)).replace(/^TODO(?: |$)/, '').trim();
}

/** ctest writes a test that it could not start, and counts as failed, as skipped. Its real skips name their rule. */
const couldNotStart = ({ attributes }: XmlElement, reason: string): boolean =>
  attributes.status === 'notrun' &&
  attributes.result === undefined &&
  reason !== '' &&
  !/^SKIP_|^Disabled$/.test(reason);

/** pytest writes a test that failed a second time, if its teardown then fails too. */
export const isTeardownOf = (failed: XmlElement, next: XmlElement): boolean =>
  failed.attributes.name === next.attributes.name &&
  failed.attributes.classname === next.attributes.classname &&
  childrenNamed(next, 'error').some(({ attributes }) => attributes.message?.startsWith('failed on teardown'));

export function resultOf(testCase: XmlElement, suites: readonly string[], sources?: SourceFinder): Result {
  const { attributes, line } = testCase;
  const { name = '', status = '', file } = attributes;
  const errorIn = (element: XmlElement) => errorOf(element, testCase, sources);
  const errors = childrenNamed(testCase, ...FAILURES).map(errorIn);
  const [skipped] = childrenNamed(testCase, 'skipped');
  const reason = skipped ? reasonOf(skipped) : '';
  const isTodo = TODO_TYPE.test(skipped?.attributes.type ?? '');
  if (couldNotStart(testCase, reason)) errors.push({ message: reason });
  const failed =
    errors.length > 0 || FAILED_STATUS.test(status) || childrenNamed(testCase, 'rerunFailure', 'rerunError').length > 0;
  const isSkipped = !failed && (skipped !== undefined || SKIPPED_STATUS.test(status));
  const attempts = childrenNamed(testCase, ...RETRIES).map((retry) => ({
    duration_ms: durationOf(retry),
    errors: [errorIn(retry)],
  }));
  // PHPUnit
  const warnings = childrenNamed(testCase, 'warning').map((warning) => errorIn(warning).message);
  const group = groupOf(attributes, suites);
  const declaredAt = Number(attributes.line);
  return {
    name: name.trim(),
    line,
    ok: !failed && !isTodo,
    directive: isTodo ? 'todo' : isSkipped ? 'skip' : null,
    reason: isTodo || isSkipped ? reason : undefined,
    diagnostics: {
      duration_ms: durationOf(testCase),
      location: file && Number.isSafeInteger(declaredAt) && declaredAt > 0 ? `${file}:${declaredAt}:1` : undefined,
      ...keysOf(errors.filter(({ message, name }) => message !== '' || name !== undefined)),
      attempts: attempts.length > 0 ? attempts : undefined,
      diagnostics: warnings.length > 0 ? warnings : undefined,
      ...outputIn(testCase),
      restated: group === undefined ? undefined : { group },
    },
  };
}
