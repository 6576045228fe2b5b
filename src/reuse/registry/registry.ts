// Gives each test file modules of its own, CommonJS and ES modules alike, in the one realm of the process.
import timers = require('node:timers/promises');

import { isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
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
import { withCulprit } from '../guard/culprit.js';
import { type CommonJSHost, CommonJSRegistry, keepResolutions, runWrapper } from './commonjs.js';
import { CompiledCode } from './compiled.js';
import type { EsModule } from './es-module.js';
import { unwrapAsTsx } from './facades.js';
import { type GraphHost, ModuleGraph } from './graph.js';
import { compileHandedOver, importByNode, NeedsNodeLoader, prepareNodeLoader } from './hand-over.js';
import { MainLoader } from './main-module.js';
import type { ImportAttributes } from './module-wrap.js';
import { getBuiltinModule, importTakesATurn, Module, type NodeImportMeta } from './node.js';
import { requireModule } from './require-module.js';
import { Resolutions } from './resolutions.js';
import { importResolver, keptResolution } from './resolve.js';
import { registerSourceMap } from './source-maps.js';
import { Sources } from './sources.js';
import { Staleness } from './staleness.js';
import { UserHooks } from './user-hooks.js';

export interface RegistryHost extends Omit<CommonJSHost, 'compile'> {
  provided: ProvidedModules;
  /** Called before a module of the user's is evaluated. */
  beforeModule(path: string, code: string): void;
  /**
   * Ends the process before any of the test file has run. Node's loader is needed by a preload, or by the file, or to
   * say in its own words why the file cannot be loaded.
   */
  abandon(culprit: 'preload' | 'file' | 'error', cause: string): never;
}

const CLEAN_WRAPPER = Module.wrap('');
const { setImmediate: nextTurn } = timers;

export class Registry {
  readonly staleness = new Staleness();
  readonly main = new MainLoader({
    import: (specifier, parentURL) => this.#import(specifier, parentURL, {}),
    link: (url) => this.#linkMain(url),
  });
  /** Why Node's own loader has taken over for the rest of the file. */
  handedOverFor: string | undefined;
  readonly #host: RegistryHost;
  readonly #graphHost: GraphHost;
  readonly #commonJS: CommonJSRegistry;
  readonly #resolutions = new Resolutions(this.staleness);
  readonly #code: CompiledCode;
  readonly #sources = new Sources((path, code) => this.#code.commonJS(path, code, true) !== undefined);
  readonly #hooks: UserHooks;
  readonly #hasHooks = () => this.#hooks.areActive;
  #graph: ModuleGraph;

  constructor(host: RegistryHost, meta: NodeImportMeta) {
    this.#host = host;
    this.#code = new CompiledCode({
      import: (...args) =>
        processRules().importsCompiled === 'as CommonJS'
          ? this.#import(...args).then(unwrapAsTsx)
          : this.#import(...args),
      meta: (url) => this.#meta(meta, url),
    });
    const builtin = (id: string) => {
      host.beforeBuiltin(id);
      return getBuiltinModule(id) as object;
    };
    const hooks = new UserHooks(meta);
    this.#hooks = hooks;
    const resolve = importResolver(meta, this.#resolutions);
    const read = (url: string) => this.#sources.read(url);
    this.#graphHost = {
      builtin,
      resolve: (specifier, parentURL, attributes) =>
        hooks.areActive ? hooks.resolve(specifier, parentURL, attributes, resolve) : resolve(specifier, parentURL),
      read: (url, attributes) => (hooks.areActive ? hooks.read(url, attributes, read) : read(url)),
      compile: (url, source) => {
        if (url.startsWith('file:')) {
          this.#beforeModule(fileURLToPath(url), source);
          registerSourceMap(url, source);
        }
        return this.#code.module(url, source).newInstance();
      },
    };
    this.#graph = new ModuleGraph(this.#graphHost);
    this.#commonJS = new CommonJSRegistry({ ...host, compile: (...args) => this.#compile(...args) });
    observeCalls(process, 'getBuiltinModule', (_, [id]) => isBuiltin(String(id)) && builtin(String(id)));
    observeCalls(Module, 'syncBuiltinESMExports', () => this.#graph.updateBuiltins());
    // Node's hooks thread cannot be reset, and what a hook remembers there would reach later files.
    observeCalls(Module, 'register', () => this.handOver('loader hooks from module.register()'));

    for (const [specifier, exports] of Object.entries(host.provided)) state.provided.set(specifier, exports);
    state.registryLoads = true;
    hookRequire();
    enablePipeline();
    shareTypeScriptWithForks();
    keepResolutions(this.#resolutions);
    state.keptResolution = (rules, specifier, parentURL, resolve) => {
      this.#resolutions.nextRound();
      return keptResolution(this.#resolutions, rules, { specifier, parentURL, resolve });
    };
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

  /** Call it when the file has ended. */
  removeHooks(): void {
    this.#hooks.clear();
  }

  /** To be called when the project may have been edited. Gives a cause if no further file can get the right modules. */
  revalidate(): string | undefined {
    forgetImportGraph();
    return this.staleness.change();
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
      return this.handedOverFor ? undefined : link();
    } catch (error) {
      if (!(error instanceof NeedsNodeLoader)) throw error;
      this.handOver(error.message);
      return undefined;
    }
  }

  /** Leaves the rest of the file to Node's own loader. */
  handOver(cause: string): void {
    if (this.handedOverFor) return;
    if (this.main.isPreloading) this.#host.abandon('preload', cause);
    this.handedOverFor = withCulprit(cause);
    prepareNodeLoader((url) => this.#graph.find(url)?.wrap);
  }

  #meta(nodeMeta: NodeImportMeta, url: string): object {
    const resolve = (specifier: string, parent = url) => {
      // The process always has this flag, and `process.execArgv` only if the user gave it.
      const from = process.execArgv.includes('--experimental-import-meta-resolve') ? String(parent) : url;
      this.#resolutions.nextRound();
      // Node also answers for a file that is not there.
      const kept = this.handedOverFor ? undefined : attempt(() => this.#graphHost.resolve(specifier, from, {}));
      return kept ?? nodeMeta.resolve(specifier, from);
    };
    return { ...('main' in nodeMeta && { main: url === this.main.url }), resolve };
  }

  #beforeModule(path: string, code: string): void {
    this.staleness.beforeModule(path);
    this.#host.beforeModule(path, code);
  }

  #compile(module: CommonJSModule, source: string, filename: string, format: string | undefined): unknown {
    const mayBeImported = format === 'module' || isSource(filename) || this.handedOverFor;
    const imported = mayBeImported && this.#graph.find(pathToFileURL(filename).href);
    if (this.handedOverFor && !imported) return compileHandedOver(module, source, filename, format);
    const usual = !imported && format !== 'module' && this.#code.commonJS(filename, source, !format);
    if (usual) {
      this.#beforeModule(filename, source);
      registerSourceMap(filename, source);
      const wrapper = Module.wrap('') === CLEAN_WRAPPER ? usual : this.#code.wrapped(filename, Module.wrap(source));
      return runWrapper(wrapper, module, filename, this.#hasHooks);
    }
    const url = pathToFileURL(filename).href;
    if (module === process.mainModule) {
      this.main.url = url;
      return undefined;
    }
    this.#resolutions.nextRound();
    const linked = imported || this.#unlessHandedOver(() => this.#graph.linkSource(url, source));
    if (!linked) return compileHandedOver(module, source, filename, format);
    module.exports = requireModule(linked, filename);
    return undefined;
  }
}
