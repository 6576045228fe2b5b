// Imports a user's module, such as a global setup or a reporter, into the runner's own process.
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { enablePipeline } from './enable.js';
import { isFile, isSource } from './files.js';
import { IMPORTER_NAME, importFrom } from './import-from.js';
import { resolveImport } from './pipeline/resolve.js';
import { hookImports } from './versions/hooks.js';

function locate(specifier: string, cwd: string): string {
  const path = resolve(cwd, specifier);
  if (isFile(path)) return pathToFileURL(path).href;
  try {
    return resolveImport(specifier, pathToFileURL(join(cwd, IMPORTER_NAME)).href);
  } catch {
    // Node may have a hook that knows it, and otherwise gives the error that users know.
    return specifier;
  }
}

/** `specifier` is a path, absolute or relative to `cwd`, a URL, or a package that resolves from `cwd`. */
export async function importAny(specifier: string, cwd: string): Promise<Record<string, unknown>> {
  const url = locate(specifier, cwd);
  if (isSource(url)) {
    enablePipeline();
    hookImports();
  }
  return importFrom(url, cwd);
}
