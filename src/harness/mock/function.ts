// A function that records its calls, and whose behaviour a test can change.
import { checkFunction, checkInteger } from '../../common/argument-errors.js';

/** Any function or class. */
export type Mockable = ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown);

/** What `mock.fn()` makes from nothing. */
export type Blank = (...args: unknown[]) => undefined;

export type Mock<F extends Mockable = Blank> = F & { mock: MockFunctionContext<F> };

type ArgumentsOf<F> = F extends (...args: infer Arguments) => unknown
  ? Arguments
  : F extends abstract new (
        ...args: infer Arguments
      ) => unknown
    ? Arguments
    : unknown[];

type ResultOf<F> = F extends (...args: never[]) => infer Result
  ? Result
  : F extends abstract new (
        ...args: never[]
      ) => infer Instance
    ? Instance
    : unknown;

/** Declared as a method, so that a function with narrower parameters fits too. */
type AnyFunction = { call(...args: unknown[]): unknown }['call'];

/** A mock made from nothing returns `undefined` until it is told otherwise, and can be told anything. */
type Replacement<F> = [unknown[], ResultOf<F>] extends [ArgumentsOf<F>, undefined] ? AnyFunction : F;
type Returnable<F> = ResultOf<Replacement<F>>;

export interface MockFunctionCall<F extends Mockable = Mockable> {
  arguments: ArgumentsOf<F>;
  /** What the call threw. */
  error: unknown;
  result: ResultOf<F> | undefined;
  /** Its stack shows where the call came from. */
  stack: Error;
  /** The mocked class, if the call was made with `new`. */
  target: F extends abstract new (...args: never[]) => unknown ? F : undefined;
  this: unknown;
}

/** What `expect` needs to know of a call, and Node's record of it has no place for. */
export interface CallDetails {
  /** Grows with each call of any mock that begins. */
  readonly order: number;
  /** A call may throw `undefined`. */
  readonly threw: boolean;
}

let callsBegun = 0;

/** What a mock shares with its context. */
interface State {
  calls: object[];
  /** For each of `calls`. */
  details: CallDetails[];
  implementation: Mockable;
  /** Implementations for single calls, by the index of the call. Not a Map, whose methods may be what is mocked. */
  once: Record<number, Mockable>;
  restore(): void;
}

/** The `mock` property of a mock function. */
export class MockFunctionContext<F extends Mockable = Mockable> {
  readonly #state: State;

  /** @internal */
  constructor(state: State) {
    this.#state = state;
  }

  /** @internal */
  static detailsOf(context: MockFunctionContext): readonly CallDetails[] {
    return context.#state.details;
  }

  /** A copy of the list of calls, in the order in which they ended. */
  get calls(): MockFunctionCall<F>[] {
    return this.#state.calls.slice() as MockFunctionCall<F>[];
  }

  callCount(): number {
    return this.#state.calls.length;
  }

  mockImplementation(implementation: Replacement<F>): void {
    checkFunction(implementation, 'implementation');
    this.#state.implementation = implementation;
  }

  /** For the call with index `onCall`, which is the next one by default. */
  mockImplementationOnce(implementation: Replacement<F>, onCall?: number): void {
    checkFunction(implementation, 'implementation');
    const next = this.#state.calls.length;
    checkInteger(onCall ?? next, 'onCall', next);
    this.#state.once[onCall ?? next] = implementation;
  }

  mockReturnValue(value: Returnable<F>): void {
    this.#answerWith(() => value);
  }

  mockResolvedValue(value: Awaited<Returnable<F>>): void {
    this.#answerWith(() => Promise.resolve(value));
  }

  mockRejectedValue(reason: unknown): void {
    this.#answerWith(() => Promise.reject(reason));
  }

  mockThrownValue(value: unknown): void {
    this.#answerWith(() => {
      throw value;
    });
  }

  resetCalls(): void {
    this.#state.calls = [];
    this.#state.details = [];
  }

  /** Brings back the original behaviour. The recorded calls stay. */
  restore(): void {
    this.#state.restore();
  }

  #answerWith(answer: () => unknown): void {
    // `new` cannot call an arrow function.
    function implementation() {
      return answer();
    }
    this.#state.implementation = implementation;
  }
}

/** A view of `target` that has a `mock` property, which `target` itself does not gain. */
export function withContext<Target extends object, Context>(
  target: Target,
  context: Context,
  traps: ProxyHandler<Target> = {},
): Target & { mock: Context } {
  const get: ProxyHandler<Target>['get'] = (_, key, receiver) =>
    key === 'mock' ? context : read(target, key, receiver);
  return new Proxy(target, { ...traps, get }) as Target & { mock: Context };
}

// Taken now, since a test may mock these too.
const { apply, construct, get: read } = Reflect;
const OriginalError = Error;

interface Behaviour {
  implementation: Mockable;
  /** After this many calls the mock restores itself. */
  times: number;
  /** Puts the original back where the mock stands. A mock that stands nowhere starts to call the original instead. */
  uninstall?: () => void;
}

export function mockFunction(original: Mockable, { implementation, times, uninstall }: Behaviour): Mock<Mockable> {
  const callOriginal = () => {
    state.implementation = original;
  };
  const state: State = { calls: [], details: [], implementation, once: {}, restore: uninstall ?? callOriginal };

  function record<Result>(args: unknown[], receiver: unknown, target: unknown, run: (fn: Mockable) => Result): Result {
    const index = state.calls.length;
    const chosen = state.once[index] ?? state.implementation;
    delete state.once[index];
    if (index + 1 === times) state.restore();
    let result: Result | undefined;
    let error: unknown;
    const details = { order: ++callsBegun, threw: false };
    try {
      result = run(chosen);
      return result;
    } catch (thrown) {
      error = thrown;
      details.threw = true;
      throw thrown;
    } finally {
      const self = target ? result : receiver;
      const call = { __proto__: null, arguments: args, error, result, stack: new OriginalError(), target, this: self };
      state.calls.push(call);
      state.details[state.details.length] = details;
    }
  }

  return withContext(original, new MockFunctionContext(state), {
    apply: (_, receiver, args) => record(args, receiver, undefined, (fn) => apply(fn, receiver, args)),
    construct: (_, args, newTarget) => record(args, undefined, original, (fn) => construct(fn, args, newTarget)),
  });
}
