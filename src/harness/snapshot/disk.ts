// Reads and writes snapshot files, whatever a test has mocked in `node:fs`.
import { invalidState } from '../../common/argument-errors.js';
import { attempt } from '../../common/errors.js';
import { writeWhole } from '../../common/whole-file.js';
import * as fs from '../originals.js';

export function fileError(action: 'read' | 'write', filename: string, cause: unknown, advice = ''): Error {
  const message = `Cannot ${action} snapshot file '${filename}'. ${advice || cause}`;
  return Object.assign(invalidState(message, { cause }), { filename });
}

function withFile<Result>(descriptor: number, use: (descriptor: number) => Result): Result {
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** `undefined` if there is no such file. */
export function readBytes(path: string): Buffer | undefined {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    return withFile(fs.openSync(path, 'r'), (descriptor) => {
      const bytes = Buffer.alloc(stats.size);
      let length = 0;
      for (let count = -1; count !== 0; length += count) {
        count = fs.readSync(descriptor, bytes, length, bytes.length - length, length);
      }
      return bytes.subarray(0, length);
    });
  } catch (error) {
    throw fileError('read', path, error);
  }
}

export const readText = (path: string): string | undefined => readBytes(path)?.toString();

/** Whole or not at all, and not if the file already holds the text, so that a watcher has nothing to see. */
export function writeText(path: string, text: string): void {
  try {
    if (fs.statSync(path, { throwIfNoEntry: false })?.isFile() && readText(path) === text) return;
    writeWhole(path, text);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Writes as `writeText` does, and returns what makes the file as it was. */
export function replaceText(path: string, text: string): () => void {
  const before = readBytes(path);
  writeText(path, text);
  return () => {
    if (!before) attempt(() => fs.unlinkSync(path));
    else if (before.toString() !== text) writeWhole(path, before);
  };
}
