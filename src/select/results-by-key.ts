import { resolve } from 'node:path';
import type { FileResult } from '../channel/file-result.js';
import { fileKey } from './subproject.js';

/** The results of a run in `cwd`, by the `fileKey` of their files. */
export const resultsByKey = (results: readonly FileResult[], cwd: string): Map<string, FileResult> =>
  new Map(
    results.map((each) => [fileKey({ path: resolve(cwd, each.path), subproject: { name: each.project } }), each]),
  );
