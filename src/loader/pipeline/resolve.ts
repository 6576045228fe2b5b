// Where an import leads: the rules of search.ts, which are about paths, applied to URLs.
import { isBuiltin } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isRelative, isSourceURL, startFolder } from '../files.js';
import { IMPORTER_NAME } from '../import-from.js';
import { state } from '../state.js';
import { resolveByNodeRules } from './node-resolver.js';
import { processRules } from './rules.js';
import { resolveAfterNode, resolveBeforeNode } from './search.js';

type Finder = (specifier: string, importer: string) => string | undefined;

/** Applies a rule about paths to an import, whose specifier may be a URL with escapes and a query. */
function findURL(specifier: string, parentURL: string | undefined, find: Finder): string | undefined {
  if (!parentURL?.startsWith('file:')) return undefined;
  const url = isRelative(specifier) || specifier.startsWith('file:') ? new URL(specifier, parentURL) : undefined;
  if (!url && !state.stages && URL.canParse(specifier)) return undefined;
  // An alias may match the specifier as it is written.
  const isWritten = !url || (state.stages !== undefined && isRelative(specifier) && !/[%#]/.test(specifier));
  const [request = '', query = ''] = isWritten
    ? specifier.split(/(?=\?)/)
    : [fileURLToPath(url), url.search + url.hash];
  const found = find(request, fileURLToPath(parentURL));
  return found && (isAbsolute(found) ? pathToFileURL(found).href : found) + query;
}

/** Whether the imports of a module have rules that come before Node's. */
export const hasOwnRules = (parentURL: string | undefined): boolean =>
  isSourceURL(parentURL) || state.stages !== undefined || processRules().governsJavaScript;

/** The specifier to give to Node. */
export function specifierBeforeNode(specifier: string, parentURL: string | undefined): string {
  const find: Finder = (request, importer) => resolveBeforeNode(request, importer, 'import');
  return (hasOwnRules(parentURL) && findURL(specifier, parentURL, find)) || specifier;
}

/** The specifier to try after Node has failed with `error`, which is thrown again if there is none. */
export function specifierAfterNode(specifier: string, parentURL: string | undefined, error: unknown): string {
  // The main file has no importer.
  const from = parentURL ?? pathToFileURL(join(startFolder, IMPORTER_NAME)).href;
  const url = findURL(specifier, from, (request, importer) => resolveAfterNode(request, importer, 'import', error));
  if (url === undefined) throw error;
  return url;
}

export const builtinURL = (name: string): string => (name.startsWith('node:') ? name : `node:${name}`);

/**
 * The URL that an import leads to. `byNode` gives Node's own answer, and throws Node's error if there is none. By
 * default it knows no hooks.
 */
export function resolveImport(
  specifier: string,
  parentURL: string,
  byNode = (request: string) => resolveByNodeRules(request, parentURL, 'import'),
): string {
  const ask = (request: string) => (isBuiltin(request) ? builtinURL(request) : byNode(request));
  try {
    return ask(specifierBeforeNode(specifier, parentURL));
  } catch (error) {
    return ask(specifierAfterNode(specifier, parentURL, error));
  }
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

/** Whether a module may import JSON without `with { type: 'json' }`. */
export const importsBareJSON = hasOwnRules;
