// The functions that compiled code calls. They are here and not in that code, so a report shows none of their lines.
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt } from '../common/errors.js';
import { packageNameOf } from '../common/paths.js';
import { decorate, decorateMetadata, decorateParam } from './compiler/decorators.js';
import { exportGetter, exportStar, importDefault, importStar } from './compiler/interop.js';
import { LiveExports } from './compiler/live-exports.js';
import { usingCtx } from './compiler/using.js';
import { isRelative, isSource } from './files.js';
import { compileFile } from './pipeline/compile-file.js';
import type { DefaultExport } from './pipeline/export-names.js';
import { resolveAsImportMeta } from './pipeline/resolve.js';
import { processRules } from './pipeline/rules.js';
import { resolveRequire } from './pipeline/search.js';

type Exports = Record<string, unknown>;

const live = new LiveExports();

/** `reserved` are the names that get their values later, and `variables` those that a function may assign. */
function startExports(exports: Exports, reserved: string[], variables: string[]): void {
  Object.defineProperty(exports, '__esModule', { value: true });
  for (const name of reserved) exports[name] = undefined;
  for (const name of variables) live.define(exports, name);
}

function importMeta(filename: string): object {
  const url = pathToFileURL(filename).href;
  const resolve = (specifier: string) => resolveAsImportMeta(specifier, url);
  return { url, filename, dirname: dirname(filename), ...(processRules().hasMetaResolve && { resolve }) };
}

/** False only if it is sure that a file exports none of `names` as a value. */
function mayExport(file: string, names: (string | null)[], seen = new Set<string>()): boolean {
  if (seen.has(file)) return false;
  if (!isSource(file) || names.includes(null)) return true;
  const { code, converted } = compileFile(file);
  // A file of nothing but types has no `export` left.
  if (!converted) return /\bexports?\b/.test(code);
  const { links, isMixed } = converted;
  if (isMixed || links.names.some((name) => names.includes(name))) return true;
  return links.stars.some((specifier) => mayExport(resolveRequire(specifier, file), names, seen.add(file)));
}

/**
 * For an import that only the metadata of decorators uses. `tsc` drops it if all its names are types, and projects rely
 * on that: the module may have no code at all, or close a cycle.
 */
function requireUnlessTypes(require: NodeJS.Require, specifier: string, names: (string | null)[]): unknown {
  const found = (request: string) => attempt(() => require.resolve(request));
  const file = found(specifier);
  if (file !== undefined) return attempt(() => mayExport(file, names)) === false ? {} : require(specifier);
  const name = packageNameOf(specifier);
  const packages = isRelative(specifier) ? [] : [name, `@types/${name.replace(/^@(.*)\//, '$1__')}`];
  return packages.some((each) => found(`${each}/package.json`)) ? {} : require(specifier);
}

/** The default import of compiled CommonJS, in an ES module. */
const defaultOf = (exports: Exports | undefined, kind: DefaultExport): unknown =>
  kind === 'its own' && exports?.__esModule && 'default' in exports ? exports.default : exports;

export const helpers = {
  decorate,
  decorateMetadata,
  decorateParam,
  defaultOf,
  exportGetter,
  exportStar,
  follow: (copy: () => void): void => live.follow(copy),
  importDefault,
  importMeta,
  importStar,
  requireUnlessTypes,
  startExports,
  usingCtx,
};
