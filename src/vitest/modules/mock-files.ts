// Finds the file in a `__mocks__` folder that stands for a module.
import { basename, dirname, isAbsolute, join } from 'node:path';
import { isFile, isRelative } from '../../loader/files.js';

const EXTENSIONS = ['.cjs', '.cts', '.js', '.json', '.jsx', '.mjs', '.mts', '.ts', '.tsx'];

/** That of a package or a built-in module is in the project's root, with any extension. */
function inRoot(root: string, specifier: string): string | undefined {
  const stem = join(root, '__mocks__', specifier.replace(/^node:/, ''));
  return [stem, join(stem, 'index')].flatMap((each) => EXTENSIONS.map((extension) => each + extension)).find(isFile);
}

/** `ownFile` is the module's path, if it is a file of the project. Its mock is beside it, and has the same name. */
export function findMockFile(root: string, specifier: string, ownFile: string | undefined): string | undefined {
  const byName = isRelative(specifier) || isAbsolute(specifier) ? undefined : inRoot(root, specifier);
  const beside = ownFile && join(dirname(ownFile), '__mocks__', basename(ownFile));
  return byName ?? (beside && isFile(beside) ? beside : undefined);
}
