// A suite's body runs at its declaration and only declares. Its hooks and children run when its turn comes.
import type { Result } from '../../channel/journal.js';
import { PARENT_ENDED } from '../errors/failure.js';
import type { Scope, Test } from '../tree/scope.js';
import { runCleanUp, runSetUp, waitForBeforeHooks } from './hooks.js';
import type { Queue, RunningTest } from './queue.js';
import { resultOf } from './result.js';
import type { Session } from './session.js';
import { onAbort, Step } from './step.js';
import { traceEnd } from './tracing.js';

export function buildSuite(session: Session, test: Test): void {
  const scope = session.openScope(test);
  const { verdict, children } = scope;
  test.suiteScope = scope;
  children.reopen();
  if (test.skip) verdict.markSkipped(test.skip);
  if (test.skip || test.tooLate || session.filter.skipsBodyOf(test)) return;
  const step = new Step(session, scope, { file: test.file });
  scope.waitOn(step);
  children.startBuilding(
    step.outcome.then((failure) => {
      verdict.fail(failure);
      children.finishBuilding();
    }),
  );
  step.call(test, () => step.end());
}

/** `admit` queues the children that the suite has declared so far. */
export async function runSuite(
  session: Session,
  test: Test,
  scope: Scope,
  running: RunningTest,
  admit: () => Queue,
): Promise<Result> {
  const { parent } = test;
  const { verdict, children } = scope;
  running.scope = scope;
  const cannotStart = test.tooLate ?? running.cancelled;
  if (cannotStart && !verdict.skip) scope.stop(cannotStart);
  await children.building;
  scope.begin();
  const stopFollowing = test.signal && onAbort(test.signal, (failure) => verdict.bodyPassed || scope.stop(failure));
  if (parent.hooks.started && !verdict.skip) await waitForBeforeHooks(scope, parent.hooks.started);
  const began = !verdict.hasOwnFailure;
  if (began) await runSetUp(session, scope, scope.hooks.before);

  const queue = admit();
  const runChildren = async (): Promise<void> => {
    const step = new Step(session, scope, { file: test.file });
    scope.waitOn(step);
    // An inherited timeout is meant for each test, so only the suite's own limits all of them together.
    if (test.timeout !== parent.options.timeout) step.limit(test.timeout);
    queue.start();
    void queue.drained().then(() => step.end());
    const failure = await step.outcome;
    if (failure) scope.stop(failure);
    if (!queue.empty) await queue.cancel(session.stopped ?? PARENT_ENDED);
  };
  if (!verdict.hasOwnFailure) await (test.rules ? test.rules.run(scope, runChildren) : runChildren());
  if (!queue.empty) await queue.cancel(session.stopped ?? PARENT_ENDED);

  verdict.beginCleanup();
  // The `after` hooks may declare tests too.
  children.reopen();
  if (began) await runCleanUp(session, scope);
  if (!admit().empty) {
    queue.start();
    await queue.drained();
  }
  if (!test.skip) traceEnd(scope);
  stopFollowing?.();
  scope.abort();
  scope.end();
  return resultOf(session, test, scope);
}
