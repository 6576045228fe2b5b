// Ties the snapshots of an attempt to its scope: to retries and polls, to `todo` and `expectFailure`, and to namesakes.
import { obtain } from '../../common/memoized.js';
import { warn } from '../errors/warn.js';
import type { AttemptSnapshots, Taker } from '../snapshot/attempt.js';
import type { Namesakes } from '../snapshot/namesakes.js';
import { textOf } from '../tree/call.js';
import type { Scope, Test } from '../tree/scope.js';
import { Expectations } from './expectations.js';
import type { Session } from './session.js';
import { runningPoll } from './wait-for.js';

const isTodo = ({ verdict, test }: Scope): boolean =>
  Boolean(verdict.todo) || (test !== undefined && isTodo(test.parent));

function unrecordable(scope: Scope): string | undefined {
  if (isTodo(scope)) return 'a todo test';
  if (scope.options.expectFailure) return 'a test that is expected to fail';
  return runningPoll(scope) && 'a poll, whose first value is seldom the one to wait for; take the snapshot after it';
}

/** The test, or the nearest suite or test above it, that may not have come after all its earlier namesakes. */
function misplacedLevel(test: Test | undefined, isShuffled: boolean): Test | undefined {
  if (!test) return undefined;
  const { count, leftOut } = test.parent.children.namesakesOf(test.name, test.file);
  const isOutOfOrder = isShuffled && count > 1 && test.parent.kind !== 'test';
  const followsGap = leftOut.some(({ occurrence }) => occurrence < test.occurrence);
  return isOutOfOrder || followsGap ? test : misplacedLevel(test.parent.test, isShuffled);
}

function namesakesOf(level: Test, taker: Test | undefined): Namesakes {
  const { count, leftOut } = level.parent.children.namesakesOf(level.name, level.file);
  const earlier = leftOut.filter(({ occurrence }) => occurrence < level.occurrence);
  const isKnown = level === taker && earlier.length === level.occurrence;
  const earlierCode = isKnown ? earlier.map(({ body }) => textOf(body)).join('\n') : undefined;
  return { index: level.occurrence, count, earlierCode };
}

function takerOf(session: Session, scope: Scope): Taker {
  const { filePath, fullName } = scope.context;
  const level = scope.kind === 'test' && misplacedLevel(scope.test, session.settings.seed !== undefined);
  return {
    filePath,
    fullName,
    unrecordable: () => unrecordable(scope),
    noteMissing() {
      if (scope.options.expectFailure)
        warn(scope.context, 'the test fails for a missing snapshot. Write the right one by hand');
    },
    undoOnMiss: (undo) => runningPoll(scope)?.push(undo),
    misplaced: level
      ? { namesakes: () => namesakesOf(level, scope.test), addCheck: (check) => Expectations.of(scope).addCheck(check) }
      : undefined,
  };
}

const byScope = new WeakMap<Scope, AttemptSnapshots>();

export const hasTakenSnapshots = (scope: Scope): boolean => byScope.has(scope);

export function snapshotsOf(session: Session, scope: Scope): AttemptSnapshots {
  const open = (): AttemptSnapshots => {
    const snapshots = session.snapshots.forAttempt(takerOf(session, scope));
    scope.undoOnRetry(snapshots.discard);
    return snapshots;
  };
  // The root stands for each of the files that share a process in turn.
  return scope.test ? obtain(byScope, scope, open) : open();
}
