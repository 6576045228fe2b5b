// The ES modules of one test file.
import { providedNames } from '../../loader/facade.js';
import { isProjectFile } from '../../loader/files.js';
import { importsBareJSON } from '../../loader/pipeline/resolve.js';
import { type ActiveMock, state } from '../../loader/state.js';
import { virtualURL } from '../../loader/virtual-modules.js';
import { type EsModule, syntheticModule } from './es-module.js';
import { builtinFacade, commonJSFacade, jsonFacade } from './facades.js';
import { NeedsNodeLoader } from './hand-over.js';
import { EVALUATION_PHASE, type ImportAttributes, type ModuleRequest } from './module-wrap.js';
import type { ModuleSource } from './sources.js';

/** What a graph needs from the registry, which outlives it. */
export interface GraphHost {
  resolve(specifier: string, parentURL: string, attributes: ImportAttributes): string;
  read(url: string, attributes: ImportAttributes): ModuleSource;
  compile(url: string, code: string): EsModule;
  builtin(url: string): object;
}

/** Node has the words for what is wrong with any other attributes. */
function checkAttributes(isJSON: boolean, attributes: ImportAttributes, parentURL: string): void {
  const { type } = attributes;
  const isRight = isJSON ? type === 'json' || importsBareJSON(parentURL) : type === undefined;
  if (!isRight || Object.keys(attributes).length > (type ? 1 : 0)) throw new NeedsNodeLoader('import attributes');
}

export class ModuleGraph {
  readonly #modules = new Map<string, EsModule>();
  readonly #json = new Set<string>();
  readonly #builtins: (() => void)[] = [];

  #generation = state.generation;

  constructor(private readonly host: GraphHost) {}

  /** The module that has been made from the ES module at `url`. */
  find(url: string): EsModule | undefined {
    this.#followResets();
    const module = this.#modules.get(url);
    return module?.requests && module;
  }

  /** Gives the module linked, and not yet evaluated unless it was before. */
  link(specifier: string, parentURL: string, attributes: ImportAttributes): EsModule {
    return this.#linkFrom(() => this.#moduleFor({ specifier, attributes, phase: EVALUATION_PHASE }, parentURL));
  }

  /** The same for `require`, which has read the file already. */
  linkSource(url: string, code: string): EsModule {
    return this.#linkFrom(() => this.#remember(url, () => this.host.compile(url, code)));
  }

  /** What `module.syncBuiltinESMExports` does. */
  updateBuiltins(): void {
    for (const update of this.#builtins) update();
  }

  /** Forgets the project's modules if `resetModules` has been called. */
  #followResets(): void {
    if (this.#generation === state.generation) return;
    this.#generation = state.generation;
    for (const url of this.#modules.keys()) if (isProjectFile(url)) this.#modules.delete(url);
  }

  #linkFrom(findRoot: () => EsModule): EsModule {
    this.#followResets();
    const known = this.#modules.size;
    try {
      const root = findRoot();
      if (root.status !== 'unlinked') return root;
      const pending = new Set([root]);
      for (const parent of pending) {
        parent.link(parent.requests?.map((request) => this.#moduleFor(request, parent.url)) ?? []);
        for (const module of parent.dependencies) {
          const { status } = module;
          if (status === 'errored') throw module.wrap.getError();
          if (status === 'unlinked') pending.add(module);
        }
      }
      root.wrap.instantiate();
      return root;
    } catch (error) {
      // A module can be linked only once, so those of a graph that failed start again from their source.
      for (const url of [...this.#modules.keys()].slice(known)) this.#modules.delete(url);
      throw error;
    }
  }

  #remember(url: string, create: () => EsModule): EsModule {
    let module = this.#modules.get(url);
    if (!module) {
      module = create();
      this.#modules.set(url, module);
    }
    return module;
  }

  #moduleFor({ specifier, attributes, phase }: ModuleRequest, parentURL: string): EsModule {
    if (phase !== EVALUATION_PHASE) throw new NeedsNodeLoader('an import of a source or a deferred one');
    const provided = state.provided.get(specifier);
    if (provided) {
      const values = () => ({ ...(provided() as object), default: provided() });
      return this.#remember(specifier, () =>
        syntheticModule(specifier, [...providedNames(specifier), 'default'], values),
      );
    }
    const url = this.#resolve(specifier, parentURL, attributes);
    const mock = state.mocks.get(url);
    const module = mock ? this.#mock(url, mock) : this.#remember(url, () => this.#create(url, parentURL, attributes));
    checkAttributes(mock ? url.endsWith('.json') : this.#json.has(url), attributes, parentURL);
    return module;
  }

  #resolve(specifier: string, parentURL: string, attributes: ImportAttributes): string {
    try {
      return this.host.resolve(specifier, parentURL, attributes);
    } catch (error) {
      const url = virtualURL(specifier, parentURL);
      if (state.mocks.has(url)) return url;
      throw error;
    }
  }

  #mock(url: string, { id, cache, names, imported }: ActiveMock): EsModule {
    const create = () => syntheticModule(url, names, imported);
    return cache ? this.#remember(`mock ${id}`, create) : create();
  }

  #create(url: string, parentURL: string, attributes: ImportAttributes): EsModule {
    const source = this.host.read(url, attributes);
    switch (source.kind) {
      case 'builtin': {
        const { module, update } = builtinFacade(url, this.host.builtin(url));
        this.#builtins.push(update);
        return module;
      }
      case 'module':
        return this.host.compile(url, source.code);
      case 'commonjs':
        return commonJSFacade(url, source.file, parentURL);
      case 'json':
        this.#json.add(url);
        return jsonFacade(url, source.value);
      case 'other':
        throw new NeedsNodeLoader('an import that is not JavaScript or JSON');
    }
  }
}
