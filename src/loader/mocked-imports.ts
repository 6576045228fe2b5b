// Serves module mocks to `import`. As in Node, a mock has the URL of what it replaces plus a query, so that
// `import.meta.resolve` still tells where the module lies. Its hooks are the last registered, and so have the last word.
import type { LoadFnOutput, LoadHookContext, ResolveFnOutput } from 'node:module';
import { exportStatements } from './facade.js';
import { withoutGeneration, withQuery } from './generations.js';
import { type ActiveMock, STATE_EXPRESSION } from './state.js';
import { virtualURL } from './virtual-modules.js';

/** What the hooks need of a mock. It can be sent to another thread. */
export type MockShape = Pick<ActiveMock, 'id' | 'cache' | 'names'>;

export const withoutMockQuery = (url: string): string => withoutGeneration(url).replace(/[?&]tsr-mock=[\d.]+/, '');

export class MockedImports {
  /** By the URLs given out. An import that began before a `restore` still gets its mock. */
  readonly #served = new Map<string, MockShape>();
  /** Those of them that have no original. */
  readonly #missing = new Set<string>();

  /** `activeMocks` gives the mocks by the URL of what they replace. */
  constructor(private readonly activeMocks: () => ReadonlyMap<string, MockShape>) {}

  /** For the `resolve` hook. */
  redirect(resolved: ResolveFnOutput): ResolveFnOutput {
    const original = withoutGeneration(resolved.url);
    const mock = this.activeMocks().get(original);
    if (!mock) return resolved;
    const url = withQuery(original, `tsr-mock=${mock.id}.${mock.cache ? 0 : this.#served.size}`);
    this.#served.set(url, mock);
    return { ...resolved, url };
  }

  /** For the `resolve` hook, when the next one has thrown: the mock of a module that does not exist, or else that error. */
  redirectMissing(specifier: string, parentURL: string | undefined, error: unknown): ResolveFnOutput {
    const url = virtualURL(specifier, parentURL);
    if (!this.activeMocks().has(url)) throw error;
    const resolved = this.redirect({ url, shortCircuit: true });
    this.#missing.add(resolved.url);
    return resolved;
  }

  /**
   * For the `load` hook. Node checks import attributes as it loads a module, so where they matter the hook must also
   * load the original, `checkedURL`: an import that would fail without the mock fails with it too.
   */
  at(url: string, context: LoadHookContext): { loaded: LoadFnOutput; checkedURL: string | undefined } | undefined {
    const mock = this.#served.get(url);
    if (!mock) return undefined;
    const values = `const m=${STATE_EXPRESSION}.mocksById[${mock.id}].imported();`;
    // The sourceURL keeps the mock out of the original's coverage.
    const source = `${values}${exportStatements('m', mock.names)}\n//# sourceURL=tsr:mock`;
    const hasAttributes = context.format === 'json' || Object.keys(context.importAttributes ?? {}).length > 0;
    return {
      loaded: { format: 'module', source, shortCircuit: true },
      checkedURL: hasAttributes && !this.#missing.has(url) ? withoutMockQuery(url) : undefined,
    };
  }
}
