// `--select`: picks the tests that have the given ids, all below them, and the tests and suites on the way to them.
import type { TestFile } from '../../channel/job.js';
import { childId, idsAbove } from '../../channel/test-id.js';
import type { Test } from './scope.js';

class FileIds {
  readonly #fileId: string;
  readonly #selected: ReadonlySet<string>;
  readonly #above: ReadonlySet<string>;

  constructor(ids: readonly string[]) {
    this.#selected = new Set(ids);
    this.#above = new Set(ids.flatMap(idsAbove));
    this.#fileId = [...this.#above][0] ?? '';
  }

  selects(test: Test): boolean {
    const ids = this.#idsDownTo(test);
    return this.#above.has(ids.at(-1) ?? '') || [this.#fileId, ...ids].some((id) => this.#selected.has(id));
  }

  /** Those of the tests above it, from the top of the file, and last its own. */
  #idsDownTo(test: Test): string[] {
    const above = test.parent.test ? this.#idsDownTo(test.parent.test) : [];
    return [...above, childId(above.at(-1) ?? this.#fileId, test)];
  }
}

/** Picks nothing of a file that has no ids. */
export function idFilter(files: readonly TestFile[]): (test: Test) => boolean {
  const byFile = files.map(({ ids }) => ids && new FileIds(ids));
  return (test) => byFile[test.file]?.selects(test) === true;
}
