// Node's rules for whether a file is CommonJS or an ES module.

import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import { memoized } from '../common/memoized.js';
import { isFile, nearestPackageFile, readManifest, realpathSync } from './files.js';
import { hasFlag } from './node-flags.js';

export type ModuleFormat = 'commonjs' | 'module';

const packageType = memoized(readPackageType);

function readPackageType(packageFile: string): ModuleFormat | undefined {
  const { type } = readManifest(packageFile);
  return type === 'module' || type === 'commonjs' ? type : undefined;
}

/** The format that a file's extension or package gives it. Without one, its syntax decides. */
export function declaredFormat(file: string): ModuleFormat | undefined {
  if (/\.m[jt]s$/.test(file)) return 'module';
  return /\.c[jt]s$/.test(file) ? 'commonjs' : formatOfPackage(file);
}

function formatOfPackage(file: string): ModuleFormat | undefined {
  const packageFile = nearestPackageFile(dirname(file));
  return packageFile === undefined ? undefined : packageType(packageFile);
}

/** Whether Node may run `main` with its ES module loader, which reads files without `_compile`. */
export function startsWithImport(main: string | undefined): boolean {
  if (['--import', '--experimental-default-type', '--experimental-loader'].some(hasFlag)) return true;
  if (main === undefined || !isFile(main)) return true;
  // A Node that does not know TypeScript goes by the package for a `.cts` file too.
  const formatOf = main.endsWith('.cts') ? formatOfPackage : declaredFormat;
  return [main, realpathSync(main)].some((file) => formatOf(file) === 'module');
}

export function parsesAsCommonJS(code: string): boolean {
  try {
    compileFunction(code, ['exports', 'require', 'module', '__filename', '__dirname']);
    return true;
  } catch {
    return false;
  }
}
