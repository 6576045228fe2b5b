// Evaluates the modules of one test file. The project's own are compiled by the pipeline into functions that this calls,
// so that every import can be mocked and awaited. Packages are left to Node, or to the registry of a warm process.
import { AsyncLocalStorage } from 'node:async_hooks';
import { dirname, join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { obtain } from '../../common/memoized.js';
import { withoutByteOrderMark } from '../../common/text.js';
import { readFileSync } from '../../loader/files.js';
import { declaredFormat } from '../../loader/format.js';
import { importFrom } from '../../loader/import-from.js';
import { assetCode, isStyleSheet } from '../../loader/pipeline/assets.js';
import { load } from '../../loader/pipeline/load.js';
import { aliased, type Step, withStages } from '../../loader/pipeline/stages.js';
import { evaluate } from '../../loader/require-pipeline.js';
import { inlinedImage } from './assets.js';
import { createImportMeta, metaEnvironment } from './import-meta.js';
import { exportCommonJS, nodeRequire, unwrapDefault } from './interop.js';
import type { ModuleOptions } from './options.js';
import { defineExport, type Exports, exportAll, ModuleRecord } from './record.js';
import { Resolver, type Target } from './resolver.js';
import { applyStyles } from './styles.js';
import { createStep } from './transform.js';

/** What the generated code of a module calls. */
interface Linker {
  import(specifier: string): Promise<Exports>;
  /** `import()`. */
  importLater(specifier: unknown): Promise<Exports>;
  export(getters: [name: string, get: () => unknown][]): void;
  exportAll(source: Exports): void;
  readonly meta: Record<string, unknown>;
}

type ModuleFunction = (...commonJS: unknown[]) => (linker: Linker) => Promise<void>;

/** The module that asks for another, and the evaluation that will wait for the answer. */
export interface Requester {
  /** Absolute. */
  readonly importer: string;
  readonly waiter?: ModuleRecord | undefined;
}

export interface RunnerHost {
  /** Modules that are not looked for on the disk, by their specifiers. */
  readonly provided: ReadonlyMap<string, () => Exports | Promise<Exports>>;
  /** Hears of each `import.meta` as it is made. */
  prepareMeta?(meta: Record<string, unknown>, file: string): void;
}

/** One for the process: before Node 24, each storage that was ever used slows down every promise. */
const runningFactory = new AsyncLocalStorage<ModuleRecord>();

export class ModuleRunner {
  readonly resolver: Resolver;
  /** `import.meta.env`. */
  readonly env = metaEnvironment();
  /** A mock's factory, while its code runs. An import that it makes is the factory's, in whichever file it is written. */
  readonly factory = runningFactory;
  /** Answers an import in place of the module, if that is mocked. */
  intercept: ((specifier: string, requester: Requester) => Promise<Exports> | undefined) | undefined;
  readonly #step: Step;
  readonly #own = new Map<string, ModuleRecord>();
  readonly #external = new Map<string, ModuleRecord>();
  readonly #dynamicImports = new Set<Promise<unknown>>();

  constructor(
    readonly options: ModuleOptions,
    private readonly host: RunnerHost,
  ) {
    this.resolver = new Resolver(options);
    this.#step = createStep(options);
  }

  /** The files that it has evaluated since the last reset. */
  get urls(): string[] {
    return [...this.#own.keys()];
  }

  /** Evaluates a test file, a setup file or a configuration, wherever that is. */
  importFile(path: string): Promise<Exports> {
    const target: Target = { id: pathToFileURL(path).href, path, query: '', kind: 'source' };
    return this.recordOf(target).exportsFor(undefined);
  }

  async import(specifier: string, requester: Requester): Promise<Exports> {
    return this.intercept?.(specifier, requester) ?? this.importActual(specifier, requester);
  }

  async importActual(specifier: string, { importer, waiter }: Requester): Promise<Exports> {
    const provided = this.host.provided.get(specifier);
    return provided ? provided() : this.recordOf(this.resolver.resolve(specifier, importer)).exportsFor(waiter);
  }

  /** The one evaluation of a module that its importers share. */
  recordOf(target: Target): ModuleRecord {
    return obtain(target.kind === 'external' ? this.#external : this.#own, target.id, () => this.newRecord(target));
  }

  newRecord(target: Target): ModuleRecord {
    return new ModuleRecord((record) => this.#evaluate(target, record));
  }

  /** Later imports evaluate the project's modules again. Packages stay. */
  reset(): void {
    this.#own.clear();
  }

  /** Resolves when each `import()` that is under way has ended, to whether there was any. */
  async dynamicImportsSettled(): Promise<boolean> {
    return (await Promise.allSettled(this.#dynamicImports)).length > 0;
  }

  async #evaluate({ id, path = '', query, kind }: Target, record: ModuleRecord): Promise<void> {
    const { exports } = record;
    if (kind === 'source') return this.#evaluateSource(path, query, record);
    if (kind === 'external') {
      const namespace = await importFrom(id, this.options.root);
      record.exports = this.options.interopDefault && !path.endsWith('.mjs') ? unwrapDefault(namespace) : namespace;
      return;
    }
    const value: unknown =
      kind === 'json' ? JSON.parse(withoutByteOrderMark(readFileSync(path, 'utf8'))) : this.#asset(path, query);
    defineExport(exports, 'default', () => value);
    if (kind === 'json') exportAll(exports, value);
  }

  #asset(path: string, query: string): unknown {
    const { inlineLimit, publicFolder } = this.options;
    const image = inlinedImage(path, query, inlineLimit);
    if (image !== undefined) return image;
    const { stages } = this.resolver;
    // What is in the public folder is served from the root.
    const isPublic = publicFolder !== undefined && path.startsWith(publicFolder + sep);
    const assets = { className: this.options.className, root: isPublic ? publicFolder : this.options.root };
    const code = withStages({ ...stages, assets }, () => assetCode(path, query, 'commonjs'));
    const value = evaluate(join(dirname(path), 'asset.cjs'), code);
    const isProcessed = isStyleSheet(path) && !/[?&](?:raw|url)\b/.test(query) && this.resolver.processesStyles(path);
    return isProcessed ? applyStyles(path, query, value) : value;
  }

  async #evaluateSource(file: string, query: string, record: ModuleRecord): Promise<void> {
    const run = evaluate(file, load(file, { step: this.#step }).code) as ModuleFunction;
    const initial = {};
    const module = { exports: initial as unknown };
    const isLent = this.options.lendsCommonJS || declaredFormat(file) !== 'module';
    const commonJS = isLent ? [nodeRequire(file), module, initial, file, dirname(file)] : [];
    await run(...commonJS)(this.#linker(file, query, record));
    exportCommonJS(record.exports, module.exports, module.exports !== initial);
  }

  #linker(importer: string, query: string, record: ModuleRecord): Linker {
    const { options, env, resolver, host } = this;
    const importLater = (specifier: unknown): Promise<Exports> => {
      const factory = this.factory.getStore();
      const imported = this.import(String(specifier), {
        importer,
        waiter: factory?.isDone === false ? factory : record,
      });
      this.#dynamicImports.add(imported);
      return imported.finally(() => this.#dynamicImports.delete(imported));
    };
    let meta: Record<string, unknown> | undefined;
    return {
      import: (specifier) => this.import(specifier, { importer, waiter: record }),
      importLater,
      export(getters) {
        for (const [name, get] of getters) defineExport(record.exports, name, get);
      },
      exportAll: (source) => exportAll(record.exports, source),
      get meta() {
        if (meta) return meta;
        meta = createImportMeta(importer, query, {
          ...{ options, env, import: importLater },
          resolve: (specifier) => resolver.resolve(specifier, importer).id,
          aliased: (specifier) => withStages(resolver.stages, () => aliased(specifier, importer)),
        });
        host.prepareMeta?.(meta, importer);
        return meta;
      },
    };
  }
}
