// Compiled code, kept from file to file for as long as its source stays the same.
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { CompileFunctionOptions, Module as VMModule } from 'node:vm';
import { callSites } from '../../common/call-sites.js';
import { mayImportFromText, setCompilationCache } from '../compilation-cache.js';
import { ModuleCode } from './es-module.js';
import type { ImportAttributes } from './module-wrap.js';
import { compileFunction, runInThisContext, Script } from './node.js';

export type Wrapper = (...args: unknown[]) => unknown;

/** What a module can ask of its loader. `url` is the module's own. */
export interface ModuleServices {
  /** Resolves to the namespace. */
  import(specifier: string, url: string, attributes: ImportAttributes): Promise<object>;
  /** The properties of `import.meta` other than those that follow from the URL. */
  meta(url: string): object;
}

const FRAMES_SEARCHED = 20;
const PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname'];
const MODULE_SYNTAX = /^Cannot use (?:import statement|'import\.meta') outside a module|^Unexpected token 'export'/;

/** Remembers what `make` gave for the last source of each name. */
export function bySource<Value>(): (name: string, source: string, make: () => Value) => Value {
  const kept = new Map<string, { source: string; value: Value }>();
  return (name, source, make) => {
    const last = kept.get(name);
    if (last?.source === source) return last.value;
    const value = make();
    kept.set(name, { source, value });
    return value;
  };
}

function parsesAsModule(source: string): boolean {
  try {
    new ModuleCode('tsr:detection', source).newInstance();
    return true;
  } catch {
    return false;
  }
}

function compileWrapper(source: string, options: CompileFunctionOptions, detects: boolean): Wrapper | undefined {
  try {
    return compileFunction(source, PARAMETERS, options) as Wrapper;
  } catch (error) {
    if (detects && (MODULE_SYNTAX.test((error as Error).message) || parsesAsModule(source))) return undefined;
    throw error;
  }
}

interface KeptCode<Code> {
  code: Code;
  url: string;
  importsFromText: boolean;
}

export class CompiledCode {
  #wrappers = bySource<KeptCode<Wrapper | undefined>>();
  #modules = bySource<KeptCode<ModuleCode>>();
  /** The URLs of the modules that the present test file has loaded. */
  readonly #used = new Set<string>();

  constructor(private readonly services: ModuleServices) {}

  nextTestFile(): void {
    this.#used.clear();
    setCompilationCache(true);
  }

  /** Makes every later module start from code that has never run. */
  forget(): void {
    this.#wrappers = bySource();
    this.#modules = bySource();
  }

  /**
   * The function of a CommonJS file. It holds no state, so every test file calls the same one, and V8 keeps what it has
   * learnt about it. With `detects`, gives nothing for a file whose syntax is that of an ES module.
   */
  commonJS(filename: string, source: string, detects: boolean): Wrapper | undefined {
    const kept = this.#wrappers(filename, source, () => {
      const url = pathToFileURL(filename).href;
      const code = compileWrapper(source, { filename, importModuleDynamically: this.#importer(url) }, detects);
      return { code, url, importsFromText: mayImportFromText(source) };
    });
    return this.#use(kept);
  }

  /** The function that `text` evaluates to: a file in the wrapper that a test has changed, as rewire does. */
  wrapped(filename: string, text: string): Wrapper {
    const url = pathToFileURL(filename).href;
    this.#used.add(url);
    return runInThisContext.call(new Script(text, { filename, importModuleDynamically: this.#importer(url) }));
  }

  module(url: string, source: string): ModuleCode {
    const kept = this.#modules(url, source, () => {
      const initializeImportMeta = (meta: ImportMeta) => {
        const filename = url.startsWith('file:') && fileURLToPath(url);
        Object.assign(meta, filename && { dirname: dirname(filename), filename }, this.services.meta(url), { url });
      };
      const code = new ModuleCode(url, source, { importModuleDynamically: this.#importer(url), initializeImportMeta });
      return { code, url, importsFromText: mayImportFromText(source) };
    });
    return this.#use(kept);
  }

  #use<Code>({ code, url, importsFromText }: KeptCode<Code>): Code {
    this.#used.add(url);
    if (importsFromText) setCompilationCache(false);
    return code;
  }

  /** `vm` takes a namespace in place of a module. */
  #importer(url: string) {
    return (specifier: string, _referrer: unknown, attributes: ImportAttributes) =>
      this.services.import(
        specifier,
        this.#used.has(url) ? url : (this.#caller() ?? url),
        attributes,
      ) as Promise<VMModule>;
  }

  /**
   * The nearest module of this test file on the stack. An `import()` from a module that only an earlier file loaded is in
   * code that V8 took from its cache, and belongs to the module that is running that code. See compilation-cache.ts.
   */
  #caller(): string | undefined {
    const files = callSites(this.#caller, FRAMES_SEARCHED).flatMap((site) => site.getFileName() ?? []);
    return files.map((file) => (isAbsolute(file) ? pathToFileURL(file).href : file)).find((url) => this.#used.has(url));
  }
}
