// Lines in, events out. Holds each point back until it is known whether a YAML block or a brace belongs to it.
import { describeDeparture } from '../dialects/departures.js';
import { createDialects } from '../dialects/index.js';
import type { PointEvent, TapEvent } from '../events.js';
import { YamlBlock } from '../yaml/block.js';
import { readYaml } from '../yaml/read.js';
import type { Document } from './document.js';
import type { EventParser, NumberedLine } from './lines.js';
import type { SkippablePasses } from './pass-series.js';
import { ParsedPoint } from './point-event.js';
import { type ReadingRules, TAP_14 } from './rules.js';
import { Structure } from './structure.js';
import { indentOf, isStructural, type Line, type PointLine, readPoint } from './syntax.js';

export interface ParserOptions {
  /** Read TAP 14 only, and report each departure from it as a problem. */
  strict?: boolean | undefined;
}

export interface HoldingOptions extends ParserOptions {
  /** Hold a point after its YAML block in any version of TAP, in case a brace follows. It delays the point's event. */
  waitsForBrace?: boolean | undefined;
}

interface HeldPoint {
  readonly point: PointLine;
  /** How it reads if its children follow in braces. */
  opener: PointLine | null;
  /** A brace may come after its YAML block. */
  readonly mayOpenLate: boolean;
  readonly line: number;
  readonly document: Document;
  /** The `{` on a line of its own after its YAML block. It is text unless children or a `}` follow. */
  lateBrace: NumberedLine | null;
  yaml: string | null;
  /** The comments since the point. They are emitted after it, to keep the stream's order. */
  comments: { text: string; indent: number; line: number }[] | null;
}

/** After this many comments, a point is taken to have no YAML block, so that memory stays bounded. */
const MAX_HELD_COMMENTS = 1000;

/** Whether a point is a `not ok` with a directive on its own line. */
const isExcused = ({ ok, directiveText }: PointLine): boolean => !ok && directiveText !== '';

export class Parser implements EventParser {
  readonly #emit: (event: TapEvent) => void;
  readonly #rules: ReadingRules;
  readonly #structure: Structure;
  #held: HeldPoint | null = null;
  #block: YamlBlock | null = null;
  /** The lines below a point that ends in `{`, until one shows whether that brace opens a subtest or ends the name. */
  #lookahead: NumberedLine[] | null = null;
  /** Once a stream has had a subtest in braces, its braces need no lookahead. */
  #usesBraces = false;
  /** Whether the last point had a dash before its name; null before the first. */
  #lastWasDashed: boolean | null = null;
  #lastPointLine = 0;

  constructor(onEvent: (event: TapEvent) => void, { strict = false, waitsForBrace = false }: HoldingOptions = {}) {
    this.#emit = onEvent;
    this.#rules = strict ? TAP_14 : createDialects(waitsForBrace);
    this.#structure = new Structure(onEvent, this.#rules);
  }

  get finished(): boolean {
    return this.#structure.bailedOut || this.#structure.nesting.root.finished;
  }

  /** Whether it has had a version, a plan or a point. */
  get started(): boolean {
    return this.#structure.nesting.root.started || this.#structure.bailedOut;
  }

  /** Whether the next line is outside the run: before its start, or after all of its points and their blocks. */
  get isAtRest(): boolean {
    return !this.#block && !this.#lookahead && (this.finished || !this.started);
  }

  /** The number of top-level points so far. */
  get count(): number {
    return this.#structure.nesting.root.count;
  }

  get version(): number | null {
    return this.#structure.version;
  }

  /** The line of the top-level version; 0 without one. */
  get versionLine(): number {
    return this.#structure.versionLine;
  }

  /** Whether a top-level point has failed, the top-level document has a problem, or the stream has bailed out. */
  get failed(): boolean {
    return this.#structure.failed || this.#structure.bailedOut;
  }

