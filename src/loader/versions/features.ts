// What this Node can do. Each answer comes from the running Node, never from its version number.
import NodeModule = require('node:module');

import { compileFunction } from 'node:vm';
import { attempt } from '../../common/errors.js';
import { Module } from '../commonjs-loader.js';
import type { ModuleFormat } from '../format.js';
import { once } from '../state.js';

/** `module.registerHooks`, in Node 22.15 and later. Without it, import hooks need a thread. */
export const hasInThreadHooks = typeof NodeModule.registerHooks === 'function';

/** Whether `require` loads ES modules. It does not before Node 22.12, apart from 20.19 and later. */
export const canRequireModules = process.features.require_module === true;

/** Whether V8 has `using` declarations, as it does from Node 24. */
export const hasUsing = (): boolean =>
  once('using', () => attempt(() => compileFunction('using a = null')) !== undefined);

/** The third argument of `_compile`. In the first releases of Node 22, any value means an ES module. */
export const formatArgument = (format: ModuleFormat): ModuleFormat | undefined =>
  format === 'module' || 'require_module' in process.features ? format : undefined;

/** Found only in the source of Node's own handlers, which can call its internal functions. */
const NODE_HANDLER = /\b(?:loadSource|getMaybeCachedSource)\(|^function loadESMFromCJS\(/;

/**
 * Node 23.6 to 24.2, and 22 with `--experimental-strip-types`, put handlers for TypeScript in `require.extensions`,
 * where they would be taken for another loader's. Later releases have none.
 */
export function removeNodeTypeScriptExtensions(): void {
  const handlers = Module._extensions;
  const isNodes = (extension: string) => NODE_HANDLER.test(String(handlers[extension]));
  for (const extension of ['.ts', '.cts'].filter(isNodes)) delete handlers[extension];
  // Those releases refuse an `.mts` file that has no handler.
  if (isNodes('.mts')) handlers['.mts'] = handlers['.js'];
}

/** Keeps V8's code for the modules that Node compiles from now on. Before Node 22.8 it does nothing. */
export const enableCompileCache: (folder: string) => unknown = NodeModule.enableCompileCache ?? (() => {});
