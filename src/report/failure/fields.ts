// Any key of a YAML block can hold any value. These read one as the type that a report needs.
import { inspect } from 'node:util';
import { isMapping, type Mapping } from '../../common/objects.js';

/** A line costs a report many times its bytes. So it shows no more of one text, and no more members of one list. */
const MAX_LINES = 500_000;
const LINE_BREAK = /\r\n|\r|\n/;
const WHOLE = { depth: null, maxArrayLength: MAX_LINES, maxStringLength: null };
const WHOLE_IN_LINES = { ...WHOLE, maxArrayLength: null, compact: false, sorted: true };

/** A value in JavaScript's notation, at any depth. */
export const render = (value: unknown): string => inspect(value, WHOLE);

/** The same, one member a line and with sorted keys, so that two values line up in a diff. */
export const renderInLines = (value: unknown): string => inspect(value, WHOLE_IN_LINES);

export function asText(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : render(value);
}

export function asList(value: unknown): readonly unknown[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

const isBlank = (line: string) => line.trim() === '';

/** Of a text with too many lines: its start, a line that says what is missing, and its end. */
function splitLines(text: string): string[] {
  const lines = text.split(LINE_BREAK, MAX_LINES + 1);
  if (lines.length <= MAX_LINES) return lines;
  const kept = MAX_LINES / 2;
  let end = text.length;
  for (let count = 0; count < kept && end > 0; count++) end = text.lastIndexOf('\n', end - 1);
  const last = end > 0 ? text.slice(end + 1).split(LINE_BREAK, MAX_LINES) : [];
  return [...lines.slice(0, kept), '… lines are left out here; tsr-json has the whole text', ...last];
}

/** The lines of a text, without blank ones at either end. */
export function linesOf(text: string): string[] {
  if (text === '') return [];
  const lines = splitLines(text);
  const first = lines.findIndex((line) => !isBlank(line));
  return first < 0 ? [] : lines.slice(first, lines.findLastIndex((line) => !isBlank(line)) + 1);
}

const holdsLines = (value: unknown): value is Mapping =>
  isMapping(value) && Object.values(value).some((member) => typeof member === 'string' && member.includes('\n'));

/** `key: value`, with a value of several lines indented under its key. AVA's diff is such a value, one level down. */
export const fieldLines = (entries: readonly [string, unknown][]): string[] =>
  entries.flatMap(([key, value]) => {
    const lines = holdsLines(value) ? fieldLines(Object.entries(value)) : linesOf(asText(value));
    const label = key.endsWith(':') ? key : `${key}:`;
    return lines.length > 1 ? [label, ...lines.map((line) => `  ${line}`)] : [`${label} ${lines[0] ?? render(value)}`];
  });

/** Removes the indentation that all the lines share. */
export function dedent(lines: readonly string[]): string[] {
  const shared = lines.reduce((least, line) => (isBlank(line) ? least : Math.min(least, line.search(/\S/))), Infinity);
  return lines.map((line) => line.slice(shared));
}
