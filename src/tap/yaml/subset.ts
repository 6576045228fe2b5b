// Reads the YAML that tsr, Node and most other producers write, many times faster than the `yaml` package.
// Whatever it accepts, it reads as `yaml` does. At anything else it gives up.
import { indentOf } from '../parse/syntax.js';
import {
  inlineValue,
  isQuote,
  MAX_DATA_DEPTH,
  OUTSIDE,
  plain,
  quotedEnd,
  setKey,
  unquote,
  withoutEndSpaces,
} from './scalars.js';

const MAX_IMPLICIT_KEY = 1024;
/** A string costs more memory than a short line has bytes, so this many are joined into one. */
const PIECES_IN_PACK = 2048;
const isItem = (text: string, indent: number): boolean => text[indent] === '-' && (text[indent + 1] ?? ' ') === ' ';

/** The index of the colon that ends the key at the start of `text`; -1 when there is no key. */
function keyEnd(text: string): number {
  if (isQuote(text[0])) {
    const end = quotedEnd(text, 0);
    return text[end] === ':' && (text[end + 1] ?? ' ') === ' ' ? end : -1;
  }
  if (text[0] === '[' || text[0] === '{') return -1;
  const colon = text.indexOf(': ');
  return colon === -1 && text.endsWith(':') ? text.length - 1 : colon;
}

class BlockReader {
  readonly #text: string;
  /** The current line, and the index at which it starts. A list of all lines would take many times the block's size. */
  #line = '';
  #start = -1;

  constructor(text: string) {
    this.#text = text;
    this.#advance();
  }

  read(): Record<string, unknown> {
    const indent = this.#nextIndent();
    if (indent === -1) throw OUTSIDE;
    const mapping = this.#line[indent] === '{' ? this.#flowMapping() : this.#mapping(indent, 0);
    if (this.#nextIndent() !== -1) throw OUTSIDE;
    return mapping;
  }

  #flowMapping(): Record<string, unknown> {
    const text = this.#line;
    this.#advance();
    return inlineValue(withoutEndSpaces(text.slice(indentOf(text)))) as Record<string, unknown>;
  }

  #advance(): void {
    this.#start += this.#line.length + 1;
    const end = this.#text.indexOf('\n', this.#start);
    this.#line = this.#text.slice(this.#start, end === -1 ? undefined : end);
  }

  /** Moves to the next line that is not blank, and returns its indentation; -1 at the end. */
  #nextIndent(): number {
    for (; this.#start < this.#text.length; this.#advance()) {
      const indent = indentOf(this.#line);
      if (indent < this.#line.length) return indent;
    }
    return -1;
  }

  /** The current line starts the collection at `indent`, even where a dash stands before it. */
  #mapping(indent: number, depth: number): Record<string, unknown> {
    const mapping: Record<string, unknown> = {};
    do {
      const text = this.#line.slice(indent);
      const colon = keyEnd(text);
      if (colon === -1 || colon > MAX_IMPLICIT_KEY || text.startsWith('---') || text.startsWith('...')) throw OUTSIDE;
      const key = isQuote(text[0]) ? unquote(text.slice(0, colon)) : plain(text.slice(0, colon));
      this.#advance();
      setKey(mapping, key, this.#value(text.slice(colon + 1), indent, depth, true));
    } while (this.#nextIndent() === indent);
    return mapping;
  }

  #sequence(indent: number, depth: number): unknown[] {
    const items: unknown[] = [];
    do {
      const rest = this.#line.slice(indent + 1);
      const gap = indentOf(rest);
      if (isItem(rest, gap) || keyEnd(rest.slice(gap)) !== -1) {
        items.push(this.#collection(indent + 1 + gap, depth + 1));
      } else {
        this.#advance();
        items.push(this.#value(rest, indent, depth, false));
      }
    } while (this.#nextIndent() === indent && isItem(this.#line, indent));
    return items;
  }

  #collection(indent: number, depth: number): unknown {
    if (depth > MAX_DATA_DEPTH) throw OUTSIDE;
    return isItem(this.#line, indent) ? this.#sequence(indent, depth) : this.#mapping(indent, depth);
  }

  /** `rest` is what follows a key or a dash at `indent`, on the line before the current one. */
  #value(rest: string, indent: number, depth: number, afterKey: boolean): unknown {
    const text = withoutEndSpaces(rest.slice(indentOf(rest)));
    if (text === '|' || text === '|-') return this.#literal(indent) + (text === '|' ? '\n' : '');
    if (text[0] === '"' && rest.endsWith('\\')) return this.#continued(text, indent);
    if (text !== '') return inlineValue(text);
    const next = this.#nextIndent();
    const nested = next > indent || (afterKey && next === indent && isItem(this.#line, next));
    return nested ? this.#collection(next, depth + 1) : null;
  }

  /** A literal block scalar, without its last line breaks. */
  #literal(parentIndent: number): string {
    const margin = indentOf(this.#line);
    if (margin <= parentIndent || this.#line.trim() === '') throw OUTSIDE;
    const packs: string[] = [];
    const lines: string[] = [];
    let last = '';
    let breaks = 0;
    for (; this.#start < this.#text.length; this.#advance(), breaks++) {
      const indent = indentOf(this.#line);
      if (indent < margin && indent < this.#line.length) break;
      if (this.#line.length <= margin) continue;
      last = this.#line.slice(margin);
      if (lines.push('\n'.repeat(breaks), last) >= PIECES_IN_PACK) packs.push(lines.splice(0).join(''));
      breaks = 0;
    }
    if (/^[ \t]+$/.test(last)) throw OUTSIDE;
    return packs.join('') + lines.join('');
  }

  /** A double-quoted string whose line breaks are all escaped. */
  #continued(first: string, parentIndent: number): string {
    let value = '';
    let piece = first.slice(1);
    while (piece.endsWith('\\')) {
      value += unquote(`"${piece.slice(0, -1)}"`);
      const indent = indentOf(this.#line);
      if (indent <= parentIndent) throw OUTSIDE;
      piece = this.#line.slice(this.#line.startsWith('\\ ', indent) ? indent + 1 : indent);
      this.#advance();
    }
    return value + unquote(`"${piece}`);
  }
}

/** The mapping in `text`; undefined when it holds anything else, or is outside the subset. */
export function readSubset(text: string): Record<string, unknown> | undefined {
  try {
    return new BlockReader(text).read();
  } catch (error) {
    if (error === OUTSIDE) return undefined;
    throw error;
  }
}
