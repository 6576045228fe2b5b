// Tests of one full name share one series of keys: `renders 2` may be the second snapshot of the first test, or the first
// of the second. So a test cannot count its way to its keys when an earlier namesake has not run before it. Once it has
// ended, the numbers often tell all the same.
import type { SnapshotFormat } from '../../channel/snapshot-findings.js';

export interface Namesakes {
  /** The test's place among them, from 0. */
  readonly index: number;
  readonly count: number;
  /** The text of the functions of all the earlier ones, where that is known. */
  readonly earlierCode: string | undefined;
}

export interface Offset {
  /** How many keys come before those of the test. */
  readonly offset: number;
  /** The code of the earlier tests bears it out, so an update may rely on it. */
  readonly isConfirmed: boolean;
}

const CALLS: Record<SnapshotFormat, RegExp> = {
  node: /\.snapshot\(/g,
  expect: /\.to(?:Match|ThrowErrorMatching)\w*Snapshot\(/g,
};

/** `stored` is the number of the name's keys, and `taken` that of the test's snapshots. Undefined if nothing tells. */
export function offsetAmong(
  { index, count, earlierCode }: Namesakes,
  format: SnapshotFormat,
  stored: number,
  taken: number,
): Offset | undefined {
  const inCode = earlierCode === undefined ? undefined : (earlierCode.match(CALLS[format])?.length ?? 0);
  const isLast = index === count - 1;
  const byNumbers = [
    // It has no keys yet.
    isLast && inCode === stored && stored,
    isLast && stored >= taken && stored - taken,
    stored === taken * count && taken * index,
    // The others take no snapshots.
    stored === taken && 0,
  ].filter((offset) => offset !== false);
  if (inCode !== undefined && byNumbers.includes(inCode)) return { offset: inCode, isConfirmed: true };
  const offset = byNumbers[0] ?? inCode;
  return offset === undefined ? undefined : { offset, isConfirmed: false };
}
