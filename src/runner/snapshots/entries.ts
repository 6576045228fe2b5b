// Brings one snapshot file up to date, or only finds its obsolete entries.
import { rmSync } from 'node:fs';
import { attempt } from '../../common/errors.js';
import { withoutByteOrderMark } from '../../common/text.js';
import { readText, writeText } from '../../harness/snapshot/disk.js';
import { readSnapshots } from '../../harness/snapshot/file.js';
import { FORMATS, formatSnapshots, type Snapshots } from '../../harness/snapshot/format.js';
import { belongsTo, seriesOf } from './evidence.js';
import type { FileUse } from './files.js';

function recordedIn({ path, findings }: FileUse): Snapshots {
  const recorded: Snapshots = new Map();
  for (const [key, actual] of findings.flatMap((each) => each.recorded)) {
    const expected = recorded.get(key) ?? actual;
    if (expected !== actual) {
      const message = `Cannot write snapshot file '${path}'. '${key}' got two values, from two test files or two runs of one.`;
      throw Object.assign(new Error(message), { expected, actual });
    }
    recorded.set(key, actual);
  }
  return recorded;
}

/** A test file that asks for no entry may use a library of its own that keeps one at the same path. */
function isForeign({ path, format, findings }: FileUse): boolean {
  const [firstLine = ''] = FORMATS[format].header.split('\n');
  return (
    findings.every(({ asked }) => asked.length === 0) &&
    !withoutByteOrderMark(attempt(() => readText(path)) ?? '').startsWith(firstLine)
  );
}

/**
 * Tests of one name share a series of keys, so one that follows a skipped or failed namesake takes that one's numbers. The
 * sign of it is a series with keys left over. These are the series in which that would replace an entry.
 */
function displacedSeries(
  use: FileUse,
  stored: Snapshots,
  recorded: Snapshots,
  asked: ReadonlySet<string>,
): Set<string> {
  const displaced = new Set(use.displaced);
  const leftOver = new Set([...stored.keys()].filter((key) => !asked.has(key)).map(seriesOf));
  const replaced = [...recorded].flatMap(([key, value]) => ((stored.get(key) ?? value) === value ? [] : key));
  return new Set(replaced.filter((key) => belongsTo(key, displaced) && leftOver.has(seriesOf(key))).map(seriesOf));
}

/** Returns the obsolete keys, which it removes if `drops`. Throws if it cannot write all that was recorded. */
export function settleFile(use: FileUse, drops: boolean): string[] {
  const { path, format, findings, proof } = use;
  if (isForeign(use)) return [];
  const recorded = recordedIn(use);
  const asked = new Set(findings.flatMap((each) => each.asked));
  const unfinished = new Set(proof?.flatMap((each) => [...each.unfinished]));
  // A malformed file gives way only to an update that has recorded every entry anew.
  const needsStored = recorded.size > 0 && !(drops && proof && unfinished.size === 0 && asked.size === recorded.size);
  const stored: Snapshots = (needsStored ? readSnapshots(path) : attempt(() => readSnapshots(path))) ?? new Map();
  const obsolete = proof ? [...stored.keys()].filter((key) => !asked.has(key) && !belongsTo(key, unfinished)) : [];
  if (recorded.size === 0 && !(drops && obsolete.length > 0)) return obsolete;
  const withheld = displacedSeries(use, stored, recorded, asked);
  const entries = new Map([...stored, ...[...recorded].filter(([key]) => !withheld.has(seriesOf(key)))]);
  if (drops) for (const key of obsolete) entries.delete(key);
  if (entries.size > 0) writeText(path, formatSnapshots(entries, format));
  else rmSync(path);
  if (withheld.size > 0) {
    const names = Array.from(withheld, (name) => `'${name}'`).join(', ');
    throw new Error(
      `The snapshots of ${names} were not updated: they may be those of an earlier test of that name, which was skipped or has failed. Make it pass, or give the tests different names.`,
    );
  }
  return obsolete;
}
