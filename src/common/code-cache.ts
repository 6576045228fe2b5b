/** What entries/code-cache.ts offers to the bundle that it has started. */
export interface BundleCache {
  /** Evaluates the text of another bundle, from its compiled code if that is kept. */
  compile(name: string, filename: string, source: string): unknown;
  save(): void;
}

/** A parameter of the function that wraps a cached bundle. Other bundles lack it. */
declare const bundleCache: BundleCache | undefined;

/**
 * Keeps V8's compiled code of the bundles for later processes. Call it as the process ends, when most has been compiled.
 * The cache adds no `exit` listener of its own, as a test would see one in some processes and not in others.
 */
export function saveCompiledCode(): void {
  if (typeof bundleCache === 'object') bundleCache.save();
}

/** The value of a bundle that is one expression. */
export function compileBundle(name: string, filename: string, source: string): unknown {
  if (typeof bundleCache === 'object') return bundleCache.compile(name, filename, source);
  const { runInThisContext } = require('node:vm') as typeof import('node:vm');
  return runInThisContext(source, { filename });
}
