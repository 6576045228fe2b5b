// The reasons for refusing to write into a source. Each process checks its own findings, and the runner those of all
// together, since a call in a helper or under `--repeat` is made in several.
import type { SourceFindings } from '../../../channel/snapshot-findings.js';
import { invalidState } from '../../../common/argument-errors.js';
import { obtain } from '../../../common/memoized.js';
import { readBytes } from '../disk.js';

export const refusal = (where: string, reason: string): Error =>
  invalidState(`Cannot write the inline snapshot of ${where}: ${reason}.`);

export const changedSince = (path: string): Error =>
  refusal(path, 'the file has changed since it was loaded; run again');

/** A place in the source holds one snapshot, however often the call is made. */
function checkOneValueEach(path: string, calls: SourceFindings['calls']): void {
  const first = new Map<string, string>();
  for (const { line, column, text } of calls) {
    const expected = first.get(`${line}:${column}`) ?? text;
    if (expected !== text) {
      const reason = 'the call gave two values, as in a loop or a table; use a snapshot file there';
      throw Object.assign(refusal(`${path}:${line}`, reason), { expected, actual: text });
    }
    first.set(`${line}:${column}`, text);
  }
}

/** Throws the reason for refusing to write these findings into their source. */
export function checkFindings(path: string, findings: readonly SourceFindings[]): void {
  const calls = findings.flatMap((each) => each.calls);
  checkOneValueEach(path, calls);
  for (const { change } of findings) {
    if (change && !readBytes(path)?.equals(Buffer.from(change.source))) throw changedSince(path);
  }
}

export function byPath<Item extends { readonly path: string }>(items: Iterable<Item>): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) obtain(groups, item.path, () => []).push(item);
  return groups;
}
