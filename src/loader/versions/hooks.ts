// Import hooks, in the way that this version of Node allows: in this thread, or in a thread of their own.
import { state } from '../state.js';
import { canRequireModules, hasInThreadHooks } from './features.js';
import { hookImportsInThread, hookMocksInThread } from './in-thread.js';
import { hookInThreadOnDemand } from './in-thread-on-demand.js';
import { importAsEntryPoint } from './main-import.js';
import {
  hookImportsOffThread,
  isImportedOffThread,
  noteRequired,
  sendMocksOffThread,
  syncHooksThread,
} from './off-thread.js';
import { hookEntriesOnDemand, hookOffThreadInWorker, hookOffThreadOnDemand } from './off-thread-on-demand.js';

/** Installs the hooks for provided modules and TypeScript now. */
export const hookImports: () => void = hasInThreadHooks ? hookImportsInThread : hookImportsOffThread;

/** Makes the hooks and `state` agree, where the hooks have a thread and a state of their own. */
export const syncHooks: () => void = hasInThreadHooks ? () => {} : syncHooksThread;

/** Makes later imports follow `state.mocks` as it is now. */
export const applyMocksToImports: () => void = hasInThreadHooks ? hookMocksInThread : sendMocksOffThread;

/** Installs the hooks once code that needs them is loaded. */
export function hookImportsOnDemand(): void {
  if (hasInThreadHooks) hookInThreadOnDemand(process.argv[1]);
  else hookOffThreadOnDemand();
}

/** Installs the hooks if the test files or the `--import` preloads need them. Call it after TypeScript is turned on. */
export function hookImportsForEntries(files: string[], cwd: string): void {
  if (!hasInThreadHooks) hookEntriesOnDemand(files, cwd);
}

export function hookImportsInWorker(): void {
  const { isInternalThread } = require('node:worker_threads') as typeof import('node:worker_threads');
  if (!hasInThreadHooks) hookOffThreadInWorker();
  // Node 22 cannot run in-thread hooks inside its own hooks thread.
  else if (!isInternalThread) hookImportsInThread();
}

/**
 * Whether an ES module in TypeScript that is being required must be compiled to CommonJS, as the hooks thread does not
 * see what a required module imports. If so, a later import of it is led to that same instance.
 */
export function requiresAsCommonJS(file: string): boolean {
  if (hasInThreadHooks || isImportedOffThread(file)) return false;
  noteRequired(file);
  return true;
}

/**
 * For a main file in TypeScript that the CommonJS loader has found to be an ES module. Node goes on to import it, and
 * without hooks would refuse it by its name. Returns true if this Node cannot go on, and the import was started here.
 */
export function takesOverMain(file: string): boolean {
  if (hasInThreadHooks || state.registryLoads) return false;
  hookImportsOffThread();
  if (!canRequireModules) void importAsEntryPoint(file);
  return !canRequireModules;
}
