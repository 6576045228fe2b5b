// Compiles with esbuild, for the files that oxc cannot compile.
import type { Message, TransformOptions } from 'esbuild';
import { attempt } from '../../common/errors.js';
import { isTypeScript } from '../../common/paths.js';
import { applyEdits, decoded, encoded, type Mapped, type Mappings } from '../../syntax/edits.js';
import { parseJavaScript } from '../../syntax/parse.js';
import { once } from '../state.js';
import { hasUsing } from '../versions/features.js';
import { syntaxError } from './errors.js';
import type { CompilerInput } from './javascript.js';

const { env } = process;

/** With this variable, esbuild runs a short process for each file. Otherwise it would leave a thread in the test's. */
function loadWithoutThread(): typeof import('esbuild') {
  const before = env.ESBUILD_WORKER_THREADS;
  env.ESBUILD_WORKER_THREADS = '0';
  try {
    return require('esbuild');
  } finally {
    if (before === undefined) delete env.ESBUILD_WORKER_THREADS;
    else env.ESBUILD_WORKER_THREADS = before;
  }
}

/** esbuild starts its process with `execFileSync`, which the test that imports the file may have mocked. */
function withRealExec<Result>(run: () => Result): Result {
  const library = require('node:child_process') as typeof import('node:child_process');
  const { execFileSync: present, spawnSync } = library;
  if (Function.prototype.toString.call(present).includes('spawnSync(')) return run();
  Reflect.set(library, 'execFileSync', (...args: Parameters<typeof spawnSync>) => spawnSync(...args).stdout);
  try {
    return run();
  } finally {
    Reflect.set(library, 'execFileSync', present);
  }
}

function errorOf(file: string, { text, location }: Message): SyntaxError {
  // esbuild counts columns in bytes.
  const before = Buffer.from(location?.lineText ?? '').subarray(0, location?.column);
  return syntaxError(text, file, location ? { line: location.line, column: before.toString().length + 1 } : undefined);
}

/** The second source of a map. Reports leave out the frames in it, as they do Node's own. */
export const HELPERS_SOURCE = 'node:internal/tsr/helpers';

/** The helpers come before the first line that the map knows. Their frames would pass for lines of the user's file. */
function withHelpersMapped(map: Mappings): Mappings {
  const lines = decoded(map);
  const first = lines.findIndex((segments) => segments.length > 0);
  return { names: map.names, mappings: encoded(lines.map((line, index) => (index < first ? [[0, 1, 0, 0]] : line))) };
}

/** Names that esbuild's own code may use, so that a variable of the user's has a true need of another. */
const isTaken = (name: string): boolean => name in globalThis || /^(?:_|jsx|Fragment$|createElement$)/.test(name);

/** esbuild numbers a name that shadows another, which changes the `name` of a function or a class. This undoes that. */
function withOriginalNames(output: Mapped, source: string): Mapped {
  const renamed = output.map.names.filter((name) => !isTaken(name));
  const edits = Array.from(output.code.matchAll(/[\p{ID_Continue}$]+/gu)).flatMap(({ 0: word, index }) => {
    const name = /\d$/.test(word) && renamed.find((each) => word.startsWith(each) && +word.slice(each.length) > 1);
    return name && !source.includes(word) ? { start: index, end: index + word.length, text: name } : [];
  });
  const restored = applyEdits(output, edits);
  // In sloppy mode, esbuild makes two variables of a function in a block, and they must differ.
  return edits.length > 0 && attempt(() => parseJavaScript(restored.code)) ? restored : output;
}

/** esbuild takes only Node's `Uint8Array` for bytes, and the environment `jsdom` has put its own in that global. */
function transform(source: string, options: TransformOptions): { code: string; map: string } {
  const present = Object.getOwnPropertyDescriptor(globalThis, 'Uint8Array');
  Reflect.defineProperty(globalThis, 'Uint8Array', { value: Object.getPrototypeOf(Buffer) });
  try {
    return withRealExec(() => once('esbuild', loadWithoutThread).transformSync(source, options));
  } finally {
    if (present) Reflect.defineProperty(globalThis, 'Uint8Array', present);
  }
}

export function runEsbuild({ source, file, options }: CompilerInput): Mapped {
  try {
    const { code, map } = transform(source, {
      loader: !isTypeScript(file) ? 'jsx' : file.endsWith('x') ? 'tsx' : 'ts',
      tsconfigRaw: { compilerOptions: options } as TransformOptions['tsconfigRaw'],
      supported: { decorators: false, 'import-assertions': false, using: hasUsing() },
      sourcemap: 'external',
      sourcesContent: false,
      charset: 'utf8',
      logLevel: 'silent',
    });
    return withOriginalNames({ code, map: withHelpersMapped(JSON.parse(map)) }, source);
  } catch (error) {
    const [message] = (error as { errors?: Message[] }).errors ?? [];
    throw message ? errorOf(file, message) : error;
  }
}
