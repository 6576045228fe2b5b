// Places in source files, as producers spell them in diagnostics, stack frames and prose.
import { isAbsolute, relative, sep } from 'node:path';
import { isMapping } from '../../common/objects.js';
import { toPath } from '../../common/paths.js';
import { rulesOf } from '../../tap/producers/index.js';

/** The file is as the producer named it: absolute, or relative to the run's working directory. */
export interface SourcePlace {
  readonly file: string;
  readonly line: number;
  readonly column: number | null;
}

/** No real frame is longer. The bound keeps the patterns below cheap on any input. */
export const LONGEST_FRAME = 1000;

const BARE_PLACE = /^(?:at )?(?:async )?(?<file>.+?):(?<line>\d+)(?::(?<column>\d+))?$/;

/** How producers without diagnostics say where a test failed. */
const PLACES_IN_PROSE = [
  ...rulesOf('place'),
  // C and most others. Only the extension tells `cart.c:443` from `example.com:443`.
  /(?:^|\s)(?<file>[\w./\\-]+\.(?:[ch](?:pp|xx|c)?|[cm]?[jt]sx?|go|java|lua|php|py|rb|rs|sh)):(?<line>\d+)(?::(?<column>\d+))?/,
];

const isPosition = (value: number) => Number.isSafeInteger(value) && value > 0;

function placeOf({ file, line, column }: Readonly<Record<string, unknown>> = {}): SourcePlace | null {
  if (typeof file !== 'string' || file === '' || !isPosition(Number(line))) return null;
  return { file: toPath(file), line: Number(line), column: isPosition(Number(column)) ? Number(column) : null };
}

/** Reads `file:line:column`, alone or in the parentheses of a stack frame. */
export function placeInFrame(frame: string): SourcePlace | null {
  if (frame.length > LONGEST_FRAME) return null;
  const text = frame.trim();
  // The name of the function may have parentheses too, as in QtTest's `Cart::total() (cart.cpp:18)`.
  const start = text.includes(' (') ? text.indexOf(' (') + 1 : text.indexOf('(');
  const inner = text.endsWith(')') ? text.slice(start + 1, -1) : text;
  return placeOf(BARE_PLACE.exec(inner)?.groups);
}

/** Reads the value of a key such as `at` or `location`. */
export function placeInField(value: unknown): SourcePlace | null {
  if (typeof value === 'string') return placeInFrame(value);
  if (!isMapping(value)) return null;
  return placeOf({
    file: value.file ?? value.fileName,
    line: value.line ?? value.lineNumber,
    column: value.column ?? value.columnNumber,
  });
}

export function placeInProse(lines: readonly string[]): SourcePlace | null {
  const short = lines.filter((line) => line.length <= LONGEST_FRAME);
  // A Python traceback ends with the place of the error; everything else starts with it.
  if (short.some((line) => line.includes('most recent call last'))) short.reverse();
  for (const pattern of PLACES_IN_PROSE) {
    for (const line of short) {
      const place = placeOf(pattern.exec(line)?.groups);
      if (place) return place;
    }
  }
  return null;
}

/** Whether a result of `path.relative` stays inside the folder that it is relative to. */
export const staysInside = (path: string): boolean => path !== '' && !isAbsolute(path) && path.split(sep)[0] !== '..';

/** The path from the working directory, with `/`, when the file is inside it. */
export function shortPath(file: string, cwd: string): string {
  if (!isAbsolute(file)) return file;
  const path = relative(cwd, file);
  return staysInside(path) ? path.replaceAll(sep, '/') : file;
}

export const formatPlace = ({ file, line, column }: SourcePlace, cwd: string): string =>
  `${shortPath(file, cwd)}:${line}${column === null ? '' : `:${column}`}`;
