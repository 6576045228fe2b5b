// Takes the children that a scope has declared: filters them, orders them, tells the journal and queues them.
import { FILE_ID, type Result } from '../../channel/journal.js';
import { shuffle } from '../../common/shuffle.js';
import type { Scope, Test } from '../tree/scope.js';
import { declaredIn } from '../tree/test.js';
import { closeFileScopes } from './file-scope.js';
import { Queue, type RunningTest } from './queue.js';
import { earlierPassResult } from './result.js';
import { runSuite } from './run-suite.js';
import { runTest } from './run-test.js';
import type { Session } from './session.js';

function run(session: Session, test: Test, running: RunningTest): Promise<Result> {
  const closing = test.parent.test ? undefined : closeFileScopes(session, test.file);
  if (closing) return closing.then(() => run(session, test, running));
  const passed = session.earlierPasses?.toReport(test);
  if (passed) {
    test.parent.children.noteLeftOut(test.name, test.file, test);
    return Promise.resolve(earlierPassResult(session, test.id, passed, test.location || undefined));
  }
  const scope = test.suiteScope;
  return scope ? runSuite(session, test, scope, running, () => admit(session, scope)) : runTest(session, test, running);
}

function announce(session: Session, test: Test, filtered?: true): void {
  const { id, parent, name, occurrence, suite, location, tags } = test;
  if (!parent.test) session.enterFile(test.file);
  session.journal.fact({
    type: 'declare',
    id,
    parent: parent.test?.id ?? FILE_ID,
    name,
    occurrence,
    suite,
    location,
    tags: tags.length > 0 ? tags : undefined,
    mayRetry: (!suite && test.retries > 0) || undefined,
    pickedBy: session.lineFilter?.linesPicking(test),
    filtered,
  });
  // A suite that is left out never admits its tests, and the runner must still know which they are.
  if (filtered) for (const child of declaredIn(test)) announce(session, child, true);
}

function leaveOut(session: Session, test: Test): void {
  announce(session, test, true);
  test.parent.children.noteLeftOut(test.name, test.file, test);
  test.parent.children.finishOne(false);
  test.done?.();
}

/** Starts none of them. */
export function admit(session: Session, scope: Scope): Queue {
  const queue = Queue.of(scope) ?? new Queue(session, scope, run);
  const declared = scope.children.takeDeclared();
  const chosen = session.filter.choose(scope, declared);
  if (chosen.length < declared.length) {
    const kept = new Set(chosen);
    for (const test of declared) if (!kept.has(test)) leaveOut(session, test);
  }
  const { seed } = scope.test?.rules ?? session.settings;
  // Subtests are steps of their test, and keep their order.
  const ordered = seed === undefined || scope.kind === 'test' ? chosen : shuffle(chosen, seed + (scope.test?.id ?? 0));
  for (const test of ordered) {
    announce(session, test);
    queue.add(test);
  }
  return queue;
}
