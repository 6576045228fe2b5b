// Judges from its text whether a module's imports need hooks. A wrong yes costs only time.
import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { packageNameOf } from '../../common/paths.js';
import { isFile, isInPackage, isRelative, isSource, realpathSync } from '../files.js';
import { allImports } from '../import-syntax.js';
import { compilesTypeScript, state } from '../state.js';

/** Whether a bare specifier names a package that is installed, and not linked from the workspace. */
function isInstalled(specifier: string, folders: string[]): boolean {
  const name = packageNameOf(specifier);
  const manifest = folders.map((folder) => join(folder, name, 'package.json')).find(isFile);
  return manifest !== undefined && isInPackage(realpathSync(manifest));
}

/** Whether only TypeScript's rules could load what `importer` means by `specifier`. */
export function mayBeTypeScript(specifier: string, importer: string): boolean {
  if (isBuiltin(specifier) || specifier.startsWith('data:')) return false;
  if (isSource(specifier)) return true;
  if (isRelative(specifier) || isAbsolute(specifier)) return !isFile(resolve(dirname(importer), specifier));
  if (specifier.startsWith('file:')) return false;
  const resolver = createRequire(importer).resolve;
  if (isInstalled(specifier, resolver.paths(specifier) ?? [])) return false;
  try {
    return isSource(resolver(specifier));
  } catch {
    return true;
  }
}

/** Whether a module imports anything that Node cannot load, or would load wrongly, without hooks. */
export function needsHooks(source: string, file: string): boolean {
  const { specifiers, isComputed } = allImports(source);
  if (isComputed) return true;
  const seeksTypeScript = !isInPackage(file) && compilesTypeScript();
  return specifiers.some(
    (specifier) => state.provided.has(specifier) || (seeksTypeScript && mayBeTypeScript(specifier, file)),
  );
}
