// The one definition of what may change the result of a test file. Its inputs are what it imports, and what it was seen
// to use. Where code may use files and nothing shows which, they are everything in the checkout.
//
// git (`--changed`), a record (`--failed`, `--rerun-failures`) and the watcher only say whether a path has changed.
import type { Dependencies, GraphNode } from '../graph/graph.js';
import { Reach } from '../graph/reach.js';
import { affectsEveryTest } from './setup.js';
import type { Change, Uses } from './uses.js';

export interface Inputs {
  readonly imports: Dependencies;
  /** Those of a run of the file's present code. Absent when there has been none. */
  readonly uses?: Uses;
  /** Any file is an input. */
  readonly isUnbounded: boolean;
}

/** `isWhole`: all the file's tests ran, so `uses` lacks none of theirs. */
export function inputsOf(imports: Dependencies, uses?: Uses, isWhole = true): Inputs {
  const isSeen = imports.reach === Reach.open && isWhole && uses?.isComplete === true;
  return { imports, uses, isUnbounded: imports.reach !== Reach.closed && !isSeen };
}

/** A change that is among a file's inputs, and in what way. */
export interface Effect {
  readonly path: string;
  readonly as: 'setup' | 'import' | 'use' | 'anything';
}

/** Gives the function that finds the first of the changes among a file's inputs. */
export function effectOf(changes: readonly Change[]): (inputs: Inputs) => Effect | undefined {
  const setup = changes.find(({ path }) => affectsEveryTest(path));
  if (setup) return () => ({ path: setup.path, as: 'setup' });
  const changed = new Set(changes.map(({ path }) => path));
  // Test files share most of their nodes.
  const byNode = new Map<GraphNode, string | undefined>();

  function changeIn(node: GraphNode): string | undefined {
    const [few, many] = changed.size < node.paths.size ? [changed, node.paths] : [node.paths, changed];
    if (!byNode.has(node))
      byNode.set(
        node,
        [...few].find((path) => many.has(path)),
      );
    return byNode.get(node);
  }

  return ({ imports, uses, isUnbounded }) => {
    for (const node of imports.nodes) {
      const path = changeIn(node);
      if (path) return { path, as: 'import' };
    }
    // Node reads a package.json in native code, so no process is seen to use one.
    const isManifest = ({ path }: Change) => imports.reach !== Reach.closed && /[\\/]package\.json$/.test(path);
    const used = changes.find((change) => isManifest(change) || uses?.isAffectedBy(change));
    if (used) return { path: used.path, as: 'use' };
    return isUnbounded && changes[0] ? { path: changes[0].path, as: 'anything' } : undefined;
  };
}

/** Completes a sentence about the test file, for `--list`. `name` is that of the effect's path. */
export const effectInWords = ({ as }: Effect, name: string): string =>
  as === 'anything' ? `may use any file, and ${name} changed` : `depends on ${name}, which changed`;

/** Each node once. */
export const nodesOf = (tests: Iterable<Dependencies>): Set<GraphNode> =>
  new Set([...new Set(tests)].flatMap(({ nodes }) => [...nodes]));
