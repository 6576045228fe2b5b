// The loader's view of the file system.
import fs = require('node:fs');

import { dirname, isAbsolute, join } from 'node:path';
import { isInPackage, isTypeScript, toPath } from '../common/paths.js';
import { withoutByteOrderMark } from '../common/text.js';
import { state } from './state.js';

export { isDeclaration, isInPackage, isTypeScript } from '../common/paths.js';

/** Taken at start-up, so that tests that mock `fs` neither see the loader's calls nor break them. */
export const { lstatSync, readFileSync, realpathSync, statSync, unlinkSync } = fs;

const { closeSync, fstatSync, openSync, readSync } = fs;

/** For bytes, `readFileSync` calls other functions of `fs`, which a test may have mocked. */
export function readBytes(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const bytes = Buffer.allocUnsafe(fstatSync(descriptor).size);
    return bytes.subarray(0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

/** A warm process takes a later call of `process.dlopen` for a test's own, and tests fake the platform. */
export const { dlopen } = process;
export const system = `${process.platform}-${process.arch}`;

export const startFolder = process.cwd();

/** tsr's bundles are all in one folder. */
export const isOwnFile = (file: string): boolean => dirname(file) === __dirname;

/** Whether a file is in a language that must be compiled. */
export const isSource = (file: string): boolean => isTypeScript(file) || file.endsWith('.jsx');

export const isSourceURL = (url: string | undefined): url is string =>
  url?.startsWith('file:') === true && isSource(url.replace(/[?#].*/, ''));

/** Whether a path or a URL names a file of the user's own, and not of an installed package. */
export function isProjectFile(name: string): boolean {
  const file = toPath(name);
  return isAbsolute(file) && !isInPackage(file) && !isOwnFile(file);
}

export const isRelative = (specifier: string): boolean => /^\.\.?(?:[\\/]|$)/.test(specifier);

export function isFile(path: string): boolean {
  state.onProbe?.(path);
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The fields of a package.json. None if it is missing or broken, which Node reports itself. */
export function readManifest(file: string): Record<string, unknown> {
  try {
    return isFile(file) ? Object(JSON.parse(withoutByteOrderMark(readFileSync(file, 'utf8')))) : {};
  } catch {
    return {};
  }
}

/** Finds the nearest file called `name` in a folder or above it, remembering each answer. */
export function nearestFinder(name: string): (folder: string) => string | undefined {
  const found = new Map<string, string | undefined>();
  return function find(folder): string | undefined {
    if (!found.has(folder)) {
      const file = join(folder, name);
      const parent = dirname(folder);
      const isLast = parent === folder || /[\\/]node_modules$/.test(parent);
      found.set(folder, isFile(file) ? file : isLast ? undefined : find(parent));
    }
    return found.get(folder);
  };
}

export const nearestPackageFile = nearestFinder('package.json');
