// Node's `fetch` is a bundled copy of undici, which keeps its dispatcher in globals and takes many others as it loads. It
// must load while those are clean, and is slow to load, so that happens before the first module that may need it.
import { hasNodeLoaded } from '../../common/loaded-by-node.js';

const UNDICI_FILE = /[\\/]node_modules[\\/]undici[\\/]lib[\\/]global\.js$/;

/** The ways to reach undici, and to replace a global that it takes. */
const MAY_NEED_FETCH =
  /fetch|undici|global|Response|Request|Headers|FormData|WebSocket|EventSource|(?:Message|Close|Error)Event|(?:Message|Broadcast)Channel|worker_threads/;

/** Even reading the descriptor of one of these loads undici. */
const GLOBALS = [
  'CloseEvent',
  'ErrorEvent',
  'EventSource',
  'FormData',
  'Headers',
  'MessageEvent',
  'Request',
  'Response',
  'WebSocket',
];

const isLoaded = (): boolean => hasNodeLoaded('internal/deps/undici/undici');

export class Fetch {
  /** Node's own dispatchers, by their keys. Undefined until undici's globals are part of the clean state. */
  #dispatchers: Map<symbol, unknown> | undefined;

  /** `record` reads these globals and adds them to the clean state, with any that appear meanwhile. */
  constructor(private readonly record: (globals: string[]) => void) {}

  /** Whether the guard must leave a global unread for now. */
  readonly isDeferred = (key: unknown): boolean => !this.#dispatchers && GLOBALS.includes(key as string);

  /** Call it before the globals are recorded. On a newer Node, another of them may lead to undici. */
  readOtherGlobals(): void {
    for (const key of Reflect.ownKeys(globalThis))
      if (!this.isDeferred(key)) Reflect.getOwnPropertyDescriptor(globalThis, key);
    if (isLoaded()) this.#noteDispatchers();
  }

  load(): void {
    if (!this.#dispatchers && !isLoaded()) this.#adopt();
  }

  /** Runs a load that the guard has prepared for, such as the first use of `http.WebSocket`, which may lead to undici. */
  following<Result>(load: () => Result): Result {
    if (this.#dispatchers || isLoaded()) return load();
    const result = load();
    if (!this.#dispatchers && isLoaded()) this.#adopt();
    return result;
  }

  beforeModule(path: string, code: string): void {
    if (!this.#dispatchers && MAY_NEED_FETCH.test(code)) this.load();
    if (!UNDICI_FILE.test(path)) return;
    // The `undici` package installs its dispatcher only where there is none.
    for (const [key, own] of this.#dispatchers ?? [])
      if (Reflect.get(globalThis, key) === own) Reflect.set(globalThis, key, undefined);
  }

  /** Gives a cause if a file has reached undici in a way that its text did not show. */
  check(): string | undefined {
    return !this.#dispatchers && isLoaded() ? 'an indirect first use of fetch' : undefined;
  }

  #adopt(): void {
    this.record(GLOBALS.filter((key) => Reflect.ownKeys(globalThis).includes(key)));
    this.#noteDispatchers();
  }

  #noteDispatchers(): void {
    const keys = Object.getOwnPropertySymbols(globalThis).filter((key) => key.description?.startsWith('undici.'));
    this.#dispatchers = new Map(keys.map((key) => [key, Reflect.get(globalThis, key)]));
  }
}
