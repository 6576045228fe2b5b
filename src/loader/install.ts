// Makes every way of reaching `node:test` lead to tsr's harness, and lets the process load TypeScript.

import { enablePipeline } from './enable.js';
import { shareTypeScriptWithForks } from './forks.js';
import { hookRequire } from './require-hook.js';
import { once, type ProvidedModules, state } from './state.js';
import { hookImports, hookImportsForEntries, hookImportsInWorker, hookImportsOnDemand } from './versions/hooks.js';
import { skipPreloadsInOwnThread } from './versions/off-thread.js';

export { useStages } from './enable.js';

export interface LoaderOptions {
  modules: ProvidedModules;
  /** The test files. */
  entries: string[];
  cwd: string;
}

function provide(modules: ProvidedModules): void {
  for (const [specifier, exports] of Object.entries(modules)) state.provided.set(specifier, exports);
  hookRequire();
}

export function installLoader({ modules, entries, cwd }: LoaderOptions): void {
  provide(modules);
  // A process may have both of tsr's preloads, as when a test runs tsr with its own `process.execArgv`.
  once('loader', () => {
    hookImportsOnDemand();
    enablePipeline();
    shareTypeScriptWithForks();
  });
  hookImportsForEntries(entries, cwd);
}

/** Provides further modules to whatever Node or the warm registry loads from now on. Returns what withdraws them. */
export function provideToPackages(modules: ProvidedModules): () => void {
  provide(modules);
  if (!state.registryLoads) hookImports();
  return () => {
    for (const specifier of Object.keys(modules)) state.provided.delete(specifier);
  };
}

/** The same for a worker thread. It runs the user's `--require` preloads too, which may be TypeScript. */
export function installLoaderInThread(modules: ProvidedModules = {}): void {
  provide(modules);
  once('loader', () => {
    skipPreloadsInOwnThread();
    enablePipeline();
    shareTypeScriptWithForks();
    hookImportsInWorker();
  });
}

/** A worker's `chdir` is a stub that says so. Asking `node:worker_threads` would load thirty modules. */
export const isInThread = (): boolean => 'disabled' in process.chdir;

/** For a process that a test has forked, and its threads: TypeScript, and Node's own `node:test`. */
export function installLoaderInChild(): void {
  if (isInThread()) installLoaderInThread();
  else installLoader({ modules: {}, entries: process.argv.slice(1, 2), cwd: process.cwd() });
}
