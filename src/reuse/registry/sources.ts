// Reads what an import names, and tells what kind of module it is. A file is read again only if `stat` shows a change.

import { isBuiltin } from 'node:module';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withoutByteOrderMark } from '../../common/text.js';
import { noteCompiledCode } from '../../loader/compiled-code.js';
import { readFileSync } from '../../loader/files.js';
import { declaredFormat } from '../../loader/format.js';
import { isHandledURL, type Loaded, loadForImport } from '../../loader/pipeline/load.js';
import { noteLoading, state } from '../../loader/state.js';
import { Module } from './node.js';
import { codedError } from './resolve.js';
import { type FileStamp, isUnchanged, stampOf } from './stamps.js';

export interface CommonJSFile {
  path: string;
  loaded: Loaded;
}

export type ModuleSource = (
  | { kind: 'module'; code: string }
  | { kind: 'commonjs'; file: CommonJSFile }
  | { kind: 'json'; value(): unknown }
  | { kind: 'builtin' }
  /** WebAssembly, an addon, or something that Node refuses. */
  | { kind: 'other' }
) & {
  /** Its format follows from more than its own file. */
  dependsOnOthers?: boolean;
};

/** Whether a file that no extension or package gives a format parses as CommonJS. */
export type Detector = (path: string, code: string) => boolean;

const DATA_URL = /^data:([^,;]*)[^,]*?(;base64)?,([^?#]*)/s;
const JAVASCRIPT_EXTENSIONS = new Set(['.js', '.mjs', '.cjs', '']);

const readText = (path: string): string => readFileSync(path, 'utf8');
function readData(url: string): ModuleSource {
  const [, type = '', base64, body = ''] = DATA_URL.exec(url) ?? [];
  const code = Buffer.from(decodeURIComponent(body), base64 ? 'base64' : 'utf8').toString();
  if (/^\s*(?:text|application)\/javascript\s*$/i.test(type)) return { kind: 'module', code };
  return type === 'application/json' ? { kind: 'json', value: () => JSON.parse(code) } : { kind: 'other' };
}

function readByPipeline(url: string, path: string): ModuleSource {
  const loaded = loadForImport(url, { isRequired: path in Module._cache });
  const { format, code, hasChoice: dependsOnOthers } = loaded;
  return format === 'module'
    ? { kind: format, code, dependsOnOthers }
    : { kind: format, file: { path, loaded }, dependsOnOthers };
}

function readJavaScript(path: string, isCommonJS: Detector): ModuleSource {
  const code = readText(path);
  const format = declaredFormat(path) ?? (isCommonJS(path, code) ? 'commonjs' : 'module');
  if (format === 'module') return { kind: 'module', code: withoutByteOrderMark(code) };
  return { kind: 'commonjs', file: { path, loaded: { format, code, isUnchanged: true } } };
}

/** `import` and `require` share the value of a JSON file, unless the URL has a query. */
function readJSON(url: string, path: string): ModuleSource {
  const parse = () => JSON.parse(withoutByteOrderMark(readText(path)));
  return { kind: 'json', value: url.includes('?') ? parse : () => Module._load(path, undefined, false) };
}

function readFile(url: string, path: string, isCommonJS: Detector): ModuleSource {
  if (JAVASCRIPT_EXTENSIONS.has(extname(path))) return readJavaScript(path, isCommonJS);
  return extname(path) === '.json' ? readJSON(url, path) : { kind: 'other' };
}

/** Tests probe for a module of a newer Node, or of another runtime, and expect these codes. */
function unknownURL(url: string): Error {
  if (url.startsWith('node:')) return codedError('ERR_UNKNOWN_BUILTIN_MODULE', `No such built-in module: ${url}`);
  const message = `Only URLs with a scheme in: file, data, and node are supported by the default ESM loader. Received protocol '${new URL(url).protocol}'`;
  return codedError('ERR_UNSUPPORTED_ESM_URL_SCHEME', message);
}

export class Sources {
  readonly #kept = new Map<string, { path: string; stamp: FileStamp; isHandled: boolean; source: ModuleSource }>();

  constructor(private readonly isCommonJS: Detector) {}

  read(url: string): ModuleSource {
    if (isBuiltin(url)) return { kind: 'builtin' };
    if (url.startsWith('data:')) return readData(url);
    if (!url.startsWith('file:')) throw unknownURL(url);
    const key = state.stagesKey + url;
    const kept = this.#kept.get(key);
    const path = kept?.path ?? fileURLToPath(url);
    noteLoading(path);
    const isHandled = isHandledURL(url);
    if (isHandled) noteCompiledCode();
    if (isHandled && path in Module._cache) return readByPipeline(url, path);
    const stamp = stampOf(path);
    if (kept?.isHandled === isHandled && isUnchanged(kept.stamp, stamp)) return kept.source;
    const source = isHandled ? readByPipeline(url, path) : readFile(url, path, this.isCommonJS);
    if (!source.dependsOnOthers) this.#kept.set(key, { path, stamp, isHandled, source });
    return source;
  }
}
