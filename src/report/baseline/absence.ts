// Why a test can be missing from a run without having vanished.

import { accountsIn } from '../../account/check.js';
import type { FileName } from '../../account/types.js';
import { fileLabel } from '../../account/words.js';
import { statOf } from '../../common/disk.js';
import type { Summary } from '../../tap/results.js';
import { type Identity, keysAbove, pathOf } from './identity.js';
import type { Result } from './results.js';

/** `notRun`: the run's account settles its file in another way. Otherwise, the status of a point above it. */
export type Absence = 'notRun' | 'skip' | 'todo';

/** Collects the reasons of one run, which may come in several parts, such as its shards. */
export class Absences {
  /** By their keys: the points that were skipped whole, and so do not list their tests. */
  readonly #skipped = new Map<string, 'skip' | 'todo'>();
  readonly #omitted = new Set<string>();
  readonly #ranWhole = new Set<string>();
  #namedFilesOnly = false;

  /** Whether the account leaves any test to another run. */
  get isPartial(): boolean {
    return [...this.#omitted].some((title) => !this.#ranWhole.has(title));
  }

  add(summary: Summary, results: readonly Result[]): void {
    const accounts = accountsIn(summary);
    const settled = accounts.flatMap(({ omissions }) => omissions).filter(({ reason }) => reason !== 'unsettled');
    const omitted = new Set(settled.map(fileLabel));
    for (const title of omitted) this.#omitted.add(title);
    this.#namedFilesOnly ||= accounts.some(({ namedFilesOnly }) => namedFilesOnly);
    for (const { key, outcome, file, isFile, isParent } of results) {
      if (isFile && file && !omitted.has(fileLabel(file))) this.#ranWhole.add(fileLabel(file));
      const isSkipped = outcome === 'skip' || outcome === 'todo';
      if (isSkipped && !isParent) this.#skipped.set(key, outcome);
    }
  }

  leavesOut(file: FileName | null): boolean {
    if (!file || this.#ranWhole.has(fileLabel(file))) return false;
    // The account of `tsr test/*.js` lists no other files, so only the disk can tell a deleted one from one not named.
    return this.#omitted.has(fileLabel(file)) || (this.#namedFilesOnly && statOf(file.file) !== undefined);
  }

  /** Null for a test that has vanished. */
  of(test: Identity & { readonly file: FileName | null }): Absence | null {
    // In JUnit XML, a file is only a suite of that name.
    if (this.leavesOut(test.file ?? { file: pathOf(test)[0] ?? '' })) return 'notRun';
    for (const key of keysAbove(test.key)) {
      const status = this.#skipped.get(key);
      if (status) return status;
    }
    return null;
  }
}
