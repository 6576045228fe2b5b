// Vite's rule for a small SVG image: its import gives a `data:` URL, which then stands in snapshots.
import { readBytes } from '../../loader/files.js';

/** Where text counts, or one kind of quote stands inside the other, the markup cannot be shortened. */
const MUST_STAY_AS_IT_IS = /<text|<foreignObject|"[^"']*'[^"]*"|'[^'"]*"[^']*'/;

const escaped = (character: string): string => `%${character.charCodeAt(0).toString(16)}`;

/** Undefined for a file whose import gives something else. `limit` is in bytes. */
export function inlinedImage(file: string, query: string, limit: number): string | undefined {
  if (!file.endsWith('.svg') || /[?&](?:raw|no-inline)\b/.test(query)) return undefined;
  const bytes = readBytes(file);
  if (bytes.length >= limit && !/[?&]inline\b/.test(query)) return undefined;
  const markup = bytes.toString();
  if (MUST_STAY_AS_IT_IS.test(markup)) return `data:image/svg+xml;base64,${bytes.toString('base64')}`;
  const compact = markup.trim().replace(/\s+/g, ' ').replaceAll('> <', '><').replaceAll('"', "'");
  return `data:image/svg+xml,${compact.replace(/[%#<> ]/g, escaped)}`;
}
