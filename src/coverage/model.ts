// What other folders may import of the coverage model: plain data and pure functions, light enough for every report to load.
export { changedRefs, gatedPart, hasGates, thresholdsFor } from './model/gates.js';
export { sourceHash } from './model/hash.js';
export { mergeCoverage, moveCoverage, withoutGates } from './model/merge.js';
export { coveragePoint } from './model/point.js';
export { readCoverage } from './model/stored.js';
export {
  coverageTotals,
  fileTotals,
  lineCounts,
  missedLines,
  partlyCoveredLines,
  percent,
  rangeText,
  uncoveredRanges,
} from './model/totals.js';
export * from './model/types.js';
export { Lines } from './ranges.js';
