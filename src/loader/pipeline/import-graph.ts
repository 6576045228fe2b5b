// Finds the files of a CommonJS project that must be ES modules because of what they import.
//
// Compiled to CommonJS, each `import` is a `require`, and `require` refuses a module that awaits at its top level,
// a package that exports only for `import`, and an ES module in a cycle; nor does it pass through `module.register`'s
// hooks. A file that leads to one of those by static imports stays an ES module. This is decided before any of them
// runs, as a retry would evaluate some twice.
import { isBuiltin } from 'node:module';
import { extname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { attempt } from '../../common/errors.js';
import { isModuleFile } from '../../common/paths.js';
import { Module } from '../commonjs-loader.js';
import type { Compiled } from '../compiler/compile.js';
import { isInPackage, isOwnFile, isSource, readFileSync } from '../files.js';
import { declaredFormat } from '../format.js';
import { staticImports } from '../import-syntax.js';
import { flagValues } from '../node-flags.js';
import { state } from '../state.js';
import { canRequireModules, hasInThreadHooks } from '../versions/features.js';
import { compileFile, linksOf } from './compile-file.js';
import { resolveImport } from './resolve.js';
import { resolveRequire } from './search.js';

interface ScannedModule {
  /** Whether it is an ES module whatever it imports. */
  isModule: boolean;
  /** Whether `require` fails on the file itself, or on one of its specifiers. */
  defiesRequire: boolean;
  /** The files that it imports. */
  targets: string[];
}

const LEAF: ScannedModule = { isModule: false, defiesRequire: false, targets: [] };

const nodes = new Map<string, ScannedModule>();
/** Files that lead to no obstacle and are in no cycle with an ES module. Most are, and then each is visited once. */
const cleared = new Set<string>();

/** For a process that outlives an edit: what was concluded from other files' text is worked out again. */
export function forgetImportGraph(): void {
  nodes.clear();
  cleared.clear();
}

/** A specifier that nothing resolves is left for `require` to report, or for a mocking library to serve. */
const onlyImportResolves = (specifier: string, importer: string): boolean =>
  URL.canParse(specifier) || attempt(() => resolveImport(specifier, pathToFileURL(importer).href)) !== undefined;

/** A file such as a style sheet, which `require` would take for JavaScript and a preload's import hook may be there to load. */
function needsImportHook(target: string): boolean {
  const extension = extname(target);
  if (extension === '' || extension in Module._extensions) return false;
  return flagValues('preloads').some((preload) => !isOwnFile(preload));
}

function linked(file: string, specifiers: string[], isModule: boolean, awaits: boolean): ScannedModule {
  const node: ScannedModule = { isModule, defiesRequire: awaits, targets: [] };
  for (const specifier of specifiers) {
    if (isBuiltin(specifier) || state.provided.has(specifier)) continue;
    const target = attempt(() => resolveRequire(specifier, file));
    if (target === undefined) node.defiesRequire ||= onlyImportResolves(specifier, file);
    else if (isAbsolute(target) && isModuleFile(target)) node.targets.push(target);
    else node.defiesRequire ||= needsImportHook(target);
  }
  return node;
}

function sourceNode(file: string, compiled: Compiled): ScannedModule {
  if (compiled.format === 'commonjs' && !compiled.converted) return LEAF;
  const { imports, awaits } = linksOf(file, compiled);
  return linked(file, imports, compiled.format === 'module', awaits);
}

function javaScriptNode(file: string): ScannedModule {
  const format = declaredFormat(file);
  if (format === 'commonjs' || (format === undefined && isInPackage(file))) return LEAF;
  const text = readFileSync(file, 'utf8');
  const specifiers = staticImports(text);
  const awaits = /\bawait\b/.test(text) && linksOf(file, { code: text }).awaits;
  const node = linked(file, specifiers, format === 'module' || specifiers.length > 0, awaits);
  // Without hooks in this thread, a required ES module cannot import TypeScript.
  node.defiesRequire ||= node.isModule && (!canRequireModules || (!hasInThreadHooks && node.targets.some(isSource)));
  return node;
}

function nodeOf(file: string): ScannedModule {
  // A file that cannot be read or compiled is reported when it is loaded.
  const read = () => (isSource(file) ? sourceNode(file, compileFile(file)) : javaScriptNode(file));
  const node = nodes.get(file) ?? attempt(read) ?? LEAF;
  nodes.set(file, node);
  return node;
}

/** A file, and all that it leads to that is not cleared. */
function reachedFrom(start: string): Set<string> {
  const reached = new Set([start]);
  for (const file of reached) for (const target of nodeOf(file).targets) if (!cleared.has(target)) reached.add(target);
  return reached;
}

export function importsNeedModule(file: string, compiled: Compiled): boolean {
  if (cleared.has(file)) return false;
  if (!nodes.has(file)) nodes.set(file, sourceNode(file, compiled));
  const reached = [...reachedFrom(file)];
  if (reached.some((each) => nodeOf(each).defiesRequire)) return true;
  const importers = reached.filter((each) => nodeOf(each).isModule && !isInPackage(each)).map(reachedFrom);
  if (importers.some((below) => below.has(file))) return true;
  // What an ES module leads to may be in a cycle with it, and gets its own turn.
  for (const each of reached) if (!importers.some((below) => below.has(each))) cleared.add(each);
  return false;
}
