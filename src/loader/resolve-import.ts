// Where an import leads: TypeScript's rules, which are about paths, applied to URLs.
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isRelative, startFolder } from './files.js';
import { IMPORTER_NAME } from './import-from.js';
import { flagValues, hasFlag } from './node-flags.js';
import { followsTsx, isSource } from './typescript/mode.js';
import { resolveAfterNode, resolveBeforeNode } from './typescript/resolve.js';
import { withoutMocks } from './without-mocks.js';

export const isTypeScriptURL = (url: string | undefined): url is string =>
  url?.startsWith('file:') === true && isSource(url.replace(/[?#].*/, ''));

type Finder = (specifier: string, importer: string) => string | undefined;

/** Applies a rule about paths to an import, whose specifier may be a URL with escapes and a query. */
function findURL(specifier: string, parentURL: string | undefined, find: Finder): string | undefined {
  if (!parentURL?.startsWith('file:')) return undefined;
  const url = isRelative(specifier) || specifier.startsWith('file:') ? new URL(specifier, parentURL) : undefined;
  if (!url && URL.canParse(specifier)) return undefined;
  const file = find(url ? fileURLToPath(url) : specifier, fileURLToPath(parentURL));
  return file && pathToFileURL(file).href + (url ? url.search + url.hash : '');
}

/** The specifier to give to Node. */
export function specifierBeforeNode(specifier: string, parentURL: string | undefined): string {
  const hasRules = isTypeScriptURL(parentURL) || followsTsx();
  return (hasRules && findURL(specifier, parentURL, resolveBeforeNode)) || specifier;
}

/** The specifier to try after Node has failed with `error`, which is thrown again if there is none. */
export function specifierAfterNode(specifier: string, parentURL: string | undefined, error: unknown): string {
  // The main file has no importer.
  const from = parentURL ?? pathToFileURL(join(startFolder, IMPORTER_NAME)).href;
  const url = findURL(specifier, from, (path, importer) => resolveAfterNode(path, importer, error));
  if (url === undefined) throw error;
  return url;
}

/** Asks Node through `byNode`, with TypeScript's rules before it and after it. */
export function resolveWithRules(specifier: string, parentURL: string, byNode: (request: string) => string): string {
  try {
    return byNode(specifierBeforeNode(specifier, parentURL));
  } catch (error) {
    return byNode(specifierAfterNode(specifier, parentURL, error));
  }
}

export const builtinURL = (name: string): string => (name.startsWith('node:') ? name : `node:${name}`);

/**
 * The URL that an import leads to by Node's rules and TypeScript's, with no hooks. Throws Node's error if there is
 * none.
 */
export function resolveImport(specifier: string, parentURL: string): string {
  if (isBuiltin(specifier)) return builtinURL(specifier);
  const conditions = new Set(['node', 'import', 'module-sync', 'node-addons', ...flagValues('--conditions')]);
  const byNode = (request: string) =>
    withoutMocks(() => {
      const { moduleResolve } = require('import-meta-resolve') as typeof import('import-meta-resolve');
      return moduleResolve(request, new URL(parentURL), conditions, hasFlag('--preserve-symlinks')).href;
    });
  return resolveWithRules(specifier, parentURL, byNode);
}

/** The same, but as `import.meta.resolve` it also answers for a file that is missing. */
export function resolveAsImportMeta(specifier: string, parentURL: string): string {
  try {
    return resolveImport(specifier, parentURL);
  } catch (error) {
    const { url } = error as { url?: string };
    if (url === undefined) throw error;
    return url;
  }
}
