// What a point says, as the fields of Node's events.
import { resolve } from 'node:path';
import { isMapping } from '../../common/objects.js';
import { plural } from '../../common/text.js';
import { hasOwnError, tidy } from '../../report/failure/explanation.js';
import { asList, asText } from '../../report/failure/fields.js';
import { placeInField } from '../../report/failure/place.js';
import { explain } from '../../report/failure.js';
import type { TestNode } from '../../tap/results.js';
import { failureFrom, testFailure } from './errors.js';
import { withOrigin } from './origin.js';
import type { EventLocation, ResultData, ResultDetails, TestFailure } from './types.js';

type Outcome = Pick<ResultData, 'details' | 'skip' | 'todo' | 'expectFailure' | 'retryCount'>;

const typeOf = ({ kind }: TestNode): 'test' | 'suite' => (kind === 'suite' ? 'suite' : 'test');

export const logsOf = ({ diagnostics }: TestNode): { message: string; data: unknown }[] =>
  asList(diagnostics.logs)
    .filter(isMapping)
    .map(({ message, data }) => ({ message: asText(message), data }));

export function locationOf(location: unknown, cwd: string): EventLocation | undefined {
  const place = placeInField(location);
  return place ? { line: place.line, column: place.column ?? 1, file: resolve(cwd, place.file) } : undefined;
}

/** The messages of `t.diagnostic`, and the comments of other producers, unless those are the point's error. */
export function remarksOf(node: TestNode): string[] {
  const comments = [...node.preamble, ...(node.ok || hasOwnError(node) ? node.details : [])];
  const unread = node.rawDiagnostics === null ? [] : [node.rawDiagnostics];
  return [...asList(node.diagnostics.diagnostics).map(asText), ...tidy(comments), ...unread];
}

/** `failedChildren` counts those that no SKIP or TODO excuses. */
export function outcomeOf(node: TestNode, failedChildren: number, cwd: string): Outcome {
  const { diagnostics, status, reason } = node;
  const pristine = () => detailsOf(node, failedChildren, cwd);
  const details = withOrigin(pristine(), 'point', {
    cwd,
    diagnostics,
    hasOwnError: hasOwnError(node),
    group: node.group,
    pristine,
  });
  const expectation = diagnostics.expected_failure;
  const expected = expectation ? { expectFailure: expectation === true || asText(expectation) } : {};
  return {
    details,
    ...(status === 'skip' || status === 'todo' ? { [status]: reason || true } : expected),
    ...(details.attempts && { retryCount: details.attempts.length }),
  };
}

function detailsOf(node: TestNode, failedChildren: number, cwd: string): ResultDetails {
  const { passed_on_attempt, attempts } = node.diagnostics;
  const [error, ...otherErrors] = node.ok ? [] : failuresOf(node, failedChildren, cwd);
  return {
    duration_ms: node.durationMs ?? 0,
    type: typeOf(node),
    ...(error && { error }),
    ...(otherErrors.length > 0 && { otherErrors }),
    ...(typeof passed_on_attempt === 'number' && { passed_on_attempt }),
    ...(asList(attempts).some(isMapping) && { attempts: attemptsOf(node, cwd) }),
  };
}

function attemptsOf(node: TestNode, cwd: string): ResultDetails['attempts'] {
  const sources = asList(node.diagnostics.attempts).filter(isMapping);
  return explain(node).attempts.map(({ durationMs, errors }, attempt) => ({
    duration_ms: durationMs ?? 0,
    errors: errors.map((error, index) => failureFrom(error, asList(sources[attempt]?.errors)[index], cwd)),
  }));
}

function failuresOf(node: TestNode, failedChildren: number, cwd: string): TestFailure[] {
  const { diagnostics, cancelled } = node;
  const sources = [diagnostics, ...asList(diagnostics.also)];
  const errors = failedChildren > 0 && !hasOwnError(node) ? [] : explain(node).errors;
  const [first = failureWithoutError(node, failedChildren), ...others] = errors.map((error, index) =>
    failureFrom(error, sources[index], cwd, cancelled && index === 0),
  );
  if (node.kind === 'file')
    Object.assign(first, { exitCode: diagnostics.exitCode ?? null, signal: diagnostics.signal ?? null });
  return [first, ...others];
}

function failureWithoutError(node: TestNode, failedChildren: number): TestFailure {
  if (node.cancelled) return testFailure('test was cancelled', 'cancelledByParent');
  if (failedChildren === 0) return testFailure('test failed', 'testCodeFailure');
  return testFailure(`${plural(failedChildren, 'subtest')} failed`, 'subtestsFailed');
}
