// What an import leads to under Vite's rules, and who evaluates it: the module runner, or Node.
import { dirname, extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt } from '../../common/errors.js';
import { globMatcher } from '../../common/glob.js';
import { memoized, obtain } from '../../common/memoized.js';
import { isInPackage, isTypeScript, packageNameOf, pathOfUrl } from '../../common/paths.js';
import { isRelative, readFileSync } from '../../loader/files.js';
import { declaredFormat, parsesAsCommonJS } from '../../loader/format.js';
import { isAsset } from '../../loader/pipeline/assets.js';
import { resolveImport } from '../../loader/pipeline/resolve.js';
import { aliased, type Stages, withStages } from '../../loader/pipeline/stages.js';
import { state } from '../../loader/state.js';
import { type DependencyPattern, type ModuleOptions, stagesOf, toRegExp } from './options.js';

export interface Target {
  /** Equal for all specifiers that mean the same module. */
  readonly id: string;
  /** Undefined for a module that is no file, such as a built-in one. */
  readonly path: string | undefined;
  /** With its `?`. */
  readonly query: string;
  readonly kind: 'source' | 'json' | 'asset' | 'external';
}

/** A package's build for bundlers, whatever its package.json says. */
const LOOKS_LIKE_A_MODULE = /\.(?:\w+-)?esm?(?:-\w+)?\.js$|\/esm?\//;

function nodeCanImport(path: string): boolean {
  const extension = extname(path);
  if (extension !== '.js') return ['.mjs', '.cjs', '.node', '.wasm'].includes(extension);
  if (declaredFormat(path) === 'module' || path.endsWith('.cjs.js')) return true;
  if (LOOKS_LIKE_A_MODULE.test(path)) return false;
  const code = attempt(() => readFileSync(path, 'utf8')) ?? '';
  return !/(?:^|[\s;])(?:import|export)[\s{*]/.test(code) || parsesAsCommonJS(code);
}

/** It outlasts a test file, as reading a large package again would cost more than evaluating it. */
const isForNode = memoized(nodeCanImport);

/** A short key for each set of options that the process has seen. */
const ruleKeys = new Map<string, string>();

export class Resolver {
  readonly stages: Stages;
  readonly #rules: string;
  readonly #known = new Map<string, Target>();

  constructor(private readonly options: ModuleOptions) {
    this.stages = stagesOf(options);
    this.#rules = obtain(ruleKeys, JSON.stringify(options), () => `dialect ${ruleKeys.size} `);
  }

  /** `importer` is an absolute path. Throws Node's error if there is no such module. */
  resolve(specifier: string, importer: string): Target {
    // A tsconfig's `paths` count for TypeScript before packages, and for JavaScript after them.
    const key = `${specifier}\0${dirname(importer)}\0${isTypeScript(importer)}`;
    const target = this.#known.get(key) ?? withStages(this.stages, () => this.#find(specifier, importer));
    this.#known.set(key, target);
    return target;
  }

  /** Whether `test.css` asks for a style sheet to be processed. */
  processesStyles(path: string): boolean {
    const { include, exclude } = this.options.styles;
    const name = path.replaceAll('\\', '/');
    return this.#matches(include, name) && !this.#matches(exclude, name);
  }

  isPackageFile(path: string): boolean {
    return this.options.packageFolders.some((folder) => path.replaceAll('\\', '/').includes(folder));
  }

  #find(specifier: string, importer: string): Target {
    // The pipeline leaves the imports of packages alone. One that is evaluated here has the project's aliases.
    const request = isInPackage(importer) ? aliased(specifier, join(this.options.root, '_')) : specifier;
    const parent = this.options.dedupe.includes(packageNameOf(request)) ? join(this.options.root, '_') : importer;
    const parentURL = pathToFileURL(parent).href;
    const resolve = (): string => {
      try {
        return resolveImport(request, parentURL);
      } catch (error) {
        const found = this.#inOtherFolder(request, parent);
        if (found === undefined) throw error;
        return found;
      }
    };
    const id = state.keptResolution?.(this.#rules, request, parentURL, resolve) ?? resolve();
    const path = id.startsWith('file:') ? pathOfUrl(id) : undefined;
    const query = path === undefined ? '' : new URL(id).search;
    return { id, path, query, kind: path === undefined ? 'external' : this.#kindOf(path, query) };
  }

  /** The URL of what is not found from its importer, and that Vite finds in the public folder or from the root. */
  #inOtherFolder(specifier: string, importer: string): string | undefined {
    const { root, publicFolder, importsFromRoot } = this.options;
    const request = aliased(specifier, importer);
    const isFromRoot = request === specifier ? importsFromRoot && !isRelative(request) : !importsFromRoot;
    const folder = request.startsWith('/') ? publicFolder : isFromRoot ? root : undefined;
    return folder && attempt(() => resolveImport(`./${request}`, pathToFileURL(join(folder, '_')).href));
  }

  #kindOf(path: string, query: string): Target['kind'] {
    if (isAsset(path, query)) return 'asset';
    if (path.endsWith('.json')) return 'json';
    const { inline, external, assets, root } = this.options;
    const name = path.replaceAll('\\', '/');
    const isNamed = (each: DependencyPattern) =>
      typeof each === 'string' ? globMatcher([each], root)(path) : toRegExp(each).test(name);
    if (assets.some(isNamed)) return 'asset';
    if (inline === true || this.#matches(inline, name)) return 'source';
    return this.#matches(external, name) || (this.isPackageFile(name) && isForNode(name)) ? 'external' : 'source';
  }

  #matches(patterns: readonly DependencyPattern[], path: string): boolean {
    return patterns.some((pattern) =>
      typeof pattern === 'string'
        ? this.options.packageFolders.some((folder) => path.includes(folder + pattern))
        : toRegExp(pattern).test(path),
    );
  }
}