  pending(): PointEvent | null {
    const held = this.#held;
    if (!held || held.opener || this.#block) return null;
    const { point, line, document, yaml } = held;
    const meant = isExcused(point) ? this.#rules.reviewExcuse(held).point : point;
    return new ParsedPoint(meant, line, document.depth, yaml, this.#rules.producer());
  }

  /** How a top-level line reads, without taking it. */
  peek(text: string): Line {
    return this.#rules.read(this.#rules.clean(text));
  }

  /** Counts points without events, if the point before them was read as one, and not as text or a part of a block. */
  skipPasses({ firstId, count, linesBefore }: SkippablePasses, line: number): boolean {
    const followsPoint = this.#lastPointLine === line - linesBefore && !this.#block && !this.#lookahead;
    if (!followsPoint || !this.#structure.nesting.top.addPasses(firstId, count)) return false;
    if (this.#held) this.#release(this.#held, false);
    return true;
  }

  line(text: string, number: number): void {
    if (!this.#readPlainPoint(text, number)) this.#read(this.#rules.clean(text), number);
  }

  end(lastLine: number): void {
    while (this.#lookahead || this.#block) {
      if (this.#block) this.#abandonBlock(this.#block);
      else this.#endLookahead(true);
    }
    const held = this.#held;
    // A brace after a timing suffix or a YAML block is no part of a name, so the stream was cut before the children.
    const followsTime = held?.point.durationMs === null && typeof held.opener?.durationMs === 'number';
    if (held) this.#release(held, followsTime || held.lateBrace !== null);
    this.#structure.end(lastLine);
  }

  /** A short cut for most points of a large stream: a plain one of the open document, which shows no new dialect. */
  #readPlainPoint(text: string, line: number): boolean {
    const held = this.#held;
    const { nesting, bailedOut } = this.#structure;
    if (this.#block || held?.opener || bailedOut || this.#rules.strict) return false;
    const { indent } = nesting.top;
    const point = indentOf(text) === indent ? readPoint(text, null, indent) : null;
    if (!point?.isPlain || point.dashed !== this.#lastWasDashed) return false;
    if (held) this.#release(held, false);
    return this.#hold(point, text, indent, line);
  }

  #read(text: string, line: number): void {
    while (this.#block) if (this.#readInBlock(this.#block, text, line)) return;
    const indent = indentOf(text);
    const body = indent === 0 ? text : text.slice(indent);
    const structure = this.#structure;
    let content = this.#rules.read(body);
    if (this.#held?.opener && this.#looksAhead(this.#held, content, { text, line })) return;
    if (content.kind === 'blank') return;
    if (content.kind === 'text' && indent === 0 && !structure.bailedOut) {
      content = this.#rules.readOtherPoint(body, structure.nesting.root) ?? content;
    }
    if (structure.bailedOut) {
      // A nested bail out is repeated at the top level.
      if (content.kind !== 'bailout') structure.addText(text, indent, line);
      return;
    }
    if (content.kind === 'yamlStart' && this.#startBlock(text, indent, line)) return;
    if (this.#held && this.#continuesPoint(this.#held, content, indent, line)) return;
    const isTap =
      content.kind === 'point' ? this.#hold(content, body, indent, line) : structure.add(content, indent, line);
    if (!isTap) structure.addText(text, indent, line);
    else if (this.#rules.strict) this.#depart(describeDeparture(content, body), line);
  }

  #depart(message: string | null, line: number): void {
    if (message !== null) this.#emit({ type: 'problem', line, depth: 0, message });
  }

  /** Takes the line if it is not yet known what the held point's brace means. A timing suffix before it tells at once. */
  #looksAhead({ opener, document }: HeldPoint, content: Line, numbered: NumberedLine): boolean {
    const offset = indentOf(numbered.text) - document.indent;
    if (
      !this.#lookahead &&
      (this.#usesBraces || opener?.durationMs !== null || offset <= 0 || !isStructural(content))
    ) {
      return false;
    }
    this.#lookahead ??= [];
    this.#lookahead.push(numbered);
    const isClosed = content.kind === 'closeBrace' && offset === 0;
    if (isClosed || (offset <= 0 && isStructural(content))) this.#endLookahead(content.kind !== 'point' || offset < 0);
    return true;
  }

  #endLookahead(isBrace: boolean): void {
    const lines = this.#lookahead ?? [];
    this.#lookahead = null;
    if (isBrace) this.#usesBraces = true;
    else if (this.#held) this.#held.opener = null;
    for (const { text, line } of lines) this.#read(text, line);
  }

  #hold(written: PointLine, text: string, indent: number, line: number): boolean {
    const { top } = this.#structure.nesting;
    // Its children came before it, so none can follow.
    const closes = indent < top.indent;
    // Node announces every point with `# Subtest`, and its points need not wait for a brace.
    const mayOpenLate = !closes && top.announced === null && this.#rules.mayOpenLate();
    const document = this.#structure.addPoint(written, indent, line);
    if (!document) return false;
    this.#lastWasDashed = written.dashed;
    this.#lastPointLine = line;
    const point = document.lastIsTodo ? { ...written, directive: written.directive ?? 'todo' } : written;
    const opener = closes || point.isPlain ? null : this.#rules.readOpener(text, point);
    this.#held = { point, opener, mayOpenLate, lateBrace: null, line, document, yaml: null, comments: null };
    return true;
  }

  /** Takes a line that leaves the held point open, or is its brace. Any other releases the point. */
  #continuesPoint(held: HeldPoint, content: Line, indent: number, line: number): boolean {
    if (content.kind === 'comment' && (held.comments?.length ?? 0) < MAX_HELD_COMMENTS) {
      held.comments ??= [];
      held.comments.push({ text: content.text, indent, line });
      return true;
    }
    const offset = indent - held.document.indent;
    if (content.kind === 'openBrace' && offset === 0 && held.yaml !== null && !held.opener) {
      held.opener = held.point;
      held.lateBrace = { text: `${' '.repeat(indent)}{`, line };
      return true;
    }
    const inBraces = held.opener !== null && (offset > 0 ? isStructural(content) : content.kind === 'closeBrace');
    this.#release(held, inBraces && offset >= 0, offset > 0 ? offset : undefined);
    return false;
  }

  #release(held: HeldPoint, opens: boolean, offset = 4): void {
    const { line, document, yaml, comments, lateBrace } = held;
    const { nesting } = this.#structure;
    this.#held = null;
    let point = (opens && held.opener) || held.point;
    if (isExcused(point)) point = this.#reviewExcuse({ ...held, point });
    if (!point.ok && point.directive === null && document.depth === 0) this.#structure.failed = true;
    const event = new ParsedPoint(point, line, document.depth, yaml, this.#rules.producer());
    if (opens) {
      nesting.open(document.indent + Math.min(offset, 4), line, event);
      nesting.start();
    } else this.#emit(event);
    if (lateBrace && !opens) this.#structure.addText(lateBrace.text, document.indent, lateBrace.line);
    if (!comments) return;
    for (const { text, indent, line } of comments) this.#structure.add({ kind: 'comment', text }, indent, line);
  }

  #reviewExcuse(held: HeldPoint): PointLine {
    const { point, warning } = this.#rules.reviewExcuse(held);
    if (warning) this.#emit({ type: 'warning', line: held.line, depth: held.document.depth, message: warning });
    return point;
  }

  #startBlock(text: string, indent: number, line: number): boolean {
    const held = this.#held;
    const { indent: margin, hasPoints } = this.#structure.nesting.top;
    const isFirst = held !== null && held.yaml === null;
    // A block that no point can take is still read as one, so that the TAP quoted in it stays text.
    const loose = !this.#rules.strict && (isFirst ? indent >= margin : indent === margin + 2 && hasPoints);
    if (!loose && !(isFirst && indent === margin + 2)) return false;
    if (held && !isFirst) this.#release(held, false);
    this.#block = new YamlBlock(text, line, margin, this.#rules);
    return true;
  }

  /** Returns false when the line is not part of the block. */
  #readInBlock(block: YamlBlock, text: string, line: number): boolean {
    const place = block.add(text);
    if (place === 'outside') this.#abandonBlock(block, text.trim() === '---');
    else if (place === 'end') {
      const stray = this.#held === null;
      this.#endBlock(block);
      if (stray) this.#structure.addText(text, indentOf(text), line);
    }
    return place !== 'outside';
  }

  #endBlock(block: YamlBlock): void {
    const held = this.#held;
    this.#block = null;
    if (!held) {
      let { line } = block;
      this.#structure.addText(`${block.margin}---`, indentOf(block.margin), line, true);
      for (const text of block.lines()) {
        line++;
        if (text.trim() !== '') this.#structure.addText(text, indentOf(text), line, true);
      }
      return;
    }
    held.yaml = block.text();
    if (this.#rules.strict && readYaml(held.yaml) === undefined) this.#depart('the YAML block is invalid', block.line);
    if (!held.opener && !held.mayOpenLate) this.#release(held, false);
  }

  /** Vitest begins a block for each error of a test, and closes only the last. That gets no warning. */
  #abandonBlock(block: YamlBlock, beforeAnother = false): void {
    const held = this.#held;
    const after = block.line + 1 + block.length;
    const released = block.release();
    // An unindented `---` that is never closed was a horizontal line that a test printed, so it gets no warning.
    if (held && block.margin.length === held.document.indent) this.#release(held, false);
    else if (held) {
      const message = 'the YAML block is never closed';
      if (this.#rules.strict) this.#depart(message, block.line);
      else if (!beforeAnother) this.#emit({ type: 'warning', line: block.line, depth: held.document.depth, message });
    }
    this.#endBlock(block);
    for (const [index, text] of released.entries()) this.#read(text, after - released.length + index);
  }
}
