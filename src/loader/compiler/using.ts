// What a block with `using` declarations calls, on a Node that does not have them. oxc has chosen the short names.

interface Resource {
  dispose(): unknown;
  isAsync: boolean;
}

const NO_ERROR = Symbol('no error');

function suppressing(error: unknown, suppressed: unknown): Error {
  const both = new Error('An error was suppressed during disposal.');
  return Object.assign(both, { name: 'SuppressedError', error, suppressed });
}

function resourceOf(value: unknown, isAsync: boolean): Resource {
  if (value === null || value === undefined) return { dispose() {}, isAsync };
  if (Object(value) !== value) throw new TypeError('An object is expected with `using` declarations');
  const { [Symbol.asyncDispose]: asyncMethod, [Symbol.dispose]: method } = value as Disposable & AsyncDisposable;
  const isAwaited = isAsync && asyncMethod !== undefined && asyncMethod !== null;
  if (typeof (isAwaited ? asyncMethod : method) !== 'function')
    throw new TypeError(`Symbol(Symbol.${isAsync ? 'asyncDispose' : 'dispose'}) is not a function`);
  return { dispose: () => (isAwaited ? asyncMethod.call(value) : void method.call(value)), isAsync };
}

class UsingBlock {
  /** What the block has thrown. */
  e: unknown = NO_ERROR;
  readonly #resources: Resource[] = [];

  /** `using` */
  u(value: unknown): unknown {
    this.#resources.push(resourceOf(value, false));
    return value;
  }

  /** `await using` */
  a(value: unknown): unknown {
    this.#resources.push(resourceOf(value, true));
    return value;
  }

  /** Ends the block. It stays synchronous until it meets a resource of `await using`. */
  d(): Promise<void> | undefined {
    const fail = (error: unknown) => {
      this.e = this.e === NO_ERROR ? error : suppressing(error, this.e);
    };
    for (let resource = this.#resources.pop(); resource; resource = this.#resources.pop()) {
      try {
        const result = resource.dispose();
        if (resource.isAsync)
          return Promise.resolve(result)
            .catch(fail)
            .then(() => this.d());
      } catch (error) {
        fail(error);
      }
    }
    if (this.e !== NO_ERROR) throw this.e;
    return undefined;
  }
}

export const usingCtx = (): object => new UsingBlock();
