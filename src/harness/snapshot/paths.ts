import { basename, dirname, join } from 'node:path';
import type { SnapshotFormat } from '../../channel/snapshot-findings.js';

/** Where a test file keeps its snapshots of each format, unless it has set another place. */
export const defaultSnapshotPaths = (testFile: string): Record<SnapshotFormat, string> => ({
  node: `${testFile}.snapshot`,
  expect: join(dirname(testFile), '__snapshots__', `${basename(testFile)}.snap`),
});
