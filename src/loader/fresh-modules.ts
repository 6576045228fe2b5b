// Evaluates the project's modules afresh within one test file, and tells which of them hold on to another module.
import { pathToFileURL } from 'node:url';
import { attempt } from '../common/errors.js';
import { isModuleFile, toPath } from '../common/paths.js';
import { Module } from './commonjs-loader.js';
import { isProjectFile, readFileSync } from './files.js';
import { requiredSpecifiers, staticImports } from './import-syntax.js';
import { linksOf } from './pipeline/compile-file.js';
import { isHandled, load } from './pipeline/load.js';
import { resolveImport } from './pipeline/resolve.js';
import { resolveRequire } from './pipeline/search.js';
import { state } from './state.js';
import { hookImports, syncHooks } from './versions/hooks.js';

/** Later imports and requires evaluate the project's modules again. Packages, addons and module mocks stay. */
export function resetModules(): void {
  if (!state.registryLoads) {
    hookImports();
    syncHooks();
  }
  for (const [file, module] of Object.entries(Module._cache)) {
    if (isProjectFile(file) && !file.endsWith('.node') && module !== process.mainModule) delete Module._cache[file];
  }
  state.loaded.clear();
  state.generation++;
  if (!state.registryLoads) syncHooks();
}

interface Links {
  readonly source: string;
  /** Each specifier that the patterns find, with the URLs that `import` and `require` make of it. */
  readonly found: ReadonlyMap<string, readonly string[]>;
  /** Those that the top level really loads. */
  loaded?: readonly string[];
}

/** A test file may make hundreds of mocks, and each asks about every module. */
const linksByFile = new Map<string, Links>();

function linksIn(file: string): Links {
  const source = readFileSync(file, 'utf8');
  const known = linksByFile.get(file);
  if (known?.source === source) return known;
  const parentURL = pathToFileURL(file).href;
  const urlsOf = (specifier: string): string[] =>
    [() => resolveImport(specifier, parentURL), () => pathToFileURL(resolveRequire(specifier, file)).href].flatMap(
      (resolve) => attempt(resolve) ?? [],
    );
  const specifiers = [...staticImports(source), ...requiredSpecifiers(source)];
  const links = { source, found: new Map(specifiers.map((specifier) => [specifier, urlsOf(specifier)])) };
  linksByFile.set(file, links);
  return links;
}

function importsAny(file: string, urls: readonly string[]): boolean {
  const links = linksIn(file);
  // The patterns spare most files the parser, which then rules out types, strings and calls inside functions.
  const candidates = [...links.found].filter(([, targets]) => targets.some((url) => urls.includes(url)));
  if (candidates.length === 0) return false;
  if (!links.loaded) {
    const { source } = links;
    const { imports, requires } = linksOf(file, isHandled(file) ? load(file, { source }) : { code: source });
    links.loaded = [...imports, ...requires];
  }
  return candidates.some(([specifier]) => links.loaded?.includes(specifier));
}

/** The paths of the project's modules, loaded since the last reset, whose top level imports or requires one of `urls`. */
export function loadedImporters(urls: readonly string[]): string[] {
  if (!state.registryLoads) syncHooks();
  const files = new Set([...state.loaded].filter(isProjectFile).map(toPath));
  return [...files].filter((file) => isModuleFile(file) && attempt(() => importsAny(file, urls)));
}
