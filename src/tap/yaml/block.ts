// Collects the lines of a YAML block and finds its end, also where the producer forgot it.
import { blockTooLong, MAX_BLOCK_BYTES, MAX_BYTES_PER_UNIT } from '../parse/limits.js';
import type { ReadingRules } from '../parse/rules.js';
import { indentOf, isStructural } from '../parse/syntax.js';

const END = /^[ \t]*\.\.\.[ \t]*$/;
/** The characters of both markers, and the tab, have no higher code. */
const DOT = 46;
const BLOCK_SCALAR_HEADER = /(?:^|[:-] +)[|>][-+\d]{0,2}$/;

/** A string costs more memory than a short line has bytes, so this many lines are joined into one. */
const LINES_IN_PACK = 1024;

/** `outside` means that the block was never closed, and the line is not part of it. */
type BlockPosition = 'inside' | 'end' | 'outside';

const textOfPacks = (packs: readonly string[], cut: number): string =>
  packs
    .map((pack) =>
      pack
        .split('\n')
        .map((line) => `${line.slice(cut)}\n`)
        .join(''),
    )
    .join('');

export class YamlBlock {
  /** The line of its `---`. */
  readonly line: number;
  /** The blanks before its `---`. */
  readonly margin: string;
  /** Its lines as they are in the stream: the earlier ones in packs, each joined by line breaks, and then the latest. */
  #packs: string[] | null = null;
  #latest: string[] = [];
  readonly #pointIndent: number;
  readonly #rules: ReadingRules;
  /** False while the margin is known to begin every line, as it and they start with enough spaces. */
  #mayBeRagged: boolean;
  #units = 0;
  #bytes: number | null = null;

  constructor(start: string, line: number, pointIndent: number, rules: ReadingRules) {
    this.line = line;
    const indent = indentOf(start);
    this.#mayBeRagged = start[indent] !== '-';
    this.margin = start.slice(0, this.#mayBeRagged ? start.indexOf('-') : indent);
    this.#pointIndent = pointIndent;
    this.#rules = rules;
  }

  add(text: string): BlockPosition {
    const indent = indentOf(text);
    const place = indent > this.margin.length || indent === text.length ? 'inside' : this.#place(text, indent);
    if (place !== 'inside') return place;
    this.#mayBeRagged ||= indent < this.margin.length;
    this.#push(text);
    this.#measure(text);
    return 'inside';
  }

  /** The number of its lines, without the markers. */
  get length(): number {
    return (this.#packs?.length ?? 0) * LINES_IN_PACK + this.#latest.length;
  }

  *lines(): Generator<string> {
    for (const pack of this.#packs ?? []) yield* pack.split('\n');
    yield* this.#latest;
  }

  /** The text of the block, without its margin. If a line falls out of the margin, all stay as they were written. */
  text(): string {
    const cut = this.#mayBeRagged && this.#isRagged() ? 0 : this.margin.length;
    let text = this.#packs ? textOfPacks(this.#packs, cut) : '';
    for (const line of this.#latest) text += `${line.slice(cut)}\n`;
    return text;
  }

  /** For a block that was never closed: gives back the lines from the first that is more likely TAP than YAML. */
  release(): string[] {
    const packs = this.#packs ?? [];
    const latest = this.#latest;
    const released: string[] = [];
    let scalarIndent = Number.POSITIVE_INFINITY;
    const isTap = (text: string): boolean => {
      const indent = indentOf(text);
      if (indent > scalarIndent || indent === text.length) return false;
      scalarIndent = BLOCK_SCALAR_HEADER.test(text.slice(-40)) ? indent : Number.POSITIVE_INFINITY;
      const line = this.#rules.read(text.slice(indent));
      return isStructural(line) || (indent <= this.#pointIndent && line.kind !== 'text');
    };
    const sort = (text: string) => (released.length > 0 || isTap(text) ? released.push(text) : this.#push(text));
    this.#packs = null;
    this.#latest = [];
    for (const pack of packs) pack.split('\n').forEach(sort);
    latest.forEach(sort);
    // An end marker that is indented too far.
    if (released.length === 0 && END.test(this.#latest.at(-1) ?? '')) this.#latest.pop();
    return released;
  }

  #push(text: string): void {
    if (this.#latest.length === LINES_IN_PACK) {
      this.#packs ??= [];
      this.#packs.push(this.#latest.splice(0).join('\n'));
    }
    this.#latest.push(text);
  }

  #isRagged(): boolean {
    for (const line of this.lines()) if (!line.startsWith(this.margin) && line.trim() !== '') return true;
    return false;
  }

  /** For a line that is indented no further than the markers. */
  #place(text: string, indent: number): BlockPosition {
    const { length } = this.margin;
    if (indent === length) {
      // Most lines are a key or a bare end marker, and are told without a pattern.
      if (text.charCodeAt(indent) > DOT && indent > this.#pointIndent) return 'inside';
      if ((text.length === indent + 3 && text.startsWith('...', indent)) || END.test(text)) return 'end';
    }
    if (this.#rules.strict) return indent === length || text.trim() === '' ? 'inside' : 'outside';
    if (indent >= this.#pointIndent && END.test(text) && text.indexOf('.') <= length) return 'end';
    if (text.trimEnd() === `${this.margin}---`) return 'outside';
    const fallsOut = indent < length || indent <= this.#pointIndent;
    return fallsOut && isStructural(this.#rules.read(text.slice(indent))) ? 'outside' : 'inside';
  }

  #measure(text: string): void {
    this.#units += text.length + 1;
    if (this.#units * MAX_BYTES_PER_UNIT <= MAX_BLOCK_BYTES) return;
    this.#bytes =
      this.#bytes === null
        ? [...(this.#packs ?? []), ...this.#latest].reduce((sum, part) => sum + Buffer.byteLength(part) + 1, 0)
        : this.#bytes + Buffer.byteLength(text) + 1;
    if (this.#bytes > MAX_BLOCK_BYTES) throw blockTooLong(this.line);
  }
}
