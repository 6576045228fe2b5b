// The project's source files, each read and parsed once.

import { readFileSync } from 'node:fs';
import { attempt } from '../../common/errors.js';
import { memoized } from '../../common/memoized.js';
import { isTypeScript } from '../../common/paths.js';
import { withoutByteOrderMark } from '../../common/text.js';
import { type ParsedProgram, parseJavaScript, parseSource } from '../../syntax/parse.js';
import { sourceHash } from '../model.js';
import { Lines, type Range } from '../ranges.js';
import { ignoredIn, outside, seemsIgnored } from '../syntax/ignore.js';
import { type Inventory, inventoryOf } from '../syntax/items.js';

const NO_ITEMS: Inventory = { statements: [], branches: [], functions: [] };

/** A file as it is on disk. What is to cover in it comes from its own text, whatever was built from it and run. */
export class Source {
  /** Without a BOM. */
  readonly text: string;
  #lines?: Lines;
  #hash?: string;
  #allFunctions: readonly Range[] | undefined;
  #inventory?: Inventory;

  constructor(
    readonly path: string,
    /** As it was read. */
    readonly content: string,
  ) {
    this.text = withoutByteOrderMark(content);
  }

  get lines(): Lines {
    this.#lines ??= new Lines(this.text);
    return this.#lines;
  }

  get hash(): string {
    this.#hash ??= sourceHash(this.text);
    return this.#hash;
  }

  /** Throws when the text cannot be parsed. `parse` is for JavaScript, whose tree the caller may have already. */
  program(parse = parseJavaScript): ParsedProgram {
    try {
      if (!isTypeScript(this.path)) return parse(this.text);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
    return parseSource(this.text, this.path);
  }

  /** Throws when the text cannot be parsed. */
  inventory(parse = parseJavaScript): Inventory {
    this.#inventory ??= this.#readInventory(parse);
    return this.#inventory;
  }

  /** Every function, also those that a comment leaves out of the inventory. */
  functions(): readonly Range[] {
    const { functions } = this.inventory();
    return this.#allFunctions ?? functions;
  }

  /** False when the text cannot be parsed. */
  hasNothingToCover(): boolean {
    const inventory = attempt(() => this.inventory());
    return inventory !== undefined && Object.values(inventory).every((items) => items.length === 0);
  }

  #readInventory(parse: typeof parseJavaScript): Inventory {
    try {
      const program = this.program(parse);
      const { file, ranges, hints } = ignoredIn(this.text, program.comments);
      if (ranges.length > 0 || hints.size > 0) this.#allFunctions = inventoryOf(program, () => undefined).functions;
      return file
        ? NO_ITEMS
        : outside(
            ranges,
            inventoryOf(program, (offset) => hints.get(offset)),
          );
    } catch (error) {
      if (seemsIgnored(this.text)) return NO_ITEMS;
      throw error;
    }
  }
}

export type SourceReader = (path: string) => Source | undefined;

/** Reads each file once. A file that is gone, or cannot be read, gives undefined. */
export const sourceReader = (): SourceReader => memoized(readSource);

const readSource = (path: string) => attempt(() => new Source(path, readFileSync(path, 'utf8')));
