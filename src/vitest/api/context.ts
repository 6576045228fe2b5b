// What a test and its hooks are given. All attempts at a test share it.
import { isObject } from '../../common/objects.js';
import type { Scope } from '../../harness/tree/scope.js';
import type { Attempt } from './attempt.js';
import { refused } from './refused.js';
import type { Test, Values } from './tasks.js';

/** The report gets the text, and the path of an attached file. */
function annotate({ test, scope }: Attempt, message: string, second: unknown, third: unknown): Promise<object> {
  const type = typeof second === 'string' ? second : 'notice';
  const attachment = isObject(second) ? second : third;
  const annotation = attachment ? { message, type, attachment } : { message, type };
  const path = isObject(attachment) && attachment.path ? ` (${attachment.path})` : '';
  scope.context.diagnostic(`${type}: ${message}${path}`);
  test.annotations.push(annotation);
  return Promise.resolve(annotation);
}

/** `attempt` gives the latest one. */
export function createContext(task: Test, attempt: () => Attempt, expectIn: (scope: Scope) => unknown): Values {
  // A test that takes its argument for Jest's `done` calls this.
  const context = (): never => {
    throw new Error('A test is given its context, and no done() callback. Return a promise instead.');
  };
  const replaceable = (name: string, get: () => unknown): PropertyDescriptor => ({
    configurable: true,
    enumerable: name === 'signal',
    get,
    set: (value) => void Object.defineProperty(context, name, { value, writable: true, enumerable: true }),
  });
  Object.defineProperties(context, {
    signal: replaceable('signal', () => attempt().scope.signal),
    expect: replaceable('expect', () => expectIn(attempt().scope)),
    bench: replaceable('bench', () => refused('bench')),
  });
  const members = {
    task,
    skip(condition?: unknown, note?: string): void {
      if (condition === false) return;
      Object.assign(attempt().result, {
        state: 'skip',
        pending: true,
        note: typeof condition === 'string' ? condition : note,
      });
      throw new Error('the test has skipped itself');
    },
    annotate: (message: string, second: unknown, third: unknown) => annotate(attempt(), message, second, third),
    onTestFailed: (fn: unknown, timeout?: number) => attempt().listen('onTestFailed', fn, timeout),
    onTestFinished: (fn: unknown, timeout?: number) => attempt().listen('onTestFinished', fn, timeout),
  };
  return Object.assign(context, members) as unknown as Values;
}
