// Lets the library's matchers for spies, and its serializer for them, take the functions of `t.mock`.
import { inspect } from 'node:util';
import { type Mockable, MockFunctionContext } from '../mock/function.js';
import { isPromise } from '../originals.js';
import { type Chai, type ChaiAssertion, wrapMethod } from './chai.js';

const SPY_MATCHER = /^to(?:Be|HaveBeen)(?:Last|Nth)?Called|^toReturn|^toHave(?:Last|Nth)?(?:Returned|Resolved)/;
/** These compare the arguments of any call, and put a diff for each call into their message. */
const ANY_CALL_WITH = /^to(?:Be|HaveBeen)Called(?:ExactlyOnce)?With$/;
const CALL_COUNT = /Called(?:Times|Once)$/;

/** What messages call a mock whose function has no name. */
export const UNNAMED = 'mock';

interface Outcome {
  readonly type: string;
  readonly value: unknown;
}

/** As much of a spy as the library reads. */
interface Spy {
  readonly mock: { readonly calls: readonly unknown[][] };
}

export const isHarnessMock = (value: unknown): value is Mockable & { mock: MockFunctionContext } =>
  typeof value === 'function' && Reflect.get(value, 'mock') instanceof MockFunctionContext;

/**
 * How a call's promise stands now. A mock must not listen to the promises that it returns, or their rejections would
 * count as handled. So the value of a fulfilled one is read through a context that runs its own microtasks at once.
 */
function settled({ type, value }: Outcome): Outcome {
  if (!isPromise(value)) return { type: type === 'throw' ? 'rejected' : 'fulfilled', value };
  const shown = inspect(value, { depth: 0, customInspect: false });
  const [, state] = /^[^{]*\{\s*<(pending|rejected)>/.exec(shown) ?? [];
  if (state) return { type: state === 'pending' ? 'incomplete' : 'rejected', value: undefined };
  const { runInNewContext } = require('node:vm') as typeof import('node:vm');
  const box = { promise: value, value: undefined };
  const read = 'Promise.prototype.then.call(box.promise, (value) => { box.value = value; })';
  runInNewContext(read, { box }, { microtaskMode: 'afterEvaluate' });
  return { type: 'fulfilled', value: box.value };
}

/** A function of `t.mock` in the shape of a spy, with its calls in the order in which they began. Any other value stays. */
export function asSpy(value: unknown): unknown {
  if (!isHarnessMock(value)) return value;
  const details = MockFunctionContext.detailsOf(value.mock);
  const calls = value.mock.calls
    .map((call, index) => ({ order: 0, threw: false, ...details[index], call }))
    .sort((a, b) => a.order - b.order);
  const results = calls.map(({ threw, call }) =>
    threw ? { type: 'throw', value: call.error } : { type: 'return', value: call.result },
  );
  const mock = {
    calls: calls.map(({ call }) => call.arguments),
    invocationCallOrder: calls.map(({ order }) => order),
    results,
    get settledResults() {
      return results.map(settled);
    },
  };
  // `mock.fn()` has named its blank function `original`.
  const name = value.name && value.name !== 'original' ? value.name : UNNAMED;
  return Object.assign(() => {}, { _isMockFunction: true, getMockName: () => name, mock });
}

/** Moves the values out of the message, so that every report shows its own diff of them. */
function withComparison(error: Error, name: string, { mock: { calls } }: Spy, args: unknown[]): void {
  if (CALL_COUNT.test(name)) Object.assign(error, { showDiff: true });
  if (!ANY_CALL_WITH.test(name)) return;
  const [heading = ''] = error.message.split('\n\nReceived:\n');
  const times = calls.length === 1 ? '' : `, but it was called ${calls.length} times`;
  const message = heading.replace(/\n\nNumber of calls: \d+\n$/, '') + times;
  Object.assign(error, { stack: error.stack?.replace(error.message, () => message), message });
  if (calls.length > 0) Object.assign(error, { expected: args, actual: calls.at(-1) });
  if (calls.length > 1) Object.assign(error, { earlierCalls: calls.slice(0, -1) });
}

export function acceptHarnessMocks(chai: Chai): void {
  for (const name of Object.getOwnPropertyNames(chai.Assertion.prototype).filter((key) => SPY_MATCHER.test(key))) {
    wrapMethod(chai, name, (original) => {
      return function (this: ChaiAssertion, ...args) {
        const flags = this.__flags;
        const { object } = flags;
        const spy = asSpy(object);
        flags.object = spy;
        try {
          Reflect.apply(original, this, /(?:Before|After)$/.test(name) ? args.map(asSpy) : args);
          return this;
        } catch (error) {
          if (error instanceof chai.AssertionError && !flags.negate) withComparison(error, name, spy as Spy, args);
          throw error;
        } finally {
          flags.object = object;
        }
      };
    });
  }
}
