// Node's own module loading, taken before the registry patches it, and the parts of it that need a flag.
import vm = require('node:vm');

import { type CommonJSModule, Module as Loader } from '../../loader/commonjs-loader.js';
import { importFrom } from '../../loader/import-from.js';

export type ModuleCache = Record<string, CommonJSModule | undefined>;

export const Module = Loader as typeof Loader & {
  _cache: ModuleCache;
  _findPath: unknown;
  _pathCache: Record<string, string>;
  _resolveLookupPaths(request: string, parent: CommonJSModule): string[] | null;
  wrap(source: string): string;
};

export const { getBuiltinModule } = process;
export const { Script, SourceTextModule, compileFunction } = vm;
export const { runInThisContext } = Script.prototype;
export const { _compile: compileByNode } = Module.prototype;

/** Older versions of Node read an imported ES module asynchronously, so the event loop turns before it runs. */
export const importTakesATurn = !('linkRequests' in SourceTextModule.prototype);

/** Node 26 evaluates a main ES module synchronously, unless it has a top-level await or follows an `--import`. */
export const evaluatesMainAtOnce = String(Module.runMain).includes('importForEntryPoint');

/** Runs `code` with Node's loader as if it were the CommonJS file at `filename`, out of sight of coverage. */
export function runAsFile(filename: string, code: string): NodeJS.Module {
  const module = new Module(filename);
  compileByNode.call(module, `${code}\n//# sourceURL=tsr:registry`, filename, 'commonjs');
  return module;
}

/** Node's `import.meta`, whose `resolve` takes a parent under `--experimental-import-meta-resolve`. */
export interface NodeImportMeta {
  main?: boolean;
  resolve(specifier: string, parentURL: string): string;
}

export async function nodeImportMeta(): Promise<NodeImportMeta> {
  const url = 'data:text/javascript,export default import.meta';
  return (await importFrom(url, __dirname)).default as NodeImportMeta;
}
