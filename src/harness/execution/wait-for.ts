// `t.waitFor`, and what snapshots need to know of a poll.
import { checkFunction, checkNumber, checkObject } from '../../common/argument-errors.js';
import { MAX_DELAY } from '../../common/limits.js';
import { obtain } from '../../common/memoized.js';
import { clearTimeout, setTimeout } from '../originals.js';
import type { Scope } from '../tree/scope.js';
import type { WaitForOptions } from '../types/options.js';

/** One call of a condition: what to undo if it misses. */
export type Poll = (() => void)[];

const polls = new WeakMap<Scope, Set<Poll>>();

/** The latest call of a condition that has not ended, of this test or of one above it. */
export function runningPoll(scope: Scope): Poll | undefined {
  return [...(polls.get(scope) ?? [])].at(-1) ?? (scope.test && runningPoll(scope.test.parent));
}

export function waitFor<Value>(
  scope: Scope,
  condition: () => Value,
  options: WaitForOptions = {},
): Promise<Awaited<Value>> {
  checkFunction(condition, 'condition');
  checkObject(options, 'options');
  const { interval = 50, timeout = 1000 } = options;
  checkNumber(interval, 'options.interval', 0, MAX_DELAY);
  checkNumber(timeout, 'options.timeout', 0, MAX_DELAY);
  // Made now, so that its stack leads to the caller.
  const timedOut = new Error('waitFor() timed out');
  const running = obtain(polls, scope, () => new Set());
  return new Promise((resolve, reject) => {
    let expired = false;
    let pause: NodeJS.Timeout | undefined;
    const undo: Poll = [];
    const limit = setTimeout(() => {
      expired = true;
      running.delete(undo);
      clearTimeout(pause);
      reject(timedOut);
    }, timeout);
    const poll = async (): Promise<void> => {
      running.add(undo);
      try {
        resolve(await condition());
        clearTimeout(limit);
      } catch (cause) {
        if (expired) return;
        for (const step of undo.splice(0)) step();
        Object.defineProperty(timedOut, 'cause', { value: cause, configurable: true, writable: true });
        pause = setTimeout(poll, interval);
      } finally {
        running.delete(undo);
      }
    };
    void poll();
  });
}
