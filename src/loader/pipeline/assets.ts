// Modules that stand for style sheets, images and other files that are not code, as a bundler would make them.
import { basename } from 'node:path';
import { relativePath } from '../../common/paths.js';
import { hashOf } from '../compiler/cache.js';
import { readFileSync } from '../files.js';
import type { ModuleFormat } from '../format.js';
import { state } from '../state.js';

const STYLE = /\.(?:css|less|p(?:ost)?css|s[ac]ss|sss|styl(?:us)?)$/;
const CSS_MODULE = /\.module\.\w+$/;
const MEDIA =
  /\.(?:a?png|avif|bmp|cur|gif|ico|jfif|p?jpe?g|jxl|pjp|svg|webp|aac|flac|m4a|mov|mp[34]|ogg|opus|vtt|wav|webm|eot|[ot]tf|woff2?|pdf|txt|webmanifest)$/i;

/** `?raw` asks for the text of any file, and `?url` for its path. */
const kindOf = (query: string): string | undefined => /[?&](raw|url|inline)(?:&|$)/.exec(query)?.[1];

export const isStyleSheet = (file: string): boolean => STYLE.test(file);

export const isAsset = (file: string, query = ''): boolean =>
  state.stages?.assets !== undefined && (STYLE.test(file) || MEDIA.test(file) || kindOf(query) !== undefined);

/** Any name is a class, as no style sheet is read. */
function classesOf(path: string, pattern: string): string {
  const className = pattern.replaceAll('[hash]', hashOf(path)).replaceAll('[name]', basename(path).split('.')[0] ?? '');
  const named = `${JSON.stringify(className)}.split('[local]').join(name)`;
  const isClass = `typeof name === 'string' && name !== '__esModule' && name !== 'then'`;
  return `new Proxy({}, { get: (target, name) => (${isClass} ? ${named} : undefined) })`;
}

function valueFor(file: string, query: string): string {
  const { root = '', className = '' } = state.stages?.assets ?? {};
  const path = `/${relativePath(root, file)}`;
  const kind = kindOf(query);
  if (kind === 'raw') return JSON.stringify(readFileSync(file, 'utf8'));
  if (kind === 'url' || !STYLE.test(file)) return JSON.stringify(path);
  return CSS_MODULE.test(file) && !kind ? classesOf(path, className) : '""';
}

/** The code of the module. The sourceURL keeps it out of coverage. */
export const assetCode = (file: string, query: string, format: ModuleFormat): string =>
  `${format === 'module' ? 'export default' : 'module.exports ='} ${valueFor(file, query)};\n//# sourceURL=tsr:asset`;
