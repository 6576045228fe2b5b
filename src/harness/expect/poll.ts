// `expect.poll`: notes the chain that follows it, and applies that chain to one value after another.
import { checkFunction, checkObject } from '../../common/argument-errors.js';
import { isObject } from '../../common/objects.js';
import { waitFor } from '../execution/wait-for.js';
import type { PollOptions } from '../types/expect.js';
import { mustBeAwaited } from './awaited.js';
import type { Chai, ChaiAssertion, Method, Owner } from './chai.js';

/** With these, the first value would settle the poll, or none ever could. */
const REFUSED = /^(?:resolves|rejects|toThrow.*|[tT]hrows?|.*Snapshot)$/;
const PROMISE_MEMBERS: readonly PropertyKey[] = ['then', 'catch', 'finally'];

type Link = { readonly key: string } | { readonly args: unknown[] };

function applyChain(assertion: object, chain: readonly Link[]): unknown {
  let [receiver, value]: unknown[] = [undefined, assertion];
  for (const link of chain) {
    const next =
      'key' in link ? Reflect.get(Object(value), link.key) : Reflect.apply(value as Method, receiver, link.args);
    [receiver, value] = [value, next];
  }
  return value;
}

/** The last miss, with the stack of the poll's call. */
function lastMiss(timedOut: Error, origin: Error, timeout: number): Error {
  const { cause } = timedOut;
  const miss = cause instanceof Error && 'expected' in cause ? cause : undefined;
  const reason = isObject(cause) ? `: ${cause.message}` : '';
  const error = miss ?? new Error('', cause === undefined ? {} : { cause });
  error.message = `expect.poll() timed out after ${timeout}ms${reason}`;
  return Object.assign(error, { stack: origin.stack?.replace(/^.*/, () => `${error.name}: ${error.message}`) });
}

export function poll(chai: Chai, owner: Owner, actual: unknown, options: PollOptions = {}): object {
  checkFunction(actual, 'actual');
  checkObject(options, 'options');
  const { message, interval, timeout = 1000 } = options as PollOptions;
  // Made now, since its stack also serves for a miss.
  const origin = new TypeError('expect.poll() needs a matcher, as in expect.poll(read).toBe(1)');
  const chain: Link[] = [];
  const outcome = mustBeAwaited(owner, 'expect.poll(…)', async () => {
    // Outside a test it starts at once, before the chain has been noted.
    await undefined;
    if (chain.length === 0) throw origin;
    const ended = new AbortController();
    const check = async (): Promise<void> => {
      // A test that has timed out stops its polls.
      if (owner.scope.kind === 'test' && owner.scope.ended && !beganLate) return;
      const assertion = chai.expect(await Reflect.apply(actual, undefined, [{ signal: ended.signal }]), message);
      Object.assign((assertion as unknown as ChaiAssertion).__flags, { poll: true, owner: { scope: owner.scope } });
      await applyChain(assertion, chain);
    };
    const beganLate = owner.scope.ended;
    await waitFor(owner.scope, check, { interval, timeout }).catch((timedOut: Error) => {
      ended.abort();
      throw lastMiss(timedOut, origin, timeout);
    });
  });
  const recorder: object = new Proxy(() => {}, {
    get(_target, key) {
      if (typeof key === 'symbol') return undefined;
      if (PROMISE_MEMBERS.includes(key)) return Reflect.get(outcome, key).bind(outcome);
      if (REFUSED.test(key)) throw new TypeError(`expect.poll() cannot be used with .${key}. Use t.waitFor() instead.`);
      if (!(key in chai.Assertion.prototype)) throw new TypeError(`expect.poll() has no matcher named ${key}`);
      chain.push({ key });
      return recorder;
    },
    apply(_target, _receiver, args) {
      chain.push({ args });
      return recorder;
    },
  });
  return recorder;
}
