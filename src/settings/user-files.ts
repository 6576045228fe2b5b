// Reads the files that users write, as their editors and shells save them.
import { readFileSync } from 'node:fs';
import { messageOf } from '../common/errors.js';
import { JobError } from '../common/job-error.js';
import { withoutByteOrderMark } from '../common/text.js';

/** Notepad may add a byte order mark, and Windows PowerShell's `>` writes UTF-16. */
export function decodeUserText(bytes: Buffer): string {
  const isBigEndian = bytes[0] === 0xfe ? bytes[1] === 0xff : bytes[0] === 0;
  const isUtf16 = bytes.length % 2 === 0 && (isBigEndian || (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0);
  const text = isUtf16 ? (isBigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le') : bytes.toString();
  if (text.includes('\0')) throw new Error('it is not all in one encoding; save it as UTF-8');
  return withoutByteOrderMark(text);
}

/** An error names the file as `shown`. */
export function readUserFile<Content>(path: string, shown: string, parse: (bytes: Buffer) => Content): Content {
  try {
    return parse(readFileSync(path));
  } catch (error) {
    throw new JobError(`cannot read ${shown}: ${messageOf(error).replace(/\s+/g, ' ')}`);
  }
}

/** Node reads the same package.json and node.config.json, and only as UTF-8. */
export const readJsonFile = (path: string, shown = path): unknown =>
  readUserFile(path, shown, (bytes) => {
    if (bytes.includes(0)) throw new Error('it looks like UTF-16; save it as UTF-8');
    return JSON.parse(decodeUserText(bytes));
  });

export const readYamlFile = (path: string, shown: string): unknown =>
  readUserFile(path, shown, (bytes) => {
    const { parse } = require('yaml') as typeof import('yaml');
    return parse(decodeUserText(bytes).replace(/\r\n?/g, '\n'), { logLevel: 'error', prettyErrors: false });
  });
