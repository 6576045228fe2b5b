// Node's own loader, for a running file that needs what the registry cannot give, such as a hooks thread or WebAssembly.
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
import { interceptCalls } from '../guard/calls.js';
import { type ImportAttributes, ModuleWrap } from './module-wrap.js';
import { compileByNode, runAsFile } from './node.js';

/** Thrown for a module that only Node's loader can deal with. Nothing of its graph has run. The message is the cause. */
export class NeedsNodeLoader extends Error {}

/** The methods by which Node's loader runs a module and reads its exports. */
const RUNNING_METHODS = ['evaluate', 'evaluateSync', 'getNamespace', 'getNamespaceSync'];

/**
 * Node's loader knows nothing of the registry's ES modules, and would evaluate them a second time. It still compiles its
 * own copies, but wherever it links to one or runs one, the registry's module of that URL takes its place.
 */
function lendModules(find: (url: string) => ModuleWrap | undefined): void {
  const lent = (wrap: unknown) => find((wrap as ModuleWrap).url) ?? wrap;
  const { prototype } = ModuleWrap;
  for (const method of RUNNING_METHODS)
    interceptCalls(prototype, method, (original, self, args) => original.apply(lent(self), args));
  interceptCalls(prototype, 'link', (original, self, args) =>
    original.apply(self, [...args.slice(0, -1), Array.from(args.at(-1) as ArrayLike<ModuleWrap>, lent)]),
  );
}

/** Sets up what a process of one file has. A thread for hooks waits until something is imported. */
export function prepareNodeLoader(findLoaded: (url: string) => ModuleWrap | undefined): void {
  lendModules(findLoaded);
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
