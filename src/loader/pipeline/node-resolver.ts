// Node's algorithm for resolving an import, in a port that takes any conditions and calls no hooks.
import { flagValues, hasFlag } from '../node-flags.js';
import { withoutMocks } from '../without-mocks.js';

/** How a module asks for another. It is also the condition that a package's `exports` knows it by. */
export type RequestKind = 'import' | 'require';

/** Gives a URL, or throws Node's error. */
export function resolveByNodeRules(request: string, parentURL: string, kind: RequestKind, more: string[] = []): string {
  const conditions = new Set(['node', kind, 'module-sync', 'node-addons', ...flagValues('--conditions'), ...more]);
  return withoutMocks(() => {
    const { moduleResolve } = require('import-meta-resolve') as typeof import('import-meta-resolve');
    return moduleResolve(request, new URL(parentURL), conditions, hasFlag('--preserve-symlinks')).href;
  });
}
