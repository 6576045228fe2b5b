// What the journal is told when a test or suite has ended.
import type { KnownTest } from '../../channel/job.js';
import type { Result } from '../../channel/journal.js';
import {
  type AttemptDiagnostics,
  type ErrorDiagnostics,
  errorKeys,
  isCancellation,
  type PointDiagnostics,
} from '../../tap/diagnostics.js';
import type { Scope, Test } from '../tree/scope.js';
import type { Session } from './session.js';

const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

const errorsOf = (session: Session, { verdict }: Scope): ErrorDiagnostics[] =>
  verdict.failures.map((failure) => session.describe(failure));

/** The subtests of a failed attempt are not reported, so their errors go with the attempt. */
const earlierAttempt = (session: Session, scope: Scope): AttemptDiagnostics => ({
  duration_ms: rounded(scope.durationMs),
  errors: [...scope.notes.subtestErrors, ...errorsOf(session, scope)],
});

function directiveOf(test: Test, { verdict }: Scope): Pick<Result, 'directive' | 'reason'> {
  // A subtest that has failed by itself stays a failure, whatever its parent is marked as later.
  if (verdict.childFailed) return {};
  const ok = !verdict.failed;
  // As in Node, `t.skip()` excuses a later error at the top level alone, and a `skip` of null or 0 only marks the test.
  const skip = verdict.skip ? ok || !test.parent.test : ok && (test.skip === null || test.skip === 0);
  const text = skip ? verdict.skip : verdict.todo;
  const directive = skip ? 'skip' : verdict.todo ? 'todo' : undefined;
  return { directive, reason: typeof text === 'string' ? text : undefined };
}

/** `scope` is the last attempt, and `earlier` are those that were retried. */
export function resultOf(session: Session, test: Test, scope: Scope, earlier: readonly Scope[] = []): Result {
  const { verdict } = scope;
  const { directive, reason } = directiveOf(test, scope);
  const diagnostics: PointDiagnostics = {};
  if (test.suite || scope.children.reported > 0) diagnostics.type = test.suite ? 'suite' : 'test';
  diagnostics.duration_ms = rounded(scope.durationMs);
  if (test.location) diagnostics.location = test.location;
  if (verdict.failed && (session.declaredAt.get(test.location) ?? 0) > 1) diagnostics.shares_location = true;
  if (test.tags.length > 0) diagnostics.tags = [...test.tags];
  if (test.expectFailure && !test.suite && !verdict.skip)
    diagnostics.expected_failure = test.expectFailure.label ?? true;
  if (verdict.hasOwnFailure) {
    const errors = errorsOf(session, scope);
    Object.assign(diagnostics, errorKeys(errors));
    if (isCancellation(diagnostics.failureType)) diagnostics.cancelled = true;
    if (!directive) rememberForRetry(test, errors);
  }
  let { remarks, logs } = scope.notes;
  if (earlier.length > 0) {
    diagnostics.attempts = earlier.map((attempt) => earlierAttempt(session, attempt));
    remarks = [...earlier, scope].flatMap(({ notes }) => notes.remarks);
    logs = [...earlier, scope].flatMap(({ notes }) => notes.logs);
  }
  if (test.only && !session.filter.honoursOnly) remarks = [...remarks, "'only' has no effect without --only"];
  if (remarks.length > 0) diagnostics.diagnostics = remarks;
  if (logs.length > 0) diagnostics.logs = logs;
  return { id: test.id, ok: !verdict.failed, directive, reason, diagnostics };
}

function rememberForRetry(test: Test, errors: readonly ErrorDiagnostics[]): void {
  let path = test.name;
  for (let scope = test.parent; scope.test; scope = scope.test.parent) {
    if (scope.kind === 'test' && scope.test.retries > 0) {
      scope.notes.subtestErrors.push(...errors.map((error) => ({ ...error, message: `${path}: ${error.message}` })));
    }
    path = `${scope.test.name} > ${path}`;
  }
}

/** The result of a test that passed on an earlier run and does not run again. Reports its children on the way. */
export function earlierPassResult(session: Session, id: number, known: KnownTest, location?: string): Result {
  const { journal } = session;
  for (const child of known.children) {
    const { name, occurrence, suite } = child;
    const childId = session.nextId();
    journal.fact({ type: 'declare', id: childId, parent: id, name, occurrence, suite, location: '' });
    journal.result(earlierPassResult(session, childId, child));
  }
  const type = known.suite ? 'suite' : known.children.length > 0 ? 'test' : undefined;
  const diagnostics = { type, duration_ms: 0, location, passed_on_attempt: known.passedOn } as const;
  return { id, ok: true, diagnostics };
}
