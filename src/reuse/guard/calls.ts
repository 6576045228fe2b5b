// Calls whose effects no comparison can find.
import type { Retire } from './culprit.js';

const { apply } = Reflect;
const Weak = WeakRef;

/** Methods whose effect cannot be read back. A call is undone after the file, or else retires the process. */
export interface WatchedMethods {
  on: object | undefined;
  methods: string[];
  /** Why a call retires the process, where the method's name would not say. */
  cause?: string;
  /** Limits that to some of the calls. */
  when?(args: unknown[]): boolean;
  /** Undoes one call, given its first argument. */
  undo?(self: never, argument: never, result: never): void;
  /** Undoes all calls on one object. */
  reset?(self: never): void;
}

/**
 * Replaces a method with `around`, which is given the original. A proxy keeps the method's name, length and further
 * properties. A method that this version of Node lacks is left out.
 */
export function interceptCalls(
  object: object | undefined,
  method: string,
  around: (original: (...args: unknown[]) => unknown, self: unknown, args: unknown[]) => unknown,
): void {
  const original: unknown = object && Reflect.get(object, method);
  if (object && typeof original === 'function')
    Reflect.set(object, method, new Proxy(original, handlerOf({ apply: around })));
}

/** A proxy would take a test's additions to `Object.prototype`, such as `get`, for traps. */
export const handlerOf = <Handler extends object>(traps: Handler): ProxyHandler<never> =>
  Object.setPrototypeOf(traps, null);

/** Tells `observer` of each call of a method, before the call. */
export function observeCalls(
  object: object | undefined,
  method: string,
  observer: (self: unknown, args: unknown[]) => void,
): void {
  interceptCalls(object, method, (original, self, args) => {
    observer(self, args);
    return apply(original, self, args);
  });
}

/** The guard must keep nothing alive that a fresh process would collect. */
function weakly(value: unknown): { deref(): unknown } {
  const isObject = typeof value === 'function' || (typeof value === 'object' && value !== null);
  return isObject ? new Weak(value) : { deref: () => value };
}

function undoing(undo: NonNullable<WatchedMethods['undo']>, values: unknown[]): () => void {
  const references = values.map(weakly);
  return () => {
    const alive = references.map((reference) => reference.deref());
    // Once its object or argument has been collected, a call has left nothing to undo.
    const isCollected = references.some((reference, index) => reference instanceof Weak && !alive[index]);
    if (!isCollected) undo(...(alive as [never, never, never]));
  };
}

export class CallLog {
  readonly #undo: (() => void)[] = [];

  constructor(private readonly retire: Retire) {}

  watch({ on, methods, cause, when, undo, reset }: WatchedMethods): void {
    const used = new WeakSet<object>();
    for (const method of methods) {
      if (undo) {
        interceptCalls(on, method, (original, self, args) => {
          const result = apply(original, self, args);
          this.#undo.push(undoing(undo, [self, args[0], result]));
          return result;
        });
      } else if (reset) {
        observeCalls(on, method, (self) => {
          if (used.has(self as object) || Object(self) !== self) return;
          used.add(self as object);
          this.#undo.push(undoing((self) => used.delete(self) && reset(self), [self]));
        });
      } else {
        observeCalls(on, method, (_, args) => {
          if (!when || when(args)) this.retire(cause ?? `a call of ${method}() that cannot be undone`);
        });
      }
    }
  }

  /** Undoes the calls since the last time. */
  undo(): void {
    for (const undo of this.#undo.splice(0).reverse()) undo();
  }
}
