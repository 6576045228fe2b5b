// What the rules and the stages add to Node's resolution. Ask `resolveBeforeNode`, then Node, then `resolveAfterNode`.
// Importers are absolute paths. So are the results, which may still hold symbolic links, unless an alias names a package.
import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { packageNameOf, pathOfUrl } from '../../common/paths.js';
import { isDeclaration, isFile, isInPackage, isRelative, isSource, readManifest } from '../files.js';
import { declaredFormat } from '../format.js';
import { state } from '../state.js';
import {
  declarationCandidates,
  fileCandidates,
  folderCandidates,
  inOtherRoots,
  type SearchRules,
} from './candidates.js';
import { type RequestKind, resolveByNodeRules } from './node-resolver.js';
import { optionOf, processRules, projectOf, rulesOf } from './rules.js';
import { aliased } from './stages.js';
import { emitsCommonJS } from './tsconfig.js';

const namesFolder = (specifier: string): boolean => /(?:^|[\\/])\.{0,2}$/.test(specifier);
const isPath = (specifier: string): boolean => isRelative(specifier) || isAbsolute(specifier);

/** `require` keeps Node's rules under a bundler too. */
const bundlerFor = (kind: RequestKind) => (kind === 'import' ? state.stages?.bundler : undefined);

function searchRulesOf(importer: string, kind: RequestKind): SearchRules {
  const extensions = bundlerFor(kind)?.extensions;
  if (extensions) return { prefersSource: false, readsManifest: true, extensions };
  const { prefersSource, lendsToModules } = rulesOf(importer);
  return { prefersSource, readsManifest: lendsToModules || declaredFormat(importer) !== 'module' };
}

function firstLoadable(candidates: Iterable<string>): string | undefined {
  for (const file of candidates) if (!isDeclaration(file) && isFile(file)) return file;
  return undefined;
}

/** One request of one module. Each method looks in one kind of place. */
class Search {
  readonly specifier: string;

  constructor(
    written: string,
    private readonly importer: string,
    private readonly kind: RequestKind,
  ) {
    this.specifier = aliased(written, importer);
  }

