// Node's own loader, for a running file that needs what the registry cannot give, such as loader hooks or WebAssembly.
// It never forgets a module, so the process is retired afterwards.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CommonJSModule } from '../../loader/commonjs-loader.js';
import { startFolder } from '../../loader/files.js';
import { IMPORTER_NAME } from '../../loader/import-from.js';
import { state } from '../../loader/state.js';
import { hasInThreadHooks } from '../../loader/versions/features.js';
import { hookImports } from '../../loader/versions/hooks.js';
import { hookOffThreadOnDemand } from '../../loader/versions/off-thread-on-demand.js';
import { redirectImports } from '../../loader/versions/redirect-imports.js';
import { bySource } from './compiled.js';
import type { ImportAttributes } from './module-wrap.js';
import { compileByNode, runAsFile } from './node.js';
import type { ModuleSource } from './sources.js';

/** Thrown for a module that only Node's loader can deal with. Nothing of its graph has run. The message is the cause. */
export class NeedsNodeLoader extends Error {}

const REGISTERS_HOOKS =
  /\b[mM]odule\.register(?:Hooks)?\b|\bregister(?:Hooks)?\b[^{}]*\}\s*from\s*['"](?:node:)?module['"]/;
const verdicts = bySource<boolean>();

/**
 * Node's loader knows nothing of the registry's ES modules, and would evaluate them a second time. So a graph that looks
 * as if it will register hooks is left to Node before any of it runs. A wrong yes costs only a process.
 */
export function mayRegisterHooks(url: string, source: ModuleSource): boolean {
  const code = source.kind === 'module' ? source.code : source.kind === 'commonjs' ? source.file.loaded.code : '';
  return verdicts(url, code, () => REGISTERS_HOOKS.test(code));
}

/** Sets up what a process of one file has. A thread for hooks waits until something is imported. */
export function prepareNodeLoader(): void {
  state.registryLoads = false;
  if (hasInThreadHooks) hookImports();
  else hookOffThreadOnDemand();
}

/** Without hooks in this thread, no hook sees what a required ES module imports. */
export function compileHandedOver(module: CommonJSModule, source: string, filename: string, format?: string): unknown {
  return compileByNode.call(module, hasInThreadHooks ? source : redirectImports(source), filename, format);
}

/** Resolves to the namespace. */
export function importByNode(specifier: string, parentURL: string, attributes: ImportAttributes): Promise<object> {
  hookImports();
  const parent = parentURL.startsWith('file:') ? fileURLToPath(parentURL) : join(startFolder, IMPORTER_NAME);
  const { exports: load } = runAsFile(parent, 'module.exports = (specifier, options) => import(specifier, options);');
  return load(specifier, { with: attributes });
}
