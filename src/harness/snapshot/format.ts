// The text of a snapshot file: a script that assigns one template literal to `exports` for each snapshot. Both formats
// are byte for byte those of another runner, which can read the files that tsr writes.
import { runInNewContext } from 'node:vm';
import type { SnapshotFormat } from '../../channel/snapshot-findings.js';

/** By key, such as `cart > adds an item 1`. A value has the line breaks that its format puts around the text. */
export type Snapshots = Map<string, string>;

interface Format {
  /** What the file starts with. */
  readonly header: string;
  valueOf(text: string): string;
  /** The part of a value that is compared. */
  textOf(value: string): string;
  entries(snapshots: Snapshots): string[];
}

/** A value as it was written. In a checkout that has turned line breaks into CRLF, it does not start with LF. */
const UNCONVERTED_VALUE = /\] = `\n[^`\\]*(?:\\.[^`\\]*)*`/gs;

const escapeTemplate = (text: string) => text.replace(/`|\$\{/g, '\\$&');
const escapeAll = (text: string) => escapeTemplate(text.replaceAll('\\', '\\\\'));
/** UTF-8 cannot hold half of a surrogate pair, as is left of an emoji in a text that was cut short. */
const escapeSurrogates = (text: string) => text.replace(/\p{Surrogate}/gu, (half) => JSON.stringify(half).slice(1, -1));
const entry = (key: string, value: string) => escapeSurrogates(`exports[\`${key}\`] = \`${escapeAll(value)}\`;\n`);

export const FORMATS: Record<SnapshotFormat, Format> = {
  node: {
    header: '',
    valueOf: (text) => `\n${text}\n`,
    textOf: (value) => value.replace(/^\n(.*)\n$/s, '$1'),
    entries: (snapshots) =>
      Array.from(snapshots, ([key, value]) => ({ key: escapeTemplate(JSON.stringify(key).slice(1, -1)), value }))
        .sort((a, b) => (a.key < b.key ? -1 : 1))
        .map(({ key, value }) => entry(key, value)),
  },
  expect: {
    header: '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\n',
    // The library's serializer has added them.
    valueOf: (text) => text,
    textOf: (value) => value.trim(),
    entries(snapshots) {
      const naturalCompare = require('natural-compare') as (a: string, b: string) => number;
      return [...snapshots]
        .sort(([a], [b]) => naturalCompare(a, b))
        .map(([key, value]) => entry(escapeAll(key).replaceAll('\r', '\\r'), value));
    },
  },
};

export const formatSnapshots = (snapshots: Snapshots, format: SnapshotFormat): string =>
  FORMATS[format].header + FORMATS[format].entries(snapshots).join('\n');

/** The file is run, as Node runs it, so comments and a formatter's changes do no harm. */
export function parseSnapshots(text: string, filename: string): Snapshots {
  // A template literal reads CR and CRLF as LF. That undoes a conversion, but would also lose a value's own CR.
  const script = text.replace(UNCONVERTED_VALUE, (value) => value.replaceAll('\r', '\\r'));
  const context: { exports: unknown } = { exports: Object.create(null) };
  runInNewContext(script, context, { filename });
  if (typeof context.exports !== 'object' || context.exports === null) throw new TypeError('exports is not an object');
  return new Map(Object.entries(context.exports).map(([key, value]) => [key, String(value)]));
}
