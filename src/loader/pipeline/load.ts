// What code a file means. Node's hooks, `require` and the warm registry all deliver the answers of this module.
import { fileURLToPath } from 'node:url';
import type { Compiled } from '../compiler/compile.js';
import { isInPackage, isProjectFile, isSource, readFileSync } from '../files.js';
import { declaredFormat, type ModuleFormat, parsesAsCommonJS } from '../format.js';
import { withoutGeneration } from '../generations.js';
import { compilesSource, state } from '../state.js';
import { assetCode, isAsset } from './assets.js';
import { type CompileRequest, compileFile } from './compile-file.js';
import { importsNeedModule } from './import-graph.js';
import { prefersCommonJS, processRules } from './rules.js';
import { stepFor } from './stages.js';

export interface Loaded extends Compiled {
  /** Whether the code is the file's own text, with no source map. */
  isUnchanged?: boolean;
  /** Whether its format depends on more than the file itself, as it could run as CommonJS and as an ES module. */
  hasChoice?: boolean;
}

/** tsx compiles JavaScript with `import` or `export` to CommonJS, unless it is declared to be an ES module. */
const mayNeedConversion = (file: string): boolean =>
  processRules().governsJavaScript && file.endsWith('.js') && !isInPackage(file) && declaredFormat(file) !== 'module';

/** Whether the pipeline gives the code of a file. Any other is left to Node. */
export const isHandled = (file: string, query = ''): boolean =>
  (isSource(file) ? compilesSource(file) : mayNeedConversion(file)) ||
  (state.stages !== undefined && (isAsset(file, query) || stepFor(file) !== undefined));

const queryOf = (url: string): string => /\?[^#]*/.exec(withoutGeneration(url))?.[0] ?? '';

export function isHandledURL(url: string): boolean {
  if (!url.startsWith('file:')) return false;
  const needsPath = state.stages !== undefined || processRules().governsJavaScript;
  return needsPath ? isHandled(fileURLToPath(url), queryOf(url)) : isHandled(url.replace(/[?#].*/, ''));
}

/** `file` is an absolute path. Throws a `SyntaxError` that names the file, line and column. */
export function load(file: string, request: CompileRequest = {}): Loaded {
  if (!isSource(file) && !(request.step ?? stepFor(file))) {
    const code = request.source?.toString() ?? readFileSync(file, 'utf8');
    if (parsesAsCommonJS(code)) return { format: 'commonjs', code, isUnchanged: true };
  }
  const own = compileFile(file, request);
  const hasChoice = !request.format && own.converted?.isMixed === false && prefersCommonJS(file);
  if (!hasChoice) return own;
  return { ...(importsNeedModule(file, own) ? compileFile(file, { ...request, format: 'module' }) : own), hasChoice };
}

export interface ImportRequest {
  source?: Buffer;
  /** The URL as it was imported, if a hook may have taken a query off it. */
  importedURL?: string | undefined;
  /** Whether the file has been evaluated as CommonJS. An import must then get that module, whatever its own format. */
  isRequired: boolean;
}

/**
 * A query asks for a new instance of a module, and is how esmock and quibble give one its replaced imports. CommonJS
 * has neither, so a file that can be an ES module is one under such a URL.
 */
export function loadForImport(url: string, { source, importedURL = url, isRequired }: ImportRequest): Loaded {
  const file = fileURLToPath(url);
  const query = queryOf(importedURL);
  if (isAsset(file, query)) return { format: 'module', code: assetCode(file, query, 'module'), isUnchanged: true };
  const own = load(file, { source });
  const format: ModuleFormat = query && own.hasChoice ? 'module' : isRequired ? 'commonjs' : own.format;
  return format === own.format ? own : { ...load(file, { source, format }), hasChoice: true };
}

/** After `resetModules`, Node would give a required ES module its old instance. As CommonJS it gets a new one. */
export const isRequiredAfresh = (file: string): boolean =>
  state.generation > 0 && !state.registryLoads && isProjectFile(file);

/** `refusesModules` is asked only about an ES module, and says whether that must be compiled to CommonJS. */
export function loadForRequire(file: string, source: string, refusesModules: () => boolean): Loaded {
  if (isAsset(file)) return { format: 'commonjs', code: assetCode(file, '', 'commonjs'), isUnchanged: true };
  const own = load(file, { source });
  return own.format === 'module' && refusesModules() ? load(file, { source, format: 'commonjs' }) : own;
}
