// A run as a flat list of results, each with a key that is the same in every run that has the test.

import type { FileName } from '../../account/types.js';
import { fileLabel } from '../../account/words.js';
import { stableName } from '../../tap/fold/stable-name.js';
import { topLevelOf } from '../../tap/fold/top-level.js';
import type { FoldListener, Status, Summary, TestNode } from '../../tap/results.js';
import { failsItself, namesOf } from '../failure.js';
import { createIdentifier, type Identity, standsIn, UNNAMED } from './identity.js';

/** A failure below a SKIP or TODO has that status. `failedBelow` is a parent that fails only through its children. */
export type Outcome = Status | 'failedBelow';

/** Holds no node, so that the diagnostics and the output of a baseline are freed as it is read. */
export interface Result extends Identity {
  readonly outcome: Outcome;
  /** The test file that it is, or is in. */
  readonly file: FileName | null;
  readonly isFile: boolean;
  /** It is a test, and not only a suite or a file around tests, or a failure outside any. */
  readonly isTest: boolean;
  readonly isParent: boolean;
  readonly passedOnRetry: boolean;
  readonly durationMs: number | null;
}

/** A result of the run that is reported. */
export interface ShownResult extends Result {
  readonly node: TestNode;
  /** The names as reports show them. */
  readonly path: readonly string[];
}

/** A point that stands for a fault of a stream or of an account is no test that a later run could lack. */
export const isFaultPoint = (node: TestNode): boolean =>
  !node.ok &&
  node.childCount === 0 &&
  node.durationMs === null &&
  (node.diagnostics.failureType === 'invalidStream' || (node.kind === 'file' && 'message' in node.diagnostics));

function fileOf({ name, diagnostics: { project } }: TestNode): FileName {
  return typeof project === 'string' ? { file: name, project } : { file: name };
}

/** A merge puts the tests of an input under its name, which is no part of theirs. */
const standsForInput = (node: TestNode) => node.kind === 'file' && node.diagnostics.merged_input === true;

function outcomeOf(node: TestNode, excuse: Status | null): Outcome {
  if (!node.failed) return node.status;
  return excuse ?? (failsItself(node) ? 'fail' : 'failedBelow');
}

/** A pass that `--rerun-failures` took from its record has a time of 0, which is not the test's. */
const timeOf = (node: TestNode) =>
  node.durationMs === 0 && 'passed_on_attempt' in node.diagnostics ? null : node.durationMs;

/** What a point inherits from those above it. */
interface Above extends Pick<ShownResult, 'path' | 'file'> {
  readonly names: readonly string[];
  readonly excuse: Status | null;
}

/** Returns a function to call with each top-level node of one run, in order. */
function createWalk(
  childrenOf: (node: TestNode) => readonly TestNode[],
  take: (result: Result, node: TestNode, path: readonly string[]) => void,
): (top: TestNode) => void {
  const identify = createIdentifier();

  function add(node: TestNode, above: Above): Above {
    const path = [...above.path, ...namesOf(node)];
    if (standsForInput(node)) return { ...above, path };
    const ownFile = node.kind === 'file' ? fileOf(node) : null;
    const name = ownFile ? fileLabel(ownFile) : stableName(node).name.trim() || UNNAMED;
    const names = node.group ? [...above.names, node.group, name] : [...above.names, name];
    const file = ownFile ?? above.file;
    const result = {
      ...identify(names),
      outcome: outcomeOf(node, above.excuse),
      file,
      isFile: ownFile !== null,
      isTest: node.counted && !standsIn(node, names),
      isParent: node.childCount > 0,
      passedOnRetry: node.flaky,
      durationMs: timeOf(node),
    };
    take(result, node, path);
    return { path, file, names, excuse: node.status === 'skip' || node.status === 'todo' ? node.status : above.excuse };
  }

  function visit(node: TestNode, above: Above): void {
    if (node.kind === 'coverage' || isFaultPoint(node)) return;
    const own = add(node, above);
    for (const child of childrenOf(node)) visit(child, own);
  }

  return (top) => visit(top, { path: [], file: null, names: [], excuse: null });
}

/** Takes a summary that was folded with `keep: 'all'`. */
export function listResults(summary: Summary): ShownResult[] {
  const results: ShownResult[] = [];
  const walk = createWalk(
    ({ children }) => children,
    (result, node, path) => results.push({ ...result, node, path }),
  );
  for (const node of topLevelOf(summary)) walk(node);
  return results;
}

/** Fills `results` from a fold that keeps no passing node. It holds the nodes of one top-level point at a time. */
export function collectResults(results: Result[]): FoldListener {
  /** By depth: the nodes whose parent is still to come. */
  const waiting: TestNode[][] = [];
  const children = new Map<TestNode, TestNode[]>();
  const walk = createWalk(
    (node) => children.get(node) ?? [],
    (result) => results.push(result),
  );
  return {
    result(node) {
      const [below] = waiting.splice(node.depth + 1);
      if (below) children.set(node, below);
      const siblings = waiting[node.depth] ?? [];
      if (node.depth > 0) {
        siblings.push(node);
        waiting[node.depth] = siblings;
      } else {
        walk(node);
        if (children.size > 0) children.clear();
      }
    },
  };
}
