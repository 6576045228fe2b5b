// Replaces a module for later imports and requires. The active mocks are `state.mocks`.
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { invalidState } from '../common/argument-errors.js';
import { attempt } from '../common/errors.js';
import { pathOfUrl } from '../common/paths.js';
import { isFile, isSource, readFileSync } from './files.js';
import { declaredFormat, parsesAsCommonJS } from './format.js';
import { resolveBeside } from './import-from.js';
import { withoutMockQuery } from './mocked-imports.js';
import { type ModuleMock, withOriginalExports } from './original-exports.js';
import { load } from './pipeline/load.js';
import { resolveImport } from './pipeline/resolve.js';
import { prefersCommonJS } from './pipeline/rules.js';
import { hookRequire } from './require-hook.js';
import { type ActiveMock, state } from './state.js';
import { canRequireModules } from './versions/features.js';
import { applyMocksToImports, hookImports } from './versions/hooks.js';
import { virtualURL } from './virtual-modules.js';

export interface MockOptions {
  /** The module need not exist. */
  readonly virtual: boolean;
  /** The exports that the mock does not name are the original's. */
  readonly keepOriginal: boolean;
}

/** Where the process's loader hooks lead an import, if that is to something that exists. */
function resolveThroughHooks(specifier: string, parentURL: string): string | undefined {
  if (state.registryLoads || !canRequireModules) return undefined;
  const url = withoutMockQuery(resolveBeside(specifier, fileURLToPath(parentURL)));
  const file = pathOfUrl(url);
  return file === undefined || isFile(file) ? url : undefined;
}

/** A package may give `import` and `require` different files. Both are mocked; the imported one comes first. */
function resolveTargets(specifier: string, parentURL: string): string[] {
  const byRequire = () => pathToFileURL(createRequire(parentURL).resolve(specifier)).href;
  const imported =
    attempt(() => resolveThroughHooks(specifier, parentURL)) ?? attempt(() => resolveImport(specifier, parentURL));
  const required = imported === undefined || imported.startsWith('file:') ? attempt(byRequire) : undefined;
  return [imported, required].filter((url) => url !== undefined);
}

/** Resolving once more throws the error that Node gives for the import. */
function resolveOrThrow(specifier: string, parentURL: string): string {
  try {
    return resolveImport(specifier, parentURL);
  } catch (error) {
    if (error instanceof Error) error.message += '. To mock a module that does not exist, give the option "virtual"';
    throw error;
  }
}

/** `compiled` is written with `export` and runs as CommonJS. */
type ModuleKind = 'module' | 'commonjs' | 'compiled';

function kindOf(url: string): ModuleKind {
  const file = pathOfUrl(url);
  if (file === undefined) return url.startsWith('node:') ? 'commonjs' : 'module';
  if (file.endsWith('.json')) return 'module';
  const declared = declaredFormat(file);
  if (declared) return declared;
  if (!isSource(file)) return parsesAsCommonJS(readFileSync(file, 'utf8')) ? 'commonjs' : 'module';
  // tsx and the other loaders make CommonJS of TypeScript in a package with no type.
  if (state.typescript !== 'tsr') return 'commonjs';
  const { format, hasChoice } = load(file);
  return format === 'commonjs' && hasChoice ? 'compiled' : format;
}

function commonJSExports({ namedExports, hasDefault, defaultExport, whole }: ModuleMock): unknown {
  if (whole) return whole;
  const exports = hasDefault ? defaultExport : {};
  for (const name of Object.keys(namedExports)) {
    if (typeof exports !== 'object' || exports === null) {
      throw new Error('Cannot create mock because named exports cannot be applied to the provided default export.');
    }
    Object.defineProperty(exports, name, Object.getOwnPropertyDescriptor(namedExports, name) ?? {});
  }
  return exports;
}

/** Named exports cannot go on every default export. `__esModule` tells a compiled importer to look for it in `default`. */
function compiledExports(mock: ModuleMock): unknown {
  const { namedExports, hasDefault, defaultExport } = mock;
  if (!hasDefault || Object.keys(namedExports).length === 0) return commonJSExports(mock);
  const exports = commonJSExports({ ...mock, defaultExport: { default: defaultExport } });
  return Object.defineProperty(exports, '__esModule', { value: true });
}

function activeMock(mock: ModuleMock, kind: ModuleKind): ActiveMock {
  const { namedExports, hasDefault, defaultExport, cache } = mock;
  const kept = new Map<unknown, unknown>();
  const required = (importer?: string) => {
    const standsForImport = kind === 'module' && !!importer && isSource(importer) && prefersCommonJS(importer);
    const makeExports = kind === 'compiled' || standsForImport ? compiledExports : commonJSExports;
    if (!cache || !kept.has(makeExports)) kept.set(makeExports, makeExports(mock));
    return kept.get(makeExports);
  };
  const imported = () => {
    if (kind === 'commonjs') return { ...namedExports, default: required() };
    return { ...namedExports, ...(hasDefault && { default: defaultExport }) };
  };
  const names = new Set([...Object.keys(namedExports), ...(hasDefault || kind === 'commonjs' ? ['default'] : [])]);
  return { id: state.mocksById.length, cache, names: [...names], required, imported };
}

function mocksChanged(): void {
  if (!state.registryLoads) applyMocksToImports();
}

/**
 * Mocks what `specifier` means in the module at `parentURL`. Modules that have imported it already keep the original.
 */
export function replaceModule(
  specifier: string,
  parentURL: string,
  given: ModuleMock,
  options: MockOptions,
): { urls: string[]; restore(): void } {
  if (!state.registryLoads) {
    hookRequire();
    hookImports();
  }
  const found = resolveTargets(specifier, parentURL);
  const [first = options.virtual ? virtualURL(specifier, parentURL) : resolveOrThrow(specifier, parentURL)] = found;
  const urls = found.length > 0 ? found : [first];
  if (urls.some((url) => state.mocks.has(url))) {
    throw invalidState(`Cannot mock '${specifier.replace(/^node:/, '')}'. The module is already mocked.`);
  }
  const isVirtual = options.virtual && found.length === 0;
  const mock = options.keepOriginal && !isVirtual ? withOriginalExports(given, first, parentURL) : given;
  const active = activeMock(mock, isVirtual ? 'module' : kindOf(first));
  state.mocksById.push(active);
  for (const url of urls) state.mocks.set(url, active);
  mocksChanged();
  return {
    urls,
    restore() {
      for (const url of urls) if (state.mocks.get(url) === active) state.mocks.delete(url);
      mocksChanged();
    },
  };
}
