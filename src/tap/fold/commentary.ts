// Assigns the comments and text between points: to the point before as its details, or to the next as its preamble.
import { commentsLead, continuesPass, endsDetails, HEADER_STYLES } from '../dialects/comments.js';
import { isTotal } from '../dialects/verdicts.js';
import type { PointEvent } from '../events.js';
import { TAPE_HEADERS } from '../producers/javascript.js';
import type { HeaderStyle } from '../producers/profile.js';

export const NO_LINES: readonly string[] = Object.freeze([]);
/** A bounded run of lines keeps this many from its start, and at least as many from its end. */
const KEPT_LINES = 500;

class KeptLines {
  readonly #bounded: boolean;
  #lines: string[] = [];
  #dropped = 0;

  constructor(bounded: boolean) {
    this.#bounded = bounded;
  }

  push(text: string): void {
    if (this.#bounded && this.#lines.length >= 3 * KEPT_LINES) {
      this.#dropped += this.#lines.splice(KEPT_LINES, KEPT_LINES).length;
    }
    this.#lines.push(text);
  }

  prepend(lines: readonly string[]): void {
    const later = this.#lines;
    this.#lines = lines as string[];
    for (const text of later) this.push(text);
  }

  removeLast(text: string): void {
    const index = this.#lines.lastIndexOf(text);
    if (index !== -1) this.#lines.splice(index, 1);
  }

  peek(): readonly string[] {
    const lines = this.#lines;
    if (lines.length === 0) return NO_LINES;
    return this.#dropped > 0 ? lines.toSpliced(KEPT_LINES, 0, `[${this.#dropped} lines left out]`) : lines;
  }

  take(): readonly string[] {
    const lines = this.peek();
    if (lines.length > 0) this.#lines = [];
    this.#dropped = 0;
    return lines;
  }
}

export class Commentary {
  version: number | null = null;
  /** The depth of the current stream's own top level, where its version and its headers are. */
  rootDepth = 0;
  /** The header that the last top-level point stands under. */
  #group: string | null = null;
  readonly #details: KeptLines;
  readonly #loose: KeptLines;
  /** The point that the next lines may describe. */
  #subject: PointEvent | null = null;
  #lastComment: string | null = null;
  #style: HeaderStyle | undefined;
  #first = true;

  constructor(bounded: boolean) {
    this.#details = new KeptLines(bounded);
    this.#loose = new KeptLines(bounded);
  }

  /** Whether more lines may describe the last point. */
  get describing(): boolean {
    return this.#subject !== null;
  }

  /** Whether the stream is tape's, as far as it has shown. */
  get isTape(): boolean {
    return this.#style === TAPE_HEADERS || (this.#first && this.version === 13);
  }

  addComment(text: string, depth: number): void {
    const subject = this.#subject;
    if (subject && !(depth >= subject.depth && this.#describes(text, subject))) this.#subject = null;
    if (!this.#subject && depth === this.rootDepth && text.trim() !== '') this.#lastComment = text;
    (this.#subject ? this.#details : this.#loose).push(text);
  }

  addText(text: string): void {
    if (this.#subject?.ok) this.#subject = null;
    (this.#subject ? this.#details : this.#loose).push(text);
  }

  /** At a plan or a subtest, which ends the details of the last point and is preceded by no header. */
  interrupt(): void {
    this.#subject = null;
    this.#lastComment = null;
    this.#first = false;
  }

  takeDetails(): readonly string[] {
    this.#subject = null;
    return this.#details.take();
  }

  /** The lines that belong to no point yet. */
  takeLoose(): readonly string[] {
    return this.#loose.take();
  }

  /** Takes back the preamble of a subtest that turned out to have no points. */
  putBack(lines: readonly string[]): void {
    if (lines.length > 0) this.#loose.prepend(lines);
  }

  /** Forgets what the last stream showed of its producer, at the start or the end of one of a log's streams. */
  restart(rootDepth: number): void {
    this.putBack(this.takeLoose().filter((text) => !isTotal(text.trim())));
    this.rootDepth = rootDepth;
    this.version = null;
    this.#group = null;
    this.#style = undefined;
    this.#first = true;
  }

  /** The header that a point stands under, once it is reached. */
  groupOf(point: PointEvent): string | null {
    return point.depth === this.rootDepth ? this.#group : null;
  }

  /** Moves on to a point, and returns the lines that lead up to it. */
  reach(point: PointEvent): readonly string[] {
    this.#readHeader(point);
    // Details that are left describe a point that got no node.
    this.#details.take();
    this.interrupt();
    if (!(point.ok && point.yaml !== null) && !commentsLead(this.version)) this.#subject = point;
    return this.#loose.take();
  }

  /** The lines that `reach` will return for the next point. */
  peek(point: PointEvent): readonly string[] {
    this.#readHeader(point);
    return this.#loose.peek();
  }

  #describes(comment: string, point: PointEvent): boolean {
    if (point.ok) return continuesPass(comment);
    const isHeader = this.#style && (this.#style.everyPoint || point.yaml !== null);
    return !isHeader && !endsDetails(comment);
  }

  #readHeader(point: PointEvent): void {
    const comment = this.#lastComment;
    if (comment === null) return;
    this.#lastComment = null;
    const clue = { comment, point, version: this.version, first: this.#first };
    this.#style ??= HEADER_STYLES.find((style) => style.shows(clue));
    const group = this.#style?.group(comment.trim()) ?? null;
    if (group === null) return;
    this.#group = group;
    this.#loose.removeLast(comment);
  }
}
