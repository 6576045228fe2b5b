// A file's part of the stream, read back into a tree so that several runs of the file can be reported as one.
import { isMapping } from '../../common/objects.js';
import type { AttemptDiagnostics, ErrorDiagnostics, PointDiagnostics } from '../../tap/diagnostics.js';
import { createReader } from '../../tap/parse/reader.js';
import { commentLines, planLine, pointLines, subtestLine, versionLine } from '../../tap/writer.js';
import type { FileRun } from '../run-task.js';

export interface PointTree {
  readonly ok: boolean;
  readonly name: string;
  readonly directive?: 'skip' | 'todo' | null;
  readonly reason?: string | null;
  diagnostics: PointDiagnostics;
  readonly children: readonly PointTree[];
  /** Only a file has any: the remarks on another producer's TAP. */
  readonly comments?: readonly string[];
}

/** Another producer may use one of tsr's keys for something else, as in `attempts: 2`. */
const mappingsIn = <Item>(list: readonly Item[] | undefined): Item[] =>
  Array.isArray(list) ? list.filter((item): boolean => isMapping(item)) : [];

export const attemptsOf = ({ diagnostics }: PointTree): AttemptDiagnostics[] => mappingsIn(diagnostics.attempts);

/** Empties the run's section. */
export function takeTree({ section, point }: FileRun): PointTree {
  /** By depth, the points whose parent has not come yet. */
  const levels: PointTree[][] = [];
  const comments: string[] = [];
  const reader = createReader((event) => {
    if (event.type === 'comment') comments.push(event.text);
    if (event.type !== 'point') return;
    const { depth, ok, directive, reason } = event;
    const { exact_name: exactName, ...diagnostics }: PointDiagnostics = event.diagnostics;
    const name = typeof exactName === 'string' ? exactName : event.name;
    const [children = []] = levels.splice(depth + 1);
    levels[depth] ??= [];
    levels[depth].push({ ok, name, directive, reason, diagnostics, children });
  });
  reader.write(versionLine());
  for (let tap = section.take(); tap; tap = section.take()) reader.write(tap);
  reader.end();
  return { ...point, diagnostics: { ...point.diagnostics }, children: levels[1] ?? [], comments };
}

function writeChildren(
  { name, children, comments = [] }: PointTree,
  depth: number,
  write: (tap: string) => void,
): void {
  if (children.length + comments.length === 0) return;
  write(subtestLine(depth, name));
  for (const [index, child] of children.entries()) {
    writeChildren(child, depth + 1, write);
    write(pointLines({ ...child, depth: depth + 1, id: index + 1 }));
  }
  for (const comment of comments) write(commentLines(depth + 1, comment));
  write(planLine(depth + 1, children.length));
}

/** The run, with the tree in its emptied section and as its point. */
export function withTree(run: FileRun, tree: PointTree): FileRun {
  writeChildren(tree, 0, run.section.write);
  return { ...run, point: tree };
}

export const hasFailed = ({ ok, directive }: PointTree): boolean => !ok && !directive;

/** Its own errors: none when it passed, or failed only through its children. */
export function errorsOf(tree: PointTree): ErrorDiagnostics[] {
  if (!hasFailed(tree)) return [];
  const { message, name, code, failureType, hook, operator, expected, actual, also } = tree.diagnostics;
  const { inspected, properties, at, stack, cause, errors } = tree.diagnostics;
  if (message === undefined && tree.children.some(hasFailed)) return [];
  const comparison = { operator, expected, actual, inspected };
  const details = { name, code, failureType, hook, ...comparison, properties, at, stack, cause, errors };
  return [{ message: message ?? 'not ok', ...details }, ...mappingsIn(also)];
}

/** Adds errors to a point as an earlier attempt. */
export function addAttempt(tree: PointTree, from: PointTree, errors: ErrorDiagnostics[]): void {
  const attempt = { duration_ms: from.diagnostics.duration_ms ?? 0, errors };
  tree.diagnostics = { ...tree.diagnostics, attempts: [attempt, ...attemptsOf(tree)] };
}

/** The children under keys that are the same in each run: their names, and a count for those that share a name. */
export function keyedChildren(tree: PointTree | undefined): Map<string, PointTree> {
  const seen = new Map<string, number>();
  return new Map(
    tree?.children.map((child) => {
      const occurrence = seen.get(child.name) ?? 0;
      seen.set(child.name, occurrence + 1);
      return [`${occurrence} ${child.name}`, child];
    }),
  );
}

interface OwnFailure {
  readonly point: PointTree;
  /** What leads to the point from below the file: the keys of `keyedChildren`, and the names. */
  readonly keys: readonly string[];
  readonly names: readonly string[];
  readonly errors: ErrorDiagnostics[];
}

/** Whether a point has errors, and all say only that its parent, its process or the run ended first. */
export const wasCutOff = (errors: readonly ErrorDiagnostics[]): boolean =>
  errors.length > 0 && errors.every(({ failureType }) => failureType === 'cancelledByParent');

function ownFailures(point: PointTree, keys: readonly string[], names: readonly string[]): OwnFailure[] {
  if (!hasFailed(point)) return [];
  const below = [...keyedChildren(point)].flatMap(([key, child]) =>
    ownFailures(child, [...keys, key], [...names, child.name]),
  );
  const errors = errorsOf(point);
  return errors.length > 0 ? [...below, { point, keys, names, errors }] : below;
}

/** The points for which a file failed. Those that were only cut off count when there is no other. */
export function causesOfFailure(file: PointTree): OwnFailure[] {
  const all = ownFailures(file, [], []);
  const causes = all.filter(({ errors }) => !wasCutOff(errors));
  return causes.length > 0 ? causes : all;
}
