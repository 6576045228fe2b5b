// Reads the blocks of producers that paste values into YAML without quoting them for it: vitest, tape, Node.

import { isMapping } from '../../common/objects.js';
import { indentOf } from '../parse/syntax.js';
import { type Diagnostics, readYaml } from '../yaml/read.js';
import { setKey } from '../yaml/scalars.js';

/** Bounds the work, as each key is parsed on its own. None of these producers writes more keys. */
const MAX_ENTRIES = 50;
/** Bounds the memory, as each line is a string of its own here. */
const MAX_LINES = 1_000_000;
const KEY = /^ *(\w+) {0,20}:(?: +|$)/;

function dedent(lines: string[]): string {
  const margin = lines.reduce((least, line) => (line.trim() ? Math.min(least, indentOf(line)) : least), Infinity);
  return lines.map((line) => line.slice(margin)).join('\n');
}

/** Each gives the text that was meant by a value that is not YAML, or null. */
const REPAIRS: readonly ((value: string, key: string) => string | null)[] = [
  // A string of JavaScript, or one with nothing escaped but its quotes.
  (value) => {
    const [quote = ''] = value;
    const quoted = value.length > 1 && '"\'`'.includes(quote) && value.endsWith(quote);
    return quoted ? value.slice(1, -1).replaceAll(`\\${quote}`, quote) : null;
  },
  // A block scalar whose first line is indented more than a later one.
  (value) => (/^\|-?\n/.test(value) ? dedent(value.split('\n').slice(1)) : null),
  // The output of `inspect`.
  (value, key) => (key === 'expected' || key === 'actual' ? value : null),
];

function splitEntries(lines: string[]): string[][] {
  const margin = indentOf(lines[0] ?? '');
  const entries: string[][] = [];
  for (const line of lines) {
    if (entries.length === 0 || (indentOf(line) === margin && KEY.test(line))) entries.push([]);
    entries.at(-1)?.push(line);
  }
  return entries;
}

function readEntry(lines: string[], nested: boolean): [key: string, value: unknown] | null {
  const text = lines.join('\n');
  const [start, key] = KEY.exec(lines[0] ?? '') ?? [];
  if (start === undefined || key === undefined) return null;
  const valid = readYaml(`${text}\n`);
  if (isMapping(valid) && Object.keys(valid).join() === key) return [key, valid[key]];
  let value: unknown = start === lines[0] && !nested ? readEntries(lines.slice(1), true) : null;
  for (const repair of REPAIRS) value ??= repair(text.slice(start.length).trimEnd(), key);
  return value === null ? null : [key, value];
}

function readEntries(lines: string[], nested: boolean): Diagnostics | null {
  const entries = splitEntries(lines);
  if (entries.length > MAX_ENTRIES) return null;
  const mapping: Record<string, unknown> = {};
  for (const lines of entries) {
    const entry = readEntry(lines, nested);
    if (!entry || Object.hasOwn(mapping, entry[0])) return null;
    setKey(mapping, ...entry);
  }
  return mapping;
}

/** The mapping that an invalid block was meant to be; null unless every line of it finds its place. */
export function repairYaml(text: string): Diagnostics | null {
  const lines = text.trimEnd().split('\n', MAX_LINES + 1);
  return lines.length > MAX_LINES ? null : readEntries(lines, false);
}
