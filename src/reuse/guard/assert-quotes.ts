// Older versions of Node remember the quotation in the message of a failed `assert.ok` by its file, line and column, so
// after an edit they would quote the old expression. They load their parser for the first quotation.

import { hasNodeLoaded } from '../../common/loaded-by-node.js';
import { quotesFromDisk } from '../../loader/versions/assert-quotes.js';
import { stampOf } from '../registry/stamps.js';

const PARSER = 'internal/deps/acorn/acorn/dist/acorn';

export class AssertQuotes {
  /** The project's modules that the present file has loaded. */
  readonly #loaded: string[] = [];
  /** By path, the version of each module that Node may have quoted. */
  readonly #quotable = new Map<string, string>();

  beforeModule(path: string): void {
    this.#loaded[this.#loaded.length] = path;
  }

  afterFile(): void {
    const paths = this.#loaded.splice(0);
    if (!hasNodeLoaded(PARSER) || !quotesFromDisk()) return;
    for (const path of paths) if (!this.#quotable.has(path)) this.#quotable.set(path, stampOf(path).version);
  }

  changed(): string | undefined {
    const isEdited = [...this.#quotable].some(([path, version]) => stampOf(path).version !== version);
    return isEdited ? 'an edit to a file whose assertions this version of Node would quote as they were' : undefined;
  }
}
