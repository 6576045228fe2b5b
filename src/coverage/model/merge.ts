// Adds coverage up. The sum does not depend on order or grouping, and the collector uses it for its own processes too,
// which is why shards add up to exactly one run.
import { posix, win32 } from 'node:path';
import { joinRanges } from './changed.js';
import { gateOnTotal, gatesOf, hasThresholds, highestThresholds, holds } from './gates.js';
import type {
  BranchCoverage,
  Counted,
  Coverage,
  FileCoverage,
  FunctionCoverage,
  Gate,
  Items,
  UnmeasuredFile,
} from './types.js';

export type FileEntry = FileCoverage | UnmeasuredFile;
type Combine = (a: number, b: number) => number;

/** A file whose text differs between the parts becomes unmeasured. Where thresholds differ, the highest holds. */
export function mergeCoverage(parts: readonly Coverage[]): Coverage {
  const entries = parts.flatMap((part) => [...part.files, ...part.unmeasured]);
  return coverageOf(
    entries,
    parts.flatMap(gatesOf),
    parts.flatMap(({ empty = [] }) => empty),
  );
}

/** The coverage of `entries`, among which a path may appear many times, under `gates`. */
export function coverageOf(
  entries: readonly FileEntry[],
  gates: readonly Gate[],
  empty: readonly string[] = [],
): Coverage {
  const merged = foldBy(entries, ({ path }) => path, mergeFiles).sort((a, b) => compareText(a.path, b.path));
  const distinct = foldBy(gates, gateKey, mergeGates).sort((a, b) => compareText(gateKey(a), gateKey(b)));
  const others = distinct.filter((gate) => !isOnTotal(gate) && (hasThresholds(gate) || gate.changedSince !== null));
  return {
    files: merged.filter(isMeasured),
    unmeasured: merged.filter((entry) => 'reason' in entry),
    ...(empty.length > 0 && { empty: [...new Set(empty)].sort() }),
    thresholds: distinct.find(isOnTotal)?.thresholds ?? {},
    ...(others.length > 0 && { gates: others }),
  };
}

/** The counts alone. What `--coverage-changed` compared with stays, as the reports show only those lines. */
export const withoutGates = (coverage: Coverage): Coverage =>
  coverageOf(
    [...coverage.files, ...coverage.unmeasured],
    gatesOf(coverage).map((gate) => ({ ...gate, thresholds: {} })),
    coverage.empty,
  );

/** The same coverage with its paths seen from another folder, from which `folder` leads to that of the run. */
export function moveCoverage(coverage: Coverage, folder: string): Coverage {
  if (folder === '') return coverage;
  const move = (path: string) => (win32.isAbsolute(path) ? path : posix.join(folder, path));
  const entries = [...coverage.files, ...coverage.unmeasured];
  const { empty = [] } = coverage;
  const paths = [...entries.map(({ path }) => path), ...empty];
  const gates = gatesOf(coverage).map((gate) => {
    const moved = { ...gate, folder: move(gate.folder), outside: [] };
    const held = paths.filter((path) => holds(gate, path)).map(move);
    return { ...moved, outside: held.filter((path) => !holds(moved, path)) };
  });
  return coverageOf(
    entries.map((entry) => ({ ...entry, path: move(entry.path) })),
    gates,
    empty.map(move),
  );
}

const gateKey = ({ folder, perFile, changedSince }: Gate) => JSON.stringify([folder, perFile, changedSince]);
const isOnTotal = (gate: Gate) => gateKey(gate) === gateKey(gateOnTotal({}));

const mergeGates = (a: Gate, b: Gate): Gate => ({
  ...a,
  thresholds: highestThresholds([a, b]),
  outside: [...new Set([...a.outside, ...b.outside])].sort(),
});

function mergeFiles(a: FileEntry, b: FileEntry): FileEntry {
  const changed = joinRanges([...(a.changed ?? []), ...(b.changed ?? [])]);
  return { ...mergeEntries(a, b), ...(changed.length > 0 && { changed }) };
}

const isMeasured = (entry: FileEntry): entry is FileCoverage => !('reason' in entry);

/** Whether this reason arises depends on the order of merging, so any other reason replaces it. */
const SOURCES_DIFFER = 'different versions of its source were run';
const outranks = (a: string, b: string) => b === SOURCES_DIFFER || (a !== SOURCES_DIFFER && a <= b);

function mergeEntries(a: FileEntry, b: FileEntry): FileEntry {
  // An entry with `loaded: false` is a placeholder, such as --coverage-all adds. Real counts of the file replace it.
  if (a.loaded !== b.loaded) return a.loaded ? a : b;
  if (!isMeasured(a)) return isMeasured(b) || outranks(a.reason, b.reason) ? a : b;
  if (!isMeasured(b)) return b;
  if (a.hash !== b.hash) return { path: a.path, loaded: a.loaded, reason: SOURCES_DIFFER };
  return { ...a, ...mergeItems([a, b], (first, second) => first + second) };
}

/**
 * The items of all `parts` in source order, with those that start at the same place made one. Ends are left out of the
 * comparison because two source maps of one file agree on where things start, but not on where they end.
 */
export function mergeItems(parts: readonly Items[], combine: Combine): Items {
  const mergeCounted = <Item extends Counted>(a: Item, b: Item): Item => ({
    ...((a.endLine - b.endLine || a.endColumn - b.endColumn) >= 0 ? a : b),
    count: combine(a.count, b.count),
  });
  const mergeFunctions = (a: FunctionCoverage, b: FunctionCoverage) => ({
    ...mergeCounted(a, b),
    name: compareText(a.name, b.name) > 0 ? a.name : b.name,
  });
  const mergeBranches = (a: BranchCoverage, b: BranchCoverage) => ({
    ...a,
    arms: a.arms.map((arm, index) => mergeCounted(arm, b.arms[index] ?? arm)),
  });
  const all = <Key extends keyof Items>(key: Key) => parts.flatMap<Items[Key][number]>((part) => part[key]);
  return {
    statements: foldBy(all('statements'), startKey, mergeCounted).sort(compareStarts),
    branches: foldBy(all('branches'), branchKey, mergeBranches).sort(
      (a, b) => compareStarts(a, b) || compareText(branchKey(a), branchKey(b)),
    ),
    functions: foldBy(all('functions'), startKey, mergeFunctions).sort(compareStarts),
  };
}

type Start = Pick<Counted, 'line' | 'column'>;
const startKey = ({ line, column }: Start) => `${line}:${column}`;
const branchKey = (branch: BranchCoverage) => `${branch.kind} ${[branch, ...branch.arms].map(startKey)}`;
const compareStarts = (a: Start, b: Start) => a.line - b.line || a.column - b.column;
const compareText = (a: string, b: string) => Number(a > b) - Number(a < b);

function foldBy<Item>(items: readonly Item[], keyOf: (item: Item) => string, merge: (a: Item, b: Item) => Item) {
  const folded = new Map<string, Item>();
  for (const item of items) {
    const key = keyOf(item);
    const earlier = folded.get(key);
    folded.set(key, earlier ? merge(earlier, item) : item);
  }
  return [...folded.values()];
}
