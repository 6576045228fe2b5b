// Reads a stored run, for a caller that wants its results and no report.
import { closeSync, openSync, readSync } from 'node:fs';
import { cannot } from '../common/system-error.js';
import type { FoldListener, Keep, Summary } from '../tap/results.js';
import { createReading, type ReadingOptions } from './reading.js';

const CHUNK_BYTES = 64 * 1024;

export interface FileReadingOptions extends Pick<ReadingOptions, 'encoding' | 'folder'> {
  /** With `failures`, memory does not grow with the passing tests. The listener still hears of each. */
  readonly keep: Keep;
  readonly listener?: FoldListener;
}

/** Reads a file in any format that the transforms read. Throws a `JobError` if it is unreadable or past a limit. */
export function readResultsFile(path: string, { keep, listener, ...options }: FileReadingOptions): Summary {
  const reading = createReading([{ ...listener, keep, end() {} }], {
    ...options,
    waitsForBrace: true,
    readsOtherFormats: true,
    splitsRuns: 'all',
  });
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
      reading.write(buffer.subarray(0, length));
    }
  } catch (error) {
    throw error instanceof Error && 'syscall' in error ? cannot(`read ${path}`, error) : error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return reading.end();
}
