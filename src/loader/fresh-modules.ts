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

function importsAny(file: string, urls: readonly string[]): boolean {
  const parentURL = pathToFileURL(file).href;
  const leadsThere = (specifier: string) =>
    [() => resolveImport(specifier, parentURL), () => pathToFileURL(resolveRequire(specifier, file)).href].some(
      (resolve) => urls.includes(attempt(resolve) ?? ''),
    );
  const source = readFileSync(file, 'utf8');
  // The patterns spare most files the parser, which then rules out types, strings and calls inside functions.
  const found = [...staticImports(source), ...requiredSpecifiers(source)].filter(leadsThere);
  if (found.length === 0) return false;
  const { imports, requires } = linksOf(file, isHandled(file) ? load(file, { source }) : { code: source });
  return found.some((specifier) => imports.includes(specifier) || requires.includes(specifier));
}

/** The paths of the project's modules, loaded since the last reset, whose top level imports or requires one of `urls`. */
export function loadedImporters(urls: readonly string[]): string[] {
  if (!state.registryLoads) syncHooks();
  const files = new Set([...state.loaded].filter(isProjectFile).map(toPath));
  return [...files].filter((file) => isModuleFile(file) && attempt(() => importsAny(file, urls)));
}
