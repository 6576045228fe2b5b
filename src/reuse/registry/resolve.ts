// Where an import leads: Node's own answer with the pipeline's additions.
import { isBuiltin } from 'node:module';
import { dirname, extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt } from '../../common/errors.js';
import { isRelative, startFolder, statSync } from '../../loader/files.js';
import { builtinURL, resolveImport } from '../../loader/pipeline/resolve.js';
import { state, usesPipeline } from '../../loader/state.js';
import type { NodeImportMeta } from './node.js';
import type { Resolutions } from './resolutions.js';

export type ResolveImport = (specifier: string, parentURL: string) => string;

export const codedError = (code: string, message: string): Error => Object.assign(new Error(message), { code });

const pathOf = (url: string): string | undefined => (url.startsWith('file:') ? fileURLToPath(url) : undefined);

/** Throws what `import` would for a missing file or a folder, both of which `import.meta.resolve` accepts. */
function checkIsFile(url: string, parentURL: string): void {
  const path = fileURLToPath(url);
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isDirectory()) return;
  const from = `imported from ${pathOf(parentURL) ?? parentURL}`;
  const error = stats
    ? codedError(
        'ERR_UNSUPPORTED_DIR_IMPORT',
        `Directory import '${path}' is not supported resolving ES modules ${from}`,
      )
    : codedError('ERR_MODULE_NOT_FOUND', `Cannot find module '${path}' ${from}`);
  throw Object.assign(error, { url });
}

/** The path that a specifier spells out, without the escapes and query of a URL, or else the specifier itself. */
const requestOf = (specifier: string, parentURL: string): string =>
  (/^(?:\.{0,2}\/|file:)/.test(specifier) && attempt(() => fileURLToPath(new URL(specifier, parentURL)))) || specifier;

/** A relative specifier means the same in all modules of one folder and extension. */
function importerOf(specifier: string, parentURL: string): string {
  const isShared = isRelative(specifier) && parentURL.startsWith('file:') && !/[?#]/.test(parentURL);
  return isShared ? `${parentURL.slice(0, parentURL.lastIndexOf('/'))}\0${extname(parentURL)}` : parentURL;
}

/** `rules` stands for all else that the answer depends on. */
export function keptResolution(
  resolutions: Resolutions,
  rules: string,
  { specifier, parentURL, resolve }: { specifier: string; parentURL: string; resolve(): string },
): string {
  const importer = rules + importerOf(specifier, parentURL);
  return (
    resolutions.find(importer, specifier) ??
    resolutions.keep(importer, specifier, {
      request: requestOf(specifier, parentURL),
      from: dirname(pathOf(parentURL) ?? startFolder),
      run: resolve,
      pathOf,
    })
  );
}

export function importResolver(meta: NodeImportMeta, resolutions: Resolutions): ResolveImport {
  const byNode: ResolveImport = (specifier, parentURL) => {
    // Node keeps its answers by importer, and would give them past any hooks if its own loader took over later.
    const url = meta.resolve(specifier, parentURL.startsWith('file:') ? `${parentURL}#tsr` : parentURL);
    if (url.startsWith('file:')) checkIsFile(url, parentURL);
    return url;
  };

  const byPipeline: ResolveImport = (specifier, parentURL) =>
    resolveImport(specifier, parentURL, (request) => byNode(request, parentURL));

  return (specifier, parentURL) => {
    if (isBuiltin(specifier) && !state.stages?.aliases) return builtinURL(specifier);
    const resolve = () => (usesPipeline() ? byPipeline : byNode)(specifier, parentURL);
    return keptResolution(resolutions, state.stagesKey, { specifier, parentURL, resolve });
  };
}
