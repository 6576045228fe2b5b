// Gives each test file modules of its own, CommonJS and ES modules alike, in the one realm of the process.
import timers = require('node:timers/promises');

import { isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { attempt } from '../../common/errors.js';
import type { CommonJSModule } from '../../loader/commonjs-loader.js';
import { enablePipeline, useStages } from '../../loader/enable.js';
import { isSource } from '../../loader/files.js';
import { shareTypeScriptWithForks } from '../../loader/forks.js';
import { forgetImportGraph } from '../../loader/pipeline/import-graph.js';
import { processRules } from '../../loader/pipeline/rules.js';
import { hookRequire } from '../../loader/require-hook.js';
import { type ProvidedModules, state } from '../../loader/state.js';
import { observeCalls } from '../guard/calls.js';
import { type CommonJSHost, CommonJSRegistry, keepResolutions, runWrapper } from './commonjs.js';
import { CompiledCode } from './compiled.js';
import type { EsModule } from './es-module.js';
import { unwrapAsTsx } from './facades.js';
import { type GraphHost, ModuleGraph } from './graph.js';
import { compileHandedOver, importByNode, mayRegisterHooks, NeedsNodeLoader, prepareNodeLoader } from './hand-over.js';
import { MainLoader } from './main-module.js';
import type { ImportAttributes } from './module-wrap.js';
import { getBuiltinModule, importTakesATurn, Module, type NodeImportMeta } from './node.js';
import { requireModule } from './require-module.js';
import { Resolutions } from './resolutions.js';
import { importResolver } from './resolve.js';
import { registerSourceMap } from './source-maps.js';
import { type ModuleSource, Sources } from './sources.js';
import { Staleness } from './staleness.js';

export interface RegistryHost extends Omit<CommonJSHost, 'compile'> {
  provided: ProvidedModules;
  /** Called before a file of the user's is evaluated. */
  beforeFile(path: string): void;
  /**
   * Ends the process before any of the test file has run. Node's loader is needed by a preload, or by the file, or to
   * say in its own words why the file cannot be loaded.
   */
  abandon(culprit: 'preload' | 'file' | 'error', cause: string): never;
}

const LOADER_HOOKS = 'loader hooks';
const CLEAN_WRAPPER = Module.wrap('');
const { setImmediate: nextTurn } = timers;

export class Registry {
  readonly staleness = new Staleness();
  readonly main = new MainLoader({
    import: (specifier, parentURL) => this.#import(specifier, parentURL, {}),
    link: (url) => this.#linkMain(url),
  });
  /** Why Node's own loader has taken over for the rest of the file. */
  handOver: string | undefined;
  /** Why the file may have got the wrong modules, so that its result proves nothing. */
  doubt: string | undefined;
  readonly #host: RegistryHost;
  readonly #graphHost: GraphHost;
  readonly #commonJS: CommonJSRegistry;
  readonly #resolutions = new Resolutions(this.staleness);
  readonly #code: CompiledCode;
  readonly #sources = new Sources((path, code) => this.#code.commonJS(path, code, true) !== undefined);
  #graph: ModuleGraph;

  constructor(host: RegistryHost, meta: NodeImportMeta) {
    this.#host = host;
    this.#code = new CompiledCode({
      import: (...args) =>
        processRules().importsCompiled === 'as CommonJS'
          ? this.#import(...args).then(unwrapAsTsx)
          : this.#import(...args),
      meta: (url) => this.#meta(meta, url),
      strayImport: () => {
        this.doubt = 'import() in code made from a string';
      },
    });
    const builtin = (id: string) => {
      host.beforeBuiltin(id);
      return getBuiltinModule(id) as object;
    };
    this.#graphHost = {
      builtin,
      resolve: importResolver(meta, this.#resolutions),
      read: (url) => this.#read(url),
      compile: (url, source) => {
        if (url.startsWith('file:')) registerSourceMap(url, source);
        return this.#code.module(url, source).newInstance();
      },
    };
    this.#graph = new ModuleGraph(this.#graphHost);
    this.#commonJS = new CommonJSRegistry({ ...host, compile: (...args) => this.#compile(...args) });
    observeCalls(process, 'getBuiltinModule', (_, [id]) => isBuiltin(String(id)) && builtin(String(id)));
    observeCalls(Module, 'syncBuiltinESMExports', () => this.#graph.updateBuiltins());
    for (const method of ['register', 'registerHooks'])
      observeCalls(Module, method, () => this.#handOver(LOADER_HOOKS));

    for (const [specifier, exports] of Object.entries(host.provided)) state.provided.set(specifier, exports);
    state.registryLoads = true;
    hookRequire();
    enablePipeline();
    shareTypeScriptWithForks();
    keepResolutions(this.#resolutions);
  }

  /** Forgets every module, and gets ready for the next file. */
  renew(usesTsx: boolean): void {
    if (usesTsx) enablePipeline('tsx');
    this.#commonJS.clear();
    useStages(undefined);
    state.loaded.clear();
    state.mocks.clear();
    state.mocksById.length = 0;
    this.#graph = new ModuleGraph(this.#graphHost);
    this.#code.nextTestFile();
    this.staleness.nextTestFile();
    this.#resolutions.nextTestFile();
  }

  /** To be called when the project may have been edited. Gives a cause if no further file can get the right modules. */
  revalidate(): string | undefined {
    forgetImportGraph();
    return this.staleness.change()?.cause;
  }

  /** Makes every later module start from code that has never run. */
  forgetCode(): void {
    this.#code.forget();
  }

  #linkMain(url: string): EsModule {
    try {
      return this.#link(url, url, {});
    } catch (error) {
      if (error instanceof NeedsNodeLoader) return this.#host.abandon('file', error.message);
      return this.#host.abandon('error', 'a test file that failed to load');
    }
  }

  #link(specifier: string, parentURL: string, attributes: ImportAttributes): EsModule {
    this.#resolutions.nextRound();
    return this.#graph.link(specifier, parentURL, attributes);
  }

  async #import(specifier: string, parentURL: string, attributes: ImportAttributes): Promise<object> {
    // `import()` never loads anything before it has returned.
    await undefined;
    const module = this.#unlessHandedOver(() => this.#link(specifier, parentURL, attributes));
    if (!module) return importByNode(specifier, parentURL, attributes);
    if (importTakesATurn && module.requests && module.status === 'linked') await nextTurn();
    await module.evaluate();
    return module.wrap.getNamespace();
  }

  /** Gives nothing if the module is left to Node. */
  #unlessHandedOver(link: () => EsModule): EsModule | undefined {
    try {
      return this.handOver ? undefined : link();
    } catch (error) {
      if (!(error instanceof NeedsNodeLoader)) throw error;
      this.#handOver(error.message);
      return undefined;
    }
  }

  /** Whether this file has loaded an ES module. */
  get hasModules(): boolean {
    return this.#graph.hasModules;
  }

  #handOver(cause: string): void {
    if (this.handOver) return;
    if (this.main.isPreloading) this.#host.abandon('preload', cause);
    this.handOver = cause;
    // Node knows nothing of the ES modules that have run, and may evaluate one a second time.
    if (this.#graph.hasModules) this.doubt = cause;
    prepareNodeLoader();
  }

  #meta(nodeMeta: NodeImportMeta, url: string): object {
    const resolve = (specifier: string, parent = url) => {
      // The process always has this flag, and `process.execArgv` only if the user gave it.
      const from = process.execArgv.includes('--experimental-import-meta-resolve') ? String(parent) : url;
      this.#resolutions.nextRound();
      // Node also answers for a file that is not there.
      return attempt(() => this.#graphHost.resolve(specifier, from)) ?? nodeMeta.resolve(specifier, from);
    };
    return { ...('main' in nodeMeta && { main: url === this.main.url }), resolve };
  }

  #read(url: string): ModuleSource {
    const source = this.#sources.read(url);
    // Once an ES module has run, handing over early gains nothing.
    if (mayRegisterHooks(url, source) && !this.#graph.hasModules) throw new NeedsNodeLoader(LOADER_HOOKS);
    return source;
  }

  #compile(module: CommonJSModule, source: string, filename: string, format: string | undefined): unknown {
    this.#host.beforeFile(filename);
    if (Module.wrap('') !== CLEAN_WRAPPER) this.#handOver('a change to Module.wrapper');
    if (this.handOver) return compileHandedOver(module, source, filename, format);
    const mayBeImported = format === 'module' || isSource(filename);
    const imported = mayBeImported && this.#graph.find(pathToFileURL(filename).href);
    const wrapper = !imported && format !== 'module' && this.#code.commonJS(filename, source, !format);
    if (wrapper) {
      registerSourceMap(filename, source);
      return runWrapper(wrapper, module, filename);
    }
    const url = pathToFileURL(filename).href;
    if (module === process.mainModule) {
      this.main.url = url;
      return undefined;
    }
    this.#resolutions.nextRound();
    const linked = this.#unlessHandedOver(() => this.#graph.linkSource(url, source));
    if (!linked) return compileHandedOver(module, source, filename, format);
    module.exports = requireModule(linked, filename);
    return undefined;
  }
}
