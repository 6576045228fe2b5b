// Before Node 22.15, import hooks cost a thread, and never apply to an ES module that is required. So each source
// is looked at as Node reads it, before Node resolves what it imports: its leading imports are redirected in the text,
// and the thread starts only if something is left that needs it.
import fs = require('node:fs');
import NodeModule = require('node:module');

import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Module } from '../commonjs-loader.js';
import { isInPackage, isOwnFile } from '../files.js';
import { startsWithImport } from '../format.js';
import { IMPORTER_NAME, isImporter } from '../import-from.js';
import { intercept } from '../intercept.js';
import { flagValues, hasFlag } from '../node-flags.js';
import { compilesTypeScript, noteLoading, once, state } from '../state.js';
import { isCalledFrom } from './caller.js';
import { mayBeTypeScript, needsHooks } from './needs-hooks.js';
import { hookImportsOffThread } from './off-thread.js';
import { redirectImports } from './redirect-imports.js';

const { _load: loadByNode } = Module;

/**
 * A required ES module may import `node:test` below other statements, which neither the hooks nor `redirectImports`
 * reach. Named imports of a built-in module copy its exports at the first import, so those are replaced beforehand.
 */
function overwriteNamedExports(): void {
  const builtin = loadByNode('node:test') as object;
  const provided = state.provided.get('node:test') as () => Record<string, unknown>;
  for (const name of Object.keys(builtin)) {
    Object.defineProperty(builtin, name, { configurable: true, enumerable: true, get: () => provided()[name] });
  }
}

/** The source to evaluate. */
function prepare(source: string, file: string): string {
  if (isOwnFile(file) || isImporter(file)) return source;
  noteLoading(file);
  const mentionsProvided = [...state.provided.keys()].some((specifier) => source.includes(specifier));
  // Packages are most of what a process loads, and few of them declare tests.
  if (!mentionsProvided && isInPackage(file)) return source;
  const redirected = mentionsProvided ? redirectImports(source) : source;
  if (needsHooks(redirected, file)) {
    if (mentionsProvided) once('named exports', overwriteNamedExports);
    hookImportsOffThread();
  }
  return redirected;
}

type Read = (...args: never[]) => unknown;

/** Node's loader reads with a URL and no options. */
function watchReads<Reader extends Read>(read: Reader): Reader {
  function apply(target: Reader, receiver: unknown, args: unknown[]): unknown {
    const result = Reflect.apply(target, receiver, args);
    const [url] = args;
    if (args.length !== 1 || !(url instanceof URL) || /\.(?:json|wasm)$/.test(url.pathname)) return result;
    // Anyone but Node's ES module loader must get a file as it is.
    if (!isCalledFrom(/node:internal\/modules\/esm\/load:/, apply)) return result;
    const finish = (content: Buffer) => Buffer.from(prepare(content.toString(), fileURLToPath(url)));
    return result instanceof Promise ? result.then(finish) : finish(result);
  }
  return new Proxy(read, { apply });
}

/** Gives `LoadContext` its `importedURL`. It is registered after the user's hooks, and so runs before them. */
const NOTING_HOOK =
  'data:text/javascript,export const load = (url, context, next) => next(url, { ...context, importedURL: url });';

/** Once anyone has started the hooks thread, Node reads imported files there, where `watchReads` cannot see them. */
function followOtherHooks(): void {
  NodeModule.register = new Proxy(NodeModule.register, {
    apply(register, receiver, args) {
      const isOwn = args[0] instanceof URL && args[0].href.startsWith(pathToFileURL(__dirname).href);
      hookImportsOffThread({ isShared: !isOwn });
      Reflect.apply(register, receiver, args);
      if (!isOwn && compilesTypeScript()) register(NOTING_HOOK);
    },
  });
}

export function hookOffThreadOnDemand(): void {
  followOtherHooks();
  intercept(
    '_compile',
    'hooks on demand',
    (next) =>
      function (source, file, format) {
        return next.call(this, prepare(source, file), file, format);
      },
  );
  fs.readFileSync = watchReads(fs.readFileSync);
  fs.promises.readFile = watchReads(fs.promises.readFile);
}

/**
 * Starts the thread at once where `watchReads` would come too late: Node refuses to import a TypeScript entry before
 * reading it, and under `--loader` it reads in the hooks thread. `files` are the test files or the main file.
 */
export function hookEntriesOnDemand(files: string[], cwd: string): void {
  const importer = join(cwd, IMPORTER_NAME);
  const hasTypeScript =
    compilesTypeScript() && [...flagValues('--import'), ...files].some((entry) => mayBeTypeScript(entry, importer));
  const isShared = hasFlag('--experimental-loader');
  const [, main] = process.argv;
  const startsWithRequire = files.every((file) => file === main) && !startsWithImport(main);
  if (isShared || (hasTypeScript && !startsWithRequire)) hookImportsOffThread({ isShared });
}

/** Preloads also run in Node's hooks thread. That has no main file, so waiting for `runMain` leaves it alone. */
export function hookOffThreadInWorker(): void {
  const { runMain } = Module;
  Module.runMain = function (...args) {
    Module.runMain = runMain;
    hookOffThreadOnDemand();
    hookEntriesOnDemand([String(args[0])], process.cwd());
    return runMain.apply(this, args);
  };
}
