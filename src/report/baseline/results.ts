// A run as a flat list of results, each with a key that is the same in every run that has the test.
import type { FileName } from '../../account/types.js';
import { topLevelOf } from '../../tap/fold/top-level.js';
import type { Status, Summary, TestNode } from '../../tap/results.js';
import { failsItself, namesOf } from '../failure.js';
import { stableName } from '../junit/stable-name.js';

/** A failure below a SKIP or TODO has that status. `failedBelow` is a parent that fails only through its children. */
export type Outcome = Status | 'failedBelow';

export interface Result {
  /** JSON of the stable names from the top down, after the number of earlier results that have the same ones. */
  readonly key: string;
  /** The names as reports show them. */
  readonly path: readonly string[];
  readonly node: TestNode;
  readonly outcome: Outcome;
  /** The test file that it is, or is in. */
  readonly file: FileName | null;
}

const UNNAMED = 'unnamed test';

/** The stable names in a key. */
export const namesInKey = (key: string): string[] => JSON.parse(key.slice(key.indexOf('[')));

/** The names to show for a test of which only the key is left. A nameless test goes by its number. */
export function pathOfKey(key: string): string[] {
  const names = namesInKey(key);
  return names.at(-1) === UNNAMED ? names.with(-1, `${UNNAMED} ${Number.parseInt(key, 10) + 1}`) : names;
}

/** A point that stands for a fault of a stream or of an account is no test that a later run could lack. */
export const isFaultPoint = (node: TestNode): boolean =>
  !node.ok &&
  node.childCount === 0 &&
  node.durationMs === null &&
  (node.diagnostics.failureType === 'invalidStream' || (node.kind === 'file' && 'message' in node.diagnostics));

/** Two named projects may run one file, and their tests are not the same tests. */
export const fileTitle = ({ file, project }: FileName): string => (project ? `[${project}] ${file}` : file);

function fileOf({ name, diagnostics: { project } }: TestNode): FileName {
  return typeof project === 'string' ? { file: name, project } : { file: name };
}

/** A merge puts the tests of an input under its name, which is no part of theirs. */
const standsForInput = (node: TestNode) => node.kind === 'file' && node.diagnostics.merged_input === true;

function outcomeOf(node: TestNode, excuse: Status | null): Outcome {
  if (!node.failed) return node.status;
  return excuse ?? (failsItself(node) ? 'fail' : 'failedBelow');
}

/** What a point inherits from those above it. */
interface Above extends Pick<Result, 'path' | 'file'> {
  readonly names: readonly string[];
  readonly excuse: Status | null;
}

export function listResults(summary: Summary): Result[] {
  const results: Result[] = [];
  const uses = new Map<string, number>();

  function add(node: TestNode, above: Above): Above {
    const path = [...above.path, ...namesOf(node)];
    if (standsForInput(node)) return { ...above, path };
    const ownFile = node.kind === 'file' ? fileOf(node) : null;
    const name = ownFile ? fileTitle(ownFile) : stableName(node).name.trim() || UNNAMED;
    const names = node.group ? [...above.names, node.group, name] : [...above.names, name];
    const text = JSON.stringify(names);
    const earlier = uses.get(text) ?? 0;
    uses.set(text, earlier + 1);
    const file = ownFile ?? above.file;
    results.push({ key: earlier + text, path, node, outcome: outcomeOf(node, above.excuse), file });
    return { path, file, names, excuse: node.status === 'skip' || node.status === 'todo' ? node.status : above.excuse };
  }

  function visit(node: TestNode, above: Above): void {
    if (node.kind === 'coverage' || isFaultPoint(node)) return;
    const own = add(node, above);
    for (const child of node.children) visit(child, own);
  }

  for (const node of topLevelOf(summary)) visit(node, { path: [], file: null, names: [], excuse: null });
  return results;
}
