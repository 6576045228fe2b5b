// Delivers the pipeline's answers to Node's import hooks. The synchronous hooks and those in a thread both call it.
import type { LoadFnOutput, LoadHookContext, ResolveFnOutput } from 'node:module';
import { fileURLToPath } from 'node:url';
import { exportStatements } from './facade.js';
import { isRelative, isSourceURL, readFileSync } from './files.js';
import { withGeneration } from './generations.js';
import { defaultExportOf, exportNames } from './pipeline/export-names.js';
import { type ImportRequest, isHandledURL, type Loaded, loadForImport } from './pipeline/load.js';
import { importsBareJSON, specifierBeforeNode } from './pipeline/resolve.js';
import { noteLoading, STATE_EXPRESSION, state } from './state.js';

const foundRelative = new Map<string, string>();

/** As `specifierBeforeNode`. Like Node, it remembers a file that it has found: most are imported by several neighbours. */
export function rememberedBeforeNode(specifier: string, parentURL: string | undefined): string {
  if (!isRelative(specifier) || !isSourceURL(parentURL)) return specifierBeforeNode(specifier, parentURL);
  const key = `${state.stagesKey}${parentURL.slice(0, parentURL.lastIndexOf('/') + 1)}${specifier}`;
  const url = foundRelative.get(key) ?? specifierBeforeNode(specifier, parentURL);
  if (url !== specifier) foundRelative.set(key, url);
  return url;
}

export const facadeAt = (url: string): ResolveFnOutput => ({
  url,
  format: 'module',
  importAttributes: {},
  shortCircuit: true,
});

let mainURL: string | undefined;
/** For each file that the pipeline loads, the module that imported it first. */
const firstImporters = new Map<string, string | undefined>();

/** The last step of the `resolve` hook: notes who imports what, and adds the attribute that JSON needs. */
export function finishResolve(resolved: ResolveFnOutput, parentURL: string | undefined): ResolveFnOutput {
  const url = withGeneration(resolved.url);
  const isHandled = isHandledURL(url);
  if (parentURL === undefined) mainURL ??= url;
  if (isHandled && !firstImporters.has(url)) firstImporters.set(url, parentURL);
  noteLoading(resolved.url);
  if (resolved.format !== 'json') return url === resolved.url ? resolved : { ...resolved, url };
  if (isHandled) return { ...resolved, url, format: 'module' };
  return { ...resolved, url, ...(importsBareJSON(parentURL) && { importAttributes: { type: 'json' } }) };
}

/**
 * An ES module that requires `file`. Were a hook to hand CommonJS source over, Node would give it a `require` without
 * `cache` or `extensions`. The sourceURL keeps this module out of the file's coverage.
 */
function commonJSFacade(url: string, file: string, loaded: Loaded): string {
  const main = defaultExportOf(file, loaded, firstImporters.get(url));
  return [
    `const m = ${STATE_EXPRESSION}.Module._load(${JSON.stringify(file)}, null, ${url === mainURL});`,
    main === 'none' ? '' : `export default ${STATE_EXPRESSION}.helpers().defaultOf(m, '${main}');`,
    exportStatements('Object(m)', exportNames(file, loaded), { isLive: true }),
    '//# sourceURL=tsr:commonjs',
  ].join('\n');
}

/** The ES module that Node gets for a URL that the pipeline handles. */
export function moduleAt(url: string, request: ImportRequest): LoadFnOutput {
  const loaded = loadForImport(url, request);
  const source = loaded.format === 'module' ? loaded.code : commonJSFacade(url, fileURLToPath(url), loaded);
  return { format: 'module', source };
}

/** A mocking library's `load` hook may take the query off a URL. One of tsr's runs before it, and adds this field. */
export type LoadContext = LoadHookContext & { importedURL?: string };

/** The context for the next `load` hook. Without a format, Node would strip the types itself, or refuse the extension. */
export const contextForSource = (url: string, context: LoadHookContext): LoadHookContext => ({
  ...context,
  format: isSourceURL(url) ? (context.format ?? 'module') : 'module',
});

const bytesOf = (source: string | ArrayBuffer | NodeJS.TypedArray): Buffer =>
  Buffer.isBuffer(source) ? source : Buffer.from(source as Uint8Array);

/**
 * Gives the pipeline's code for what the next hook has read from a URL, unless another loader has compiled it already.
 * `isRequired` says that the file has been evaluated as CommonJS, whatever its own format.
 */
export function finishLoad(url: string, context: LoadContext, read: LoadFnOutput, isRequired = false): LoadFnOutput {
  if (read.source == null) return read;
  const file = fileURLToPath(url);
  const source = bytesOf(read.source);
  if (!read.format?.endsWith('typescript') && source.toString() !== readFileSync(file, 'utf8')) return read;
  const importedURL = context.importedURL?.startsWith(url) ? context.importedURL : url;
  return moduleAt(url, { source, importedURL, isRequired });
}
