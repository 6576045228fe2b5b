// How the harness extends chai's assertions, on which the library's matchers are methods.
import type { Library } from '../library/load.js';
import type { Scope } from '../tree/scope.js';

export type Chai = Library['expect']['chai'];
export type Method = (this: ChaiAssertion, ...args: unknown[]) => unknown;

/** chai keeps all of an assertion's state in its flags, and copies them along a chain. */
export interface ChaiAssertion {
  readonly __flags: {
    object: unknown;
    message?: string;
    negate?: boolean;
    promise?: 'resolves' | 'rejects';
    poll?: boolean;
    /** Absent from an assertion that chai has made for itself, as in `expect.assert`. */
    owner?: Owner;
  };
}

export interface Owner {
  readonly scope: Scope;
  /** Present under `expect.soft`: takes an error in place of the caller. */
  readonly failSoftly?: (error: unknown) => void;
}

export function wrapMethod(chai: Chai, name: string, wrap: (original: Method) => Method): void {
  const { prototype } = chai.Assertion;
  Reflect.set(prototype, name, wrap(Reflect.get(prototype, name)));
}

/** Runs one step of a chain: the reading of a member, or a call of it. */
type Around = (step: () => unknown, name: string) => unknown;

/** A view of an assertion, and of all that is chained to it, through which each step runs inside `around`. */
export function intercept(chai: Chai, assertion: object, around: Around, name = '', receiver?: object): object {
  const follow = (result: unknown, key: string, owner?: object): unknown =>
    typeof result === 'function' || result instanceof chai.Assertion
      ? intercept(chai, result, around, key, owner)
      : result;
  return new Proxy(assertion, {
    get(target, key) {
      if (typeof key === 'symbol' || key === 'then' || key === '__flags') return Reflect.get(target, key);
      return follow(
        around(() => Reflect.get(target, key), key),
        key,
        target,
      );
    },
    apply: (target, _receiver, args) =>
      follow(
        around(() => Reflect.apply(target as Method, receiver, args), name),
        name,
      ),
  });
}
