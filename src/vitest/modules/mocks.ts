// The module mocks of one test file: by a factory, by a file in `__mocks__`, or made from the module's own exports.
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt } from '../../common/errors.js';
import { isRelative } from '../../loader/files.js';
import { findMockFile } from './mock-files.js';
import { type Exports, ModuleRecord } from './record.js';
import type { Target } from './resolver.js';
import type { ModuleRunner, Requester } from './runner.js';

export type MockFactory = (importOriginal: () => Promise<Exports>) => unknown;

/** Fills `into` with stubs for the members of `original`. As spies, they keep their behaviour. */
export type Automock = (original: Exports, into: Exports, asSpies: boolean) => void;

type Mock = { kind: 'factory' | 'automock'; record: ModuleRecord } | { kind: 'file'; path: string };

/** What code may ask of any object, without meaning an export. */
const isProbe = (name: string | symbol): boolean =>
  typeof name === 'symbol' || name === 'then' || name === '__esModule';

/** Reading an export that the factory left out is an error, so that it does not pass for `undefined`. */
const refusingMissing = (exports: Exports, specifier: string): Exports =>
  new Proxy(exports, {
    get(target, name) {
      if (name in target || isProbe(name)) return target[name];
      throw new Error(
        `No "${String(name)}" export is defined on the "${specifier}" mock. Return it from the factory of vi.mock, or ` +
          'keep the other exports with: async (importOriginal) => ({ ...(await importOriginal()) })',
      );
    },
  });

const fileTarget = (path: string): Target => {
  return { id: pathToFileURL(path).href, path, query: '', kind: path.endsWith('.json') ? 'json' : 'source' };
};

export class ModuleMocks {
  readonly #mocks = new Map<string, Mock>();

  constructor(
    private readonly runner: ModuleRunner,
    private readonly automock: Automock,
  ) {
    runner.intercept = (specifier, requester) => {
      const mock = this.#mocks.size > 0 ? this.#mocks.get(this.#idOf(specifier, requester.importer)) : undefined;
      return mock && this.#exportsOf(mock, requester);
    };
  }

  /** `vi.mock` and `vi.doMock`. `importer` is the file that calls it. */
  mock(specifier: string, importer: string, how?: MockFactory | { spy?: boolean }): void {
    const mock =
      typeof how === 'function'
        ? this.#byFactory(specifier, importer, how)
        : this.#automatic(specifier, importer, how?.spy);
    this.#mocks.set(this.#idOf(specifier, importer), mock);
  }

  unmock(specifier: string, importer: string): void {
    this.#mocks.delete(this.#idOf(specifier, importer));
  }

  importActual(specifier: string, importer: string): Promise<Exports> {
    return this.runner.importActual(specifier, this.#requester(importer));
  }

  /** The module's mock. Without a factory or a file for one, each call makes new stubs. */
  async importMock(specifier: string, importer: string): Promise<Exports> {
    const known = this.#mocks.get(this.#idOf(specifier, importer));
    const mock = known && known.kind !== 'automock' ? known : this.#automatic(specifier, importer);
    return this.#exportsOf(mock, this.#requester(importer)) ?? this.importActual(specifier, importer);
  }

  #requester(importer: string): Requester {
    return { importer, waiter: this.runner.factory.getStore() };
  }

  #targetOf(specifier: string, importer: string): Target | undefined {
    return attempt(() => this.runner.resolver.resolve(specifier, importer));
  }

  /** A mock may stand for a module that does not exist. */
  #idOf(specifier: string, importer: string): string {
    const missing = () => (isRelative(specifier) ? resolve(dirname(importer), specifier) : specifier);
    return this.#targetOf(specifier, importer)?.id ?? missing();
  }

  /** Undefined if the request comes from the mock's own making, which gets the real module. */
  #exportsOf(mock: Mock, { importer, waiter }: Requester): Promise<Exports> | undefined {
    const record = mock.kind === 'file' ? this.runner.recordOf(fileTarget(mock.path)) : mock.record;
    const isOwn = mock.kind === 'file' && mock.path === importer;
    return mock.kind !== 'automock' && (isOwn || record.dependsOn(waiter)) ? undefined : record.exportsFor(waiter);
  }

  #byFactory(specifier: string, importer: string, factory: MockFactory): Mock {
    const { runner } = this;
    const evaluate = async (waiter: ModuleRecord): Promise<void> => {
      let exports: unknown;
      try {
        exports = await runner.factory.run(waiter, factory, () => runner.importActual(specifier, { importer, waiter }));
      } catch (cause) {
        // The next import calls the factory again.
        mock.record = new ModuleRecord(evaluate);
        const hint =
          cause instanceof ReferenceError
            ? ' It runs before the rest of its file: make what it needs with vi.hoisted.'
            : '';
        throw new Error(`There was an error when mocking a module: the factory for "${specifier}" failed.${hint}`, {
          cause,
        });
      }
      if (typeof exports !== 'object' || exports === null || Array.isArray(exports))
        throw new TypeError(
          `The factory for "${specifier}" is not returning an object. Its default export goes under the key "default".`,
        );
      waiter.exports = refusingMissing(exports as Exports, specifier);
    };
    const mock = { kind: 'factory' as const, record: new ModuleRecord(evaluate) };
    return mock;
  }

  #automatic(specifier: string, importer: string, asSpies = false): Mock {
    const { runner } = this;
    const found = this.#targetOf(specifier, importer)?.path;
    const ownFile = found && !runner.resolver.isPackageFile(found) ? found : undefined;
    const path = asSpies ? undefined : findMockFile(runner.options.root, specifier, ownFile);
    if (path) return { kind: 'file', path };
    const record = new ModuleRecord(async (waiter) => {
      // The stubs are made from an evaluation of their own, which `vi.importActual` does not share.
      const original = await runner.newRecord(runner.resolver.resolve(specifier, importer)).exportsFor(waiter);
      this.automock(original, waiter.exports, asSpies);
    });
    return { kind: 'automock', record };
  }
}
