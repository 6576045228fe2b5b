// Runs a test: one whole attempt after another, until one passes or the retries are used up.
import type { Result } from '../../channel/journal.js';
import { codeFailure, type Failure, PARENT_ENDED } from '../errors/failure.js';
import type { Scope, Test } from '../tree/scope.js';
import { Expectations } from './expectations.js';
import { judgeExpectedFailure } from './expected-failure.js';
import { releaseScope, runCleanUp, runSetUp, waitForBeforeHooks } from './hooks.js';
import { adoptJestCounts } from './jest-counts.js';
import { Queue, type RunningTest } from './queue.js';
import { resultOf } from './result.js';
import type { Session } from './session.js';
import { onAbort, Step } from './step.js';
import { traceEnd } from './tracing.js';

export const runTest = (session: Session, test: Test, running: RunningTest): Promise<Result> =>
  test.rules?.repeats ? runRepeats(session, test, running, test.rules.repeats) : runAttempts(session, test, running);

/** The result is that of the first run that failed, or else of the first that needed a retry, or else of the last. */
async function runRepeats(session: Session, test: Test, running: RunningTest, repeats: number): Promise<Result> {
  let result = await runAttempts(session, test, running);
  for (let left = repeats; left > 0 && !result.directive && !running.cancelled && !session.stopped; left--) {
    running.scope?.retry();
    const next = await runAttempts(session, test, running);
    if (result.ok && !(next.ok && result.diagnostics?.attempts)) result = next;
  }
  return result;
}

async function runAttempts(session: Session, test: Test, running: RunningTest): Promise<Result> {
  const earlier: Scope[] = [];
  for (;;) {
    const scope = session.openScope(test, earlier.length);
    const { verdict } = scope;
    running.scope = scope;
    scope.begin();
    const cannotStart = test.tooLate ?? running.cancelled;
    if (test.skip) verdict.markSkipped(test.skip);
    else if (session.settings.list) verdict.markSkipped('listed');
    else if (cannotStart) verdict.fail(cannotStart);
    else if (test.rules) await test.rules.run(scope, async () => {});
    else await runAttempt(session, scope, test);
    scope.end();
    const wasStopped = cannotStart || running.cancelled || session.stopped || test.signal?.aborted;
    const retries = verdict.failed && earlier.length < test.retries && !wasStopped && !verdict.skip && !verdict.todo;
    if (!retries || (test.rules && !(await test.rules.mayRetry()))) return resultOf(session, test, scope, earlier);
    scope.retry();
    earlier.push(scope);
    session.journal.fact({ type: 'retry', id: test.id });
  }
}

/** Awaits only what there is: as in Node, a subtest without hooks starts within the call of `t.test`. */
async function runAttempt(session: Session, scope: Scope, test: Test): Promise<void> {
  const { verdict } = scope;
  const above = test.parent.hooks;
  const stopFollowing = test.signal && onAbort(test.signal, (failure) => verdict.bodyPassed || scope.stop(failure));
  if (above.started) await waitForBeforeHooks(scope, above.started);
  adoptJestCounts(session);
  const began = !verdict.hasOwnFailure;
  const beforeEach = above.aroundEach('beforeEach');
  if (began && test.plan) startPlan(scope, test.plan);
  if (began && beforeEach.length > 0) await runSetUp(session, scope, beforeEach);
  if (test.prepare && !verdict.hasOwnFailure) await test.prepare(scope);
  // A fixture that skips its test may have made nothing that the body could use.
  const runsBody = !verdict.hasOwnFailure && !(test.prepare && verdict.skip);
  if (runsBody) {
    const failure = await startBody(session, scope, test).outcome;
    adoptJestCounts(session, scope);
    for (const each of Expectations.in(scope)?.judgeBody(failure) ?? [failure]) verdict.fail(each);
    if (failure && failure.type !== 'testCodeFailure') scope.abort();
  }
  scope.plan?.stopWaiting();
  if (hasQueuedChildren(scope)) await Queue.of(scope)?.cancel(session.stopped ?? PARENT_ENDED);
  if (test.expectFailure && runsBody) judgeExpectedFailure(scope, test.expectFailure);

  verdict.beginCleanup();
  await runCleanUp(session, scope, began ? above.aroundEach('afterEach') : []);
  if (hasQueuedChildren(scope)) await Queue.of(scope)?.drained();
  stopFollowing?.();
  for (const failure of Expectations.in(scope)?.judgeCleanup() ?? []) verdict.fail(failure);
  for (const failure of Expectations.in(scope)?.close() ?? []) verdict.fail(failure);
  releaseScope(session, scope, test.file);
  traceEnd(scope);
}

const hasQueuedChildren = (scope: Scope): boolean => Queue.of(scope)?.empty === false;

function startPlan(scope: Scope, count: number): void {
  try {
    scope.startPlan(count);
  } catch (thrown) {
    scope.verdict.fail(codeFailure(thrown));
  }
}

/** The body's step lasts, under the test's timeout, until its subtests and assertions have ended and its plan is decided. */
function startBody(session: Session, scope: Scope, test: Test): Step {
  const step = new Step(session, scope, { file: test.file });
  scope.waitOn(step);
  step.limit(test.timeout ?? session.settings.timeout);
  step.call(test, async () => {
    // Node checks the plan four microtasks after the body, and published suites have assertions that arrive in those.
    await undefined;
    await undefined;
    await undefined;
    if (scope.hooks.started) await scope.hooks.started;
    if (Queue.of(scope) || scope.children.building) await subtestsEnded(scope);
    if (step.ended) return;
    const end = (failure?: Failure): void => {
      const running = !failure && Expectations.in(scope)?.running;
      if (running) void running.then(() => end());
      else step.end(failure);
    };
    if (scope.plan) scope.plan.check(end);
    else end();
  });
  return step;
}

/** The end of a subtest may start the next one, a few microtasks later, from code that nobody awaits. */
async function subtestsEnded(scope: Scope): Promise<void> {
  const { children } = scope;
  do {
    if (children.building) await children.building;
    await Queue.of(scope)?.drained();
    for (let tick = 0; tick < 3; tick++) await undefined;
  } while (children.building || hasQueuedChildren(scope));
}
