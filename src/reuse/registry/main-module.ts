// Loads a test file and its preloads in the order, and at the moments, that a new Node process would.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { declaredFormat } from '../../loader/format.js';
import { IMPORTER_NAME } from '../../loader/import-from.js';
import type { EsModule } from './es-module.js';
import { evaluatesMainAtOnce, Module } from './node.js';

/** What `node --require … --import … path` would load. */
export interface MainModule {
  path: string;
  cwd: string;
  requires: string[];
  imports: string[];
  /** Called when the preloads are over. */
  began?: () => void;
  /** Evaluates the file in Node's place. */
  evaluate?: ((path: string) => Promise<void>) | undefined;
}

export interface MainImporter {
  import(specifier: string, parentURL: string): Promise<unknown>;
  link(url: string): EsModule;
}

export class MainLoader {
  isPreloading = false;
  /** The URL of the test file, once it is known to be an ES module. */
  url: string | undefined;

  constructor(private readonly importer: MainImporter) {}

  /** CommonJS that follows no `--import` runs before any microtask. */
  load(main: MainModule): Promise<void> | undefined {
    const { cwd, requires, imports } = main;
    const parent = join(cwd, IMPORTER_NAME);
    this.url = undefined;
    this.isPreloading = true;
    for (const specifier of requires) createRequire(parent)(specifier);
    if (imports.length === 0) return this.#loadFile(main, evaluatesMainAtOnce);
    return (async () => {
      for (const specifier of imports) await this.importer.import(specifier, pathToFileURL(parent).href);
      await this.#loadFile(main, false);
    })();
  }

  #loadFile({ path, began, evaluate }: MainModule, mayRunAtOnce: boolean): Promise<void> | undefined {
    began?.();
    this.isPreloading = false;
    if (evaluate) return evaluate(path);
    const filename = Module._resolveFilename(path, null, true);
    // Unless its name or package says otherwise, the file goes through the hooks of `require`. If its syntax is then
    // that of an ES module, the registry sets `url` and does not run it.
    const isDeclaredModule = declaredFormat(filename) === 'module';
    if (isDeclaredModule) this.url = pathToFileURL(filename).href;
    else Module._load(path, null, true);
    if (!this.url) return undefined;
    delete Module._cache[filename];
    Reflect.deleteProperty(process, 'mainModule');
    const main = this.importer.link(this.url);
    const runsAtOnce = mayRunAtOnce && isDeclaredModule && !main.isAsync;
    return runsAtOnce ? main.evaluate() : Promise.resolve().then(() => main.evaluate());
  }
}