  #file(path: string): string | undefined {
    return firstLoadable(fileCandidates(path, searchRulesOf(this.importer, this.kind)));
  }

  #at(path: string): string | undefined {
    if (!namesFolder(this.specifier)) return this.#file(path);
    return firstLoadable(folderCandidates(path, searchRulesOf(this.importer, this.kind)));
  }

  #first(paths: string[]): string | undefined {
    return paths.reduce<string | undefined>((found, path) => found ?? this.#at(path), undefined);
  }

  get #path(): string {
    return resolve(dirname(this.importer), this.specifier);
  }

  byPath(): string | undefined {
    const root = this.specifier.startsWith('/') ? bundlerFor(this.kind)?.root : undefined;
    return (root && this.#at(join(root, this.specifier))) || this.#at(this.#path);
  }

  byRootDirs(): string | undefined {
    const hasRoots = optionOf(this.importer, 'rootDirs') !== undefined;
    return hasRoots ? this.#first(inOtherRoots(this.#path, projectOf(this.importer))) : undefined;
  }

  /** An import of nothing but types may be kept for its side effects. A declaration file compiles to an empty module. */
  declaration(): string | undefined {
    const isSought = isSource(this.importer) && rulesOf(this.importer).findsDeclarations;
    return isSought ? declarationCandidates(this.#path).find(isFile) : undefined;
  }

  byPaths(): string | undefined {
    return this.#first(projectOf(this.importer)?.aliases(this.specifier) ?? []);
  }

  byBaseUrl(): string | undefined {
    const baseUrl = projectOf(this.importer)?.baseUrl;
    return baseUrl === undefined ? undefined : this.#file(resolve(baseUrl, this.specifier));
  }

  /** What more conditions lead to in a package's `exports` or `imports`, if they make a difference. */
  byConditions(conditions: string[] | undefined): string | undefined {
    if (!conditions?.length) return undefined;
    const targetWith = (more: string[]) => {
      try {
        return pathOfUrl(resolveByNodeRules(this.specifier, pathToFileURL(this.importer).href, this.kind, more));
      } catch (error) {
        return missingPathIn(error);
      }
    };
    const target = targetWith(conditions);
    return target === undefined || target === targetWith([]) ? undefined : this.#file(target);
  }

  /** The file that Node reached through a package, its `exports` or its `imports`, and did not find. */
  missing(error: unknown): string | undefined {
    const path = missingPathIn(error);
    return path === undefined ? undefined : this.#file(path);
  }

  /** A package without `exports`, often one of the workspace, may have only TypeScript where Node looked. */
  inPackage(): string | undefined {
    const manifestIn = (folder: string) => join(folder, packageNameOf(this.specifier), 'package.json');
    const folder = createRequire(this.importer)
      .resolve.paths(this.specifier)
      ?.find((each) => isFile(manifestIn(each)));
    if (folder === undefined || readManifest(manifestIn(folder)).exports != null) return undefined;
    return this.#file(join(folder, this.specifier));
  }
}

function missingPathIn(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const url = 'url' in error ? String(error.url) : '';
  const path = url.startsWith('file:') ? fileURLToPath(url) : /^Cannot find module '(.*?)'/.exec(error.message)?.[1];
  return path !== undefined && isAbsolute(path) ? resolve(path) : undefined;
}

function findByTsconfig(search: Search, importer: string): string | undefined {
  const mapped = search.byPaths();
  if (mapped) return mapped;
  const based = search.byBaseUrl();
  if (based && (rulesOf(importer).baseUrlHides === 'any' || (isSource(based) && based !== importer))) return based;
  // What `tsc` builds gets an installed package's JavaScript from Node, which does not know these conditions.
  const file = search.byConditions(optionOf(importer, 'customConditions'));
  return file && (isSource(file) || !isInPackage(file)) ? file : undefined;
}

function findFirst(search: Search, importer: string, kind: RequestKind): string | undefined {
  const { governsJavaScript } = processRules();
  if (isBuiltin(search.specifier)) return undefined;
  if (isPath(search.specifier)) {
    const isBundled = bundlerFor(kind) !== undefined && !isInPackage(importer);
    const hasRules = isSource(importer) || isBundled || (governsJavaScript && projectOf(importer)?.options.allowJs);
    return hasRules ? search.byPath() : undefined;
  }
  const byTsconfig = isSource(importer) || governsJavaScript ? findByTsconfig(search, importer) : undefined;
  return byTsconfig ?? search.byConditions(state.stages?.conditions);
}

/** What to ask Node for in place of the specifier, if anything. */
export function resolveBeforeNode(specifier: string, importer: string, kind: RequestKind): string | undefined {
  if (!state.stages && !isSource(importer) && !processRules().governsJavaScript) return undefined;
  const search = new Search(specifier, importer, kind);
  return findFirst(search, importer, kind) ?? (search.specifier === specifier ? undefined : search.specifier);
}

/** Whether `tsc` builds CommonJS from a JavaScript file, and does not merely check it. */
function isBuiltByTsc(file: string): boolean {
  const project = declaredFormat(file) === 'module' ? undefined : projectOf(file);
  if (!project?.options.allowJs || project.options.noEmit || project.options.emitDeclarationOnly) return false;
  return emitsCommonJS(project) && project.includes(file);
}

/**
 * The file meant by a specifier that Node could not resolve, given Node's error. Plain JavaScript gets these rules only
 * to reach TypeScript, so that a fault in a JavaScript project stays a fault. tsx and bundlers give them to every file.
 */
export function resolveAfterNode(
  specifier: string,
  importer: string,
  kind: RequestKind,
  error?: unknown,
): string | undefined {
  const onlySources = !isSource(importer) && !processRules().governsJavaScript && !bundlerFor(kind);
  if (onlySources && isInPackage(importer)) return undefined;
  const search = new Search(specifier, importer, kind);
  const file = isPath(search.specifier)
    ? (search.byPath() ?? search.byRootDirs() ?? search.declaration())
    : (search.byPaths() ?? search.byBaseUrl() ?? search.missing(error) ?? search.inPackage());
  return file !== undefined && onlySources && !isSource(file) && !isBuiltByTsc(importer) ? undefined : file;
}

/** The file that `require` leads to. `byNode` gives Node's own answer. Throws Node's error if nothing is found. */
export function resolveRequire(
  specifier: string,
  importer: string,
  byNode: (specifier: string) => string = (request) => createRequire(importer).resolve(request),
): string {
  try {
    return byNode(resolveBeforeNode(specifier, importer, 'require') ?? specifier);
  } catch (error) {
    const file = resolveAfterNode(specifier, importer, 'require', error);
    if (file === undefined) throw error;
    return byNode(file);
  }
}
