// The part of a file's coverage that lies on changed lines.
import { firstIndex } from '../ranges.js';
import type { Counted, FileCoverage, LineRange } from './types.js';

/** In order, with those that overlap or touch made one. */
export function joinRanges(ranges: readonly LineRange[]): LineRange[] {
  const joined: LineRange[] = [];
  for (const [first, last] of ranges.toSorted(([a], [b]) => a - b)) {
    const previous = joined.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else joined.push([first, last]);
  }
  return joined;
}

/** The first of the joined `ranges` that shares a line with `first` to `last`. */
export function overlapping(ranges: readonly LineRange[], first: number, last = first): LineRange | undefined {
  const range = ranges[firstIndex(ranges, ([, end]) => end >= first)];
  return range && range[0] <= last ? range : undefined;
}

const startsInside = (inner: Counted | undefined, outer: Counted) =>
  inner !== undefined && (inner.line - outer.endLine || inner.column - outer.endColumn) < 0;

const holdsStartOf = (outer: Counted, inner: Counted) =>
  (inner.line - outer.line || inner.column - outer.column) >= 0 && startsInside(inner, outer);

/**
 * The changed lines that did not run although none of `counted` says so, each as a statement: a later line of a statement
 * that has others inside it, the untaken arm of an expression that spans lines, the parameters of an uncalled function.
 */
function otherMisses(file: FileCoverage, counted: readonly Counted[]): Counted[] {
  const { statements, branches, functions, changed = [] } = file;
  const arms = branches.filter(({ kind }) => kind === 'ternary' || kind === 'logical').flatMap((branch) => branch.arms);
  const linesThatRan = new Set([...statements, ...arms].filter(({ count }) => count > 0).map(({ line }) => line));
  // The first and the last line of a function also hold the code around it.
  const insides = functions.map((each) => ({
    ...each,
    line: each.line + 1,
    column: 1,
    endLine: each.endLine - 1,
    endColumn: Infinity,
  }));
  const missed = counted.filter(({ count }) => count === 0);
  const added: Counted[] = [];
  const unrun = [...statements, ...arms, ...insides].filter(
    ({ count, line, endLine }) => count === 0 && line <= endLine,
  );
  // The innermost come first, so that each miss is counted once.
  for (const item of unrun.sort((a, b) => a.endLine - a.line - (b.endLine - b.line))) {
    const first = overlapping(changed, item.line + Number(linesThatRan.has(item.line)), item.endLine)?.[0];
    const line = first && Math.max(first, item.line + Number(linesThatRan.has(item.line)));
    if (!line || line > item.endLine || linesThatRan.has(line)) continue;
    const isTold = (other: Counted) => holdsStartOf(item, other) || (other.line <= line && line <= other.endLine);
    const column = line === item.line ? item.column : 1;
    if (![...missed, ...added].some(isTold)) added.push({ line, column, endLine: line, endColumn: column, count: 0 });
  }
  return added;
}

/**
 * The items that start on a changed line. A statement with no other inside it counts when any of its lines changed, and
 * any other changed line counts if it did not run.
 */
export function changedPart(file: FileCoverage): FileCoverage {
  const isChanged = (first: number, last?: number) => overlapping(file.changed ?? [], first, last) !== undefined;
  const starting = file.statements.filter((each, index, all) =>
    isChanged(each.line, startsInside(all[index + 1], each) ? each.line : each.endLine),
  );
  const statements = [...starting, ...otherMisses(file, starting)].sort(
    (a, b) => a.line - b.line || a.column - b.column,
  );
  const branches = file.branches
    .map((branch) => ({ ...branch, arms: branch.arms.filter(({ line }) => isChanged(branch.line) || isChanged(line)) }))
    .filter(({ arms }) => arms.length > 0);
  return { ...file, statements, branches, functions: file.functions.filter(({ line }) => isChanged(line)) };
}
