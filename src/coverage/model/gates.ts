// Which thresholds apply to which files and items, and why they are missed.
import { changedPart } from './changed.js';
import { coverageTotals, fileTotals, missedLines, percent } from './totals.js';
import { type Coverage, type FileCoverage, type Gate, METRICS, type Thresholds, type Totals } from './types.js';

/** The gate on the total of all files. */
export const gateOnTotal = (thresholds: Thresholds): Gate => ({
  thresholds,
  folder: '',
  outside: [],
  perFile: false,
  changedSince: null,
});

export const gatesOf = ({ thresholds, gates = [] }: Coverage): Gate[] => [gateOnTotal(thresholds), ...gates];

export const hasThresholds = ({ thresholds }: Gate): boolean => Object.keys(thresholds).length > 0;

export const hasGates = (coverage: Coverage): boolean => gatesOf(coverage).some(hasThresholds);

export const holds = ({ folder, outside }: Gate, path: string): boolean =>
  folder === '' || path.startsWith(`${folder}/`) || outside.includes(path);

export function highestThresholds(gates: readonly Gate[]): Thresholds {
  const highest: Thresholds = {};
  for (const metric of METRICS) {
    const values = gates.flatMap(({ thresholds }) => thresholds[metric] ?? []);
    if (values.length > 0) highest[metric] = Math.max(...values);
  }
  return highest;
}

/** The thresholds that the file at `path` counts towards. Without a path, those that all files count towards. */
export const thresholdsFor = (coverage: Coverage, path = ''): Thresholds =>
  highestThresholds(gatesOf(coverage).filter((gate) => holds(gate, path)));

/** The git refs of `--coverage-changed`. */
export const changedRefs = ({ gates = [] }: Coverage): string[] => [
  ...new Set(gates.flatMap(({ changedSince }) => changedSince ?? [])),
];

const hasItems = ({ statements, branches, functions }: FileCoverage) =>
  statements.length + branches.length + functions.length > 0;

/** What a table shows: of the files under `--coverage-changed`, only those that changed, with their changed items. */
export function gatedPart(coverage: Coverage): Coverage {
  const gates = gatesOf(coverage).filter(({ changedSince }) => changedSince !== null);
  const isWhole = (path: string) => !gates.some((gate) => holds(gate, path));
  return {
    ...coverage,
    files: coverage.files.flatMap((file) => (isWhole(file.path) ? file : [changedPart(file)].filter(hasItems))),
    unmeasured: coverage.unmeasured.filter(({ path, changed }) => isWhole(path) || changed),
  };
}

/** One sentence for each metric that misses its threshold. `subject` is a path, or empty for the whole run. */
function missesOf(subject: string, totals: Totals, { thresholds, changedSince }: Gate): string[] {
  return METRICS.flatMap((metric) => {
    const { total, covered } = totals[metric];
    const limit = thresholds[metric] ?? 0;
    if (total === 0 || (covered * 100) / total >= limit) return [];
    const share = `${percent(totals[metric])}% of ${changedSince === null ? '' : 'changed '}${metric}`;
    return `${subject && `${subject}: `}${share} are covered (${covered} of ${total}), below the threshold of ${limit}%`;
  });
}

function whereChangesAreMissed(file: FileCoverage): string[] {
  const lines = missedLines(file);
  return lines.length > 0 ? [`${file.path}: changed and not covered: ${lines.join(' ')}`] : [];
}

function shortfallsOf(coverage: Coverage, gate: Gate): string[] {
  const isHeld = ({ path }: { path: string }) => holds(gate, path);
  const held = { ...coverage, files: coverage.files.filter(isHeld), unmeasured: coverage.unmeasured.filter(isHeld) };
  const { files, unmeasured } = gatedPart({ ...held, gates: [gate] });
  const isOnChanges = gate.changedSince !== null;
  // A change may well touch no source. A whole run without one has measured the wrong thing.
  const hasSources = files.length + unmeasured.length > 0 || coverage.empty?.some((path) => holds(gate, path));
  if (!isOnChanges && !hasSources && Object.values(gate.thresholds).some(Boolean)) {
    return [`no source file was measured${gate.folder && ` in ${gate.folder}`}, so the thresholds are not met`];
  }
  const misses = gate.perFile
    ? files.flatMap((file) => missesOf(file.path, fileTotals(file), gate))
    : missesOf(gate.folder, coverageTotals({ files }), gate);
  return [
    ...misses,
    ...(isOnChanges && misses.length > 0 ? files.flatMap(whereChangesAreMissed) : []),
    ...unmeasured.map(({ path, reason }) => `${path} could not be measured: ${reason}`),
  ];
}

/** Why the coverage misses its thresholds, one sentence for each cause. Empty when it meets them, or has none. */
export function coverageShortfalls(coverage: Coverage): string[] {
  const gates = gatesOf(coverage).filter(hasThresholds);
  return [...new Set(gates.flatMap((gate) => shortfallsOf(coverage, gate)))];
}
