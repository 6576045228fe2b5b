// Lists of file names inside notices, as JSON that is gzipped and in base64. That keeps them small, and a search of the
// stream for a file's name finds it only where it ran.
import { attempt } from '../common/errors.js';

/** Loaded on use, as most runs and most streams have no list. */
const zlib = () => require('node:zlib') as typeof import('node:zlib');

/** The writer cuts a comment of over a million characters, so a very long list takes several notices. */
const PIECES = /.{1,500000}/g;
const MAX_BYTES = 1 << 27;

export const pack = (value: unknown): string[] =>
  zlib().gzipSync(JSON.stringify(value)).toString('base64').match(PIECES) ?? [];

/** Undefined when a piece is damaged or missing. */
export function unpack(pieces: readonly string[]): unknown {
  const packed = Buffer.from(pieces.join(''), 'base64');
  return attempt(() => JSON.parse(zlib().gunzipSync(packed, { maxOutputLength: MAX_BYTES }).toString()));
}
