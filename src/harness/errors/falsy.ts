// The message of a failed `assert.ok`, which quotes the call from its source.
import { resolve } from 'node:path';
import { toPath } from '../../common/paths.js';
import { isSource, readFileSync } from '../../loader/files.js';
import { quotesFromDisk } from '../../loader/versions/assert-quotes.js';
import type { Place } from '../../tap/diagnostics.js';

const OK_CALL = /^(?:[\w$]+\.)*(?:ok|assert|strict)\(/;

/** The call around a column of a line, to its closing parenthesis or else the line's end. */
function callIn(line: string, column: number): string {
  let start = column;
  while (/[\w$.]/.test(line[start - 1] ?? '')) start--;
  let depth = 0;
  for (const { 0: token, index } of line.slice(start).matchAll(/(['"`])(?:\\.|[^\\])*?\1|[()]/g)) {
    if (token === '(') depth++;
    if (token === ')' && --depth === 0) return line.slice(start, start + index + 1);
  }
  return line.slice(start).trim();
}

/** Undefined without the source. */
export function callAt(place: Place | undefined): string | undefined {
  try {
    const line = place && readFileSync(toPath(place.file), 'utf8').split('\n')[place.line - 1];
    return (line && callIn(line, place.column - 1)) || undefined;
  } catch {
    return undefined;
  }
}

export const falsyMessage = (call: string): string => `The expression evaluated to a falsy value:\n\n  ${call}\n`;

/**
 * Older releases of Node look in a TypeScript file at the place that the call has in the compiled code, and so quote
 * nothing, or another assertion. Gives the right message if the call at `place`, which is relative to `cwd`, is an `assert.ok`.
 */
export function requotedMessage(place: Place | undefined, cwd: string): string | undefined {
  if (!place || !isSource(place.file) || !quotesFromDisk()) return undefined;
  const call = callAt({ ...place, file: resolve(cwd, place.file) });
  return call && OK_CALL.test(call) ? falsyMessage(call) : undefined;
}
