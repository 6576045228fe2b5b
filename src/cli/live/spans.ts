// The lines that the call which declares a test takes up. A stack gives only where it begins, so the source is parsed.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { attempt } from '../../common/errors.js';
import { memoized } from '../../common/memoized.js';
import { withoutByteOrderMark } from '../../common/text.js';
import { callOfFrame, callsIn } from '../../harness/syntax.js';
import { placeInField } from '../../report/failure/place.js';

export interface Span {
  /** From the run's folder. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The same as `line` when the source cannot be read. */
  readonly endLine: number;
}

/** Gives a function from a test's `location` to its span. It reads each source once. */
export function createSpanReader(cwd: string): (location: string) => Span | undefined {
  const callsOf = memoized((file) => {
    const path = resolve(cwd, file);
    return attempt(() => callsIn(withoutByteOrderMark(readFileSync(path, 'utf8')), path)) ?? [];
  });
  return memoized((location) => {
    const place = placeInField(location);
    if (!place) return undefined;
    const { file, line } = place;
    const column = place.column ?? 1;
    const { start, end } = callOfFrame(callsOf(file), { line, column })?.loc ?? {};
    return { file, line: start?.line ?? line, column: start ? start.column + 1 : column, endLine: end?.line ?? line };
  });
}
