// What an ES module gets when it imports CommonJS. The names are found as Node finds them: without running the file.
import { isBuiltin } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt } from '../../common/errors.js';
import { Module } from '../commonjs-loader.js';
import { isSourceURL, readFileSync } from '../files.js';
import { declaredFormat, parsesAsCommonJS } from '../format.js';
import { linksOf } from './compile-file.js';
import { isHandled, type Loaded, load } from './load.js';
import { prefersCommonJS } from './rules.js';
import { resolveRequire } from './search.js';

function ownNames(file: string, loaded: Loaded): { names: string[]; stars: string[] } {
  const { format, code, converted } = loaded;
  if (format === 'module' || converted?.isMixed === false) return linksOf(file, loaded);
  const { exports, reexports } = (require('cjs-module-lexer') as typeof import('cjs-module-lexer')).parse(code);
  const { names = [], stars = [] } = converted?.links ?? {};
  return { names: [...names, ...exports], stars: [...stars, ...reexports] };
}

function loadAnyKind(file: string): Loaded {
  if (isHandled(file)) return load(file);
  const code = readFileSync(file, 'utf8');
  return { format: declaredFormat(file) ?? (parsesAsCommonJS(code) ? 'commonjs' : 'module'), code, isUnchanged: true };
}

/**
 * The names that a file exports, with those of the files that it re-exports, which are added to `seen`. As in Node, plain
 * CommonJS passes on no names of a built-in module or an ES module.
 */
export function exportNames(file: string, loaded = loadAnyKind(file), seen = new Set([file])): string[] {
  const isPlain = loaded.isUnchanged === true && loaded.format === 'commonjs';
  const inherited = (specifier: string): string[] => {
    if (isBuiltin(specifier)) return isPlain ? [] : Object.keys(Module._load(specifier) as object);
    const target = resolveRequire(specifier, file);
    if (!isAbsolute(target) || seen.has(target) || /\.(?:json|node)$/.test(target)) return [];
    seen.add(target);
    const other = loadAnyKind(target);
    return isPlain && other.isUnchanged && other.format === 'module' ? [] : exportNames(target, other, seen);
  };
  // Running the file reports what is wrong with it, or with one that it re-exports.
  const { names = [], stars = [] } = attempt(() => ownNames(file, loaded)) ?? {};
  const passedOn = stars.flatMap((specifier) => attempt(() => inherited(specifier)) ?? []);
  return [...new Set([...names, ...passedOn])].filter((name) => name !== 'default');
}

/**
 * What the default import of a file that is compiled to CommonJS is. `module.exports` is what Node and `tsc` give an ES
 * module for declared CommonJS. As under `tsc`, a file of a CommonJS project finds none unless one is exported.
 */
export function defaultExportOf(file: string, loaded: Loaded, parentURL: string | undefined): DefaultExport {
  const importer = isSourceURL(parentURL) ? fileURLToPath(parentURL) : undefined;
  const lacksOne = loaded.hasChoice && !loaded.converted?.links.names.includes('default');
  if (importer && lacksOne && prefersCommonJS(importer)) return 'none';
  const isDeclared = declaredFormat(file) === 'commonjs';
  return isDeclared && !(importer && declaredFormat(importer) === 'commonjs') ? 'module.exports' : 'its own';
}

/** `its own` is the file's `export default` if it has one, and otherwise `module.exports`. */
export type DefaultExport = 'none' | 'module.exports' | 'its own';
