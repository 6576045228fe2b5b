// Assertions that return a promise. The test waits for those that are awaited, and fails for one that is not.
import { type AsyncAssertion, Expectations } from '../execution/expectations.js';
import type { Session } from '../execution/session.js';
import { isPromise } from '../originals.js';
import { nothing } from '../tree/call.js';
import { type Chai, type ChaiAssertion, intercept, type Method, type Owner } from './chai.js';

/** The matchers that assert when they are read, as in `.to.be.true`. */
const PROPERTY_MATCHERS = new Set(
  `ok true false null undefined NaN exist exists empty arguments Arguments numeric finite callable iterable extensible
  sealed frozen called calledOnce calledTwice calledThrice`.split(/\s+/),
);

/** Calls `start` when something first awaits the result. `call` is the assertion as a message shows it. */
export function mustBeAwaited(
  { scope, failSoftly }: Owner,
  call: string,
  start: () => Promise<unknown>,
  hasBegun = false,
): Promise<unknown> {
  const run = (): Promise<unknown> => (failSoftly ? start().catch(failSoftly) : start());
  const expectations = Expectations.of(scope);
  // Outside a test, a failure that nothing awaits is an unhandled rejection, which fails the suite or the file.
  if (!expectations.isOpen) return run();
  const message = `${call} was not awaited, so the test could end before it. Write: await ${call}`;
  const assertion: AsyncAssertion = {
    notAwaited: new Error(message),
    running: undefined,
    adopt: hasBegun ? () => awaited() : undefined,
  };
  expectations.open.add(assertion);
  const awaited = (): Promise<unknown> => {
    assertion.running ??= run().finally(() => expectations.open.delete(assertion));
    return assertion.running;
  };
  // `await` would not call the `then` of a real promise.
  return {
    // biome-ignore lint/suspicious/noThenProperty: it is meant to be awaited.
    then: (fulfilled, rejected) => awaited().then(fulfilled, rejected),
    catch: (rejected) => awaited().catch(rejected),
    finally: (settled) => awaited().finally(settled),
    [Symbol.toStringTag]: 'Promise',
  };
}

/** What a matcher returns, for a `result` that may be the promise of a check that has begun. */
export function tracked({ __flags: flags }: ChaiAssertion, name: string, result: unknown): unknown {
  const { owner, promise, negate } = flags;
  if (!isPromise(result) || !owner) return result;
  const matcher = PROPERTY_MATCHERS.has(name) ? name : `${name}(…)`;
  const chain = [promise, negate && 'not', matcher].filter(Boolean).join('.');
  // The test is told that it did not await. The rejection would otherwise arrive too, maybe after the test's end.
  if (Expectations.of(owner.scope).isOpen) result.catch(nothing);
  return mustBeAwaited(owner, `expect(…).${chain}`, () => result, true);
}

/** For a custom matcher, which may be asynchronous. */
export const trackingResult = (name: string) => (original: Method) =>
  function (this: ChaiAssertion, ...args: unknown[]): unknown {
    const result = Reflect.apply(original, this, args);
    // `resolves`, `rejects` and a poll await it themselves.
    return this.__flags.promise || this.__flags.poll ? result : tracked(this, name, result);
  };

/**
 * After `resolves` or `rejects` the library delays only calls, so it would apply a property matcher to the promise itself,
 * which is always `ok`. This method makes a call of reading one.
 */
const READ_MATCHER = '_readMatcher';

export function trackPromiseModifiers(session: Session, chai: Chai): void {
  const { prototype } = chai.Assertion;
  Reflect.set(prototype, READ_MATCHER, function (this: ChaiAssertion, name: string) {
    Reflect.get(this, name);
  });
  for (const modifier of ['resolves', 'rejects']) {
    const original = Object.getOwnPropertyDescriptor(prototype, modifier)?.get as (this: ChaiAssertion) => object;
    Object.defineProperty(prototype, modifier, {
      configurable: true,
      get(this: ChaiAssertion) {
        const delayed = original.call(this);
        return intercept(chai, delayed, (step, name) => {
          // A dialect keeps the verdicts of its own runner.
          const isProperty = PROPERTY_MATCHERS.has(name) && !session.dialect;
          return tracked(this, name, isProperty ? Reflect.get(delayed, READ_MATCHER)(name) : step());
        });
      },
    });
  }
}
