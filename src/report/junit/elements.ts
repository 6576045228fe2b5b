// The elements inside a suite: each case with its result, its retries and its output.
import {
  type Explanation,
  type FailedAttempt,
  type FailureError,
  formatPlace,
  headline,
  type Output,
  shortPath,
} from '../failure.js';
import { errorsText, reasonText } from '../text/failure-text.js';
import type { Layout } from '../text/layout.js';
import { safeLine } from '../text/lines.js';
import type { TestClass } from './names.js';
import type { Fit, TextKind } from './size.js';
import type { Case, Suite } from './suites.js';
import { escapeContent, escapedElement, parentElement } from './xml.js';

export const CASE_MARGIN = '    ';

export interface XmlLayout extends Layout {
  readonly fit: Fit;
}

/** A duration that is negative, or so large that `toFixed` would use an exponent, is written as 0. */
export const seconds = (milliseconds: number, digits: number) =>
  (milliseconds > 0 && milliseconds < Number.MAX_SAFE_INTEGER ? milliseconds / 1000 : 0).toFixed(digits);

const typeOf = ([error]: readonly FailureError[]) => error?.name || error?.failureType || 'failure';

/** dorny/test-reporter ignores `file` and `line`, and places a failure by the first line that ends like this. */
const PLACED_FRAME = /:\d+:\d+\)$/;

function withPlacedFrame(lines: readonly string[], { errors, location }: Explanation, cwd: string): readonly string[] {
  const place = errors.find((error) => error.place)?.place ?? location;
  if (!place) return lines;
  const position = formatPlace({ ...place, column: place.column ?? 1 }, cwd);
  const isBareFrame = (line: string) => line.trim() === `at ${position}`;
  const index = lines.findIndex((line) => PLACED_FRAME.test(line) || isBareFrame(line));
  const found = lines[index];
  const frame = `at <anonymous> (${safeLine(position)})`;
  if (found === undefined) return [...lines, frame];
  if (isBareFrame(found))
    return lines.with(
      index,
      found.replace(/at .*/, () => frame),
    );
  return lines.some((line) => line.endsWith(`(${position})`)) ? lines : lines.toSpliced(index, 0, frame);
}

function resultElement({ result, reason, statusReason }: Case, explanation: Explanation, layout: XmlLayout): string {
  const lines = reasonText(explanation, layout);
  const text = (result === 'failure' ? withPlacedFrame(lines, explanation, layout.cwd) : lines).join('\n');
  if (result === 'skip' || result === 'todo') {
    const message = result === 'todo' ? `TODO ${reason}`.trim() : reason || undefined;
    const excused = explanation.errors.length > 0 ? layout.fit('output of passing tests', escapeContent(text)) : '';
    return escapedElement('skipped', { type: result, message }, excused);
  }
  const message = statusReason || headline(explanation) || reason;
  return escapedElement(
    result,
    { type: result === 'error' ? 'error' : typeOf(explanation.errors), message },
    layout.fit('details of failures', escapeContent(text || message)),
  );
}

function attemptElement({ errors }: FailedAttempt, name: string, layout: XmlLayout): string {
  const attributes = { type: typeOf(errors), message: headline({ errors }) };
  const text = escapeContent(errorsText(errors, layout).join('\n'));
  const trace = escapedElement('stackTrace', {}, layout.fit('details of failures', text));
  return parentElement(name, attributes, [trace], `${CASE_MARGIN}  `);
}

const isFailure = ({ result }: Case) => result === 'failure' || result === 'error';

/** `system-out` and `system-err`, where there is something to put in them. */
function outputElements(outputs: readonly Output[], hasFailed: boolean, { fit }: XmlLayout): string[] {
  const kind: TextKind = hasFailed ? 'output of failing tests' : 'output of passing tests';
  const element = (name: string, texts: readonly string[]) => {
    let joined = '';
    for (const text of texts) joined += text === '' || text.endsWith('\n') ? text : `${text}\n`;
    const escaped = joined && fit(kind, escapeContent(joined));
    return escaped === '' ? [] : [escapedElement(name, {}, escaped)];
  };
  const printed = outputs.flatMap(({ stdout, notes }) => [stdout, ...notes]);
  const complaints = outputs.map(({ stderr }) => stderr);
  return [...element('system-out', printed), ...element('system-err', complaints)];
}

function caseChildren(testCase: Case, explanation: Explanation, layout: XmlLayout): string[] {
  const retries = (name: string) => explanation.attempts.map((attempt) => attemptElement(attempt, name, layout));
  // The comments around a passing point are all the output that most producers give.
  if (testCase.result === 'pass') {
    const { stdout, stderr, errors, details } = explanation;
    const notes = [...explanation.notes, errorsText(errors, layout).join('\n'), ...details];
    return retries('flakyFailure').concat(outputElements([{ stdout, stderr, notes }], false, layout));
  }
  const reruns = testCase.result === 'failure' ? retries('rerunFailure') : [];
  return [
    resultElement(testCase, explanation, layout),
    ...reruns,
    ...outputElements([explanation], isFailure(testCase), layout),
  ];
}

export function caseElement(testCase: Case, suite: Suite, { classname, claim }: TestClass, layout: XmlLayout): string {
  const explanation = testCase.explain();
  const places = [explanation.location, explanation.errors[0]?.place].filter((place) => place != null);
  const named = suite.file ?? places[0]?.file;
  const file = named && shortPath(named, layout.cwd);
  const line = places.find((place) => shortPath(place.file, layout.cwd) === file)?.line;
  const attributes = { classname, name: claim(testCase.name), time: seconds(testCase.durationMs, 6), file, line };
  return parentElement('testcase', attributes, caseChildren(testCase, explanation, layout), CASE_MARGIN);
}

export const suiteOutput = ({ outputs, cases }: Suite, layout: XmlLayout): string[] =>
  outputElements(outputs, cases.some(isFailure), layout);
