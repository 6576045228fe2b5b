// Lines without labels: runs that follow one another, each in any format, and the text between them. This is the one
// place that decides where a run ends.
import { undecorated } from '../dialects/decorations.js';
import { beginsQuotedProgram } from '../dialects/quoted-tap.js';
import type { PointEvent, TapEvent } from '../events.js';
import type { EventParser } from '../parse/lines.js';
import { Parser } from '../parse/parser.js';
import type { SkippablePasses } from '../parse/pass-series.js';
import type { Problem } from '../results.js';
import type { Label } from './labels.js';
import { afterVersion, joined, type Lookahead, pastQuotedProgram, toXmlRoot } from './lookahead.js';
import type { FormatReader, InputOptions, RunListener } from './run.js';
import {
  beginsGo,
  isJunitRoot,
  labelOfNewRun,
  mayBeginOtherFormat,
  mayBeginXml,
  showsTap,
  xmlAfterText,
  xmlRootOf,
} from './signs.js';
import type { TaskLog } from './task-log.js';

const MAX_LOOKAHEAD = 100_000;
const SPACE = 32;
const HASH = 35;
const LETTER_N = 110;
const LETTER_O = 111;

/** Nearly every line of a large stream is indented, a point or a comment, and needs no look from here. */
function isOrdinary(text: string): boolean {
  const first = text.length > 0 ? text.charCodeAt(0) : SPACE;
  return first === SPACE || first === LETTER_O || first === LETTER_N || (first === HASH && !beginsQuotedProgram(text));
}

export class RunSequence implements EventParser {
  /** Whether any run has got beyond its banner. */
  hasResults = false;
  /** Whether any run that has ended has failed. */
  failed = false;
  readonly #listener: RunListener;
  readonly #options: InputOptions;
  readonly #tasks: TaskLog;
  readonly #createLog: ((label: Label) => EventParser) | undefined;
  /** Reads the rest of the input, once a labelled run has followed these. */
  #log: EventParser | null = null;
  /** XML or JSON has come with a log's time before each line. TAP's parser finds such a prefix by itself. */
  #isDecorated = false;
  #label: string | null = null;
  /** The reader of the current run. It is TAP's until a line shows another format. */
  #reader: Parser | FormatReader;
  /** The same, while it is TAP's, is in the middle of its run and no line is held. */
  #underWay: Parser | null = null;
  #lookahead: Lookahead | null = null;
  #otherFormatFailed = false;
  #sawText = false;
  #lastLine = 0;

  constructor(listener: RunListener, options: InputOptions, tasks: TaskLog, createLog?: (label: Label) => EventParser) {
    this.#createLog = createLog;
    this.#listener = listener;
    this.#options = options.strict ? { strict: true } : options;
    this.#tasks = tasks;
    this.#reader = this.#createParser();
  }

  get finished(): boolean {
    return !this.#log && this.#reader instanceof Parser && this.#reader.finished;
  }

  /** Announces the first run. Text may have been read before. */
  begin(label: string | null, line: number): void {
    this.#label = label;
    this.#listener.beginRun(label, line);
  }

  pending(): PointEvent | null {
    if (this.#log) return this.#log.pending();
    return this.#reader instanceof Parser ? this.#reader.pending() : null;
  }

  line(text: string, number: number): void {
    const parser = this.#underWay;
    if (parser && isOrdinary(text) && !parser.finished) parser.line(text, number);
    else this.#route(text, number);
    this.#lastLine = number;
  }

  skipPasses(passes: SkippablePasses, number: number): boolean {
    return this.#underWay?.skipPasses(passes, number) === true;
  }

  /** pytest writes a whole report on one line, so the limit on a line does not hold for XML. */
  part(text: string, number: number): boolean {
    if (this.#log) return false;
    const reader = this.#reader;
    const start = joined([...(this.#lookahead?.lines ?? []), { text, line: number }]);
    const isXml =
      (!(reader instanceof Parser) && reader.takesParts) ||
      (this.#mayChangeFormat(start) && mayBeginXml(start) && isJunitRoot(xmlRootOf(start)));
    if (isXml) this.line(text, number);
    return isXml;
  }

  /** `reported` is a task runner's word that the producer failed. */
  end(lastLine: number, reported: Problem | null = null): void {
    while (this.#lookahead) this.#settle(this.#lookahead);
    if (this.#log) this.#log.end(lastLine);
    else this.#endRun(lastLine, reported, this.#tasks.withoutResults());
  }

  #route(decorated: string, line: number): void {
    if (this.#log) {
      this.#log.line(decorated, line);
      return;
    }
    const whole = this.#isDecorated ? undecorated(decorated) : decorated;
    const lookahead = this.#lookahead;
    if (lookahead) {
      lookahead.lines.push({ text: whole, line });
      if (lookahead.isSettled() || lookahead.lines.length >= MAX_LOOKAHEAD) this.#settle(lookahead);
      return;
    }
    const reader = this.#reader;
    const text = reader instanceof Parser ? whole : reader.line(whole, line);
    if (text === null) return;
    if (this.#mayChangeFormat(text)) this.#readBetweenRuns(text, line);
    else this.#readAsText(text, line);
  }

  #readAsText(text: string, line: number): void {
    const reader = this.#reader;
    if (reader instanceof Parser) this.#readInTap(reader, text, line);
    else this.#readAfterOtherFormat(reader, text, line);
  }

  #readBetweenRuns(text: string, line: number): void {
    const plain = mayBeginOtherFormat(text) ? text : undecorated(text);
    const label = this.hasResults && !mayBeginOtherFormat(plain) ? labelOfNewRun(text, this.#options) : undefined;
    const start = xmlAfterText(plain);
    if (label && this.#createLog) {
      this.#endRun(line - 1, null, null);
      this.#underWay = null;
      this.#log = this.#createLog(label);
      this.#log.line(text, line);
    } else if (start > 0) {
      this.#readAsText(plain.slice(0, start), line);
      this.#route(plain.slice(start), line);
    } else if (mayBeginOtherFormat(plain)) {
      this.#isDecorated ||= plain !== text;
      const read = (isJunit: boolean) =>
        isJunit ? this.#beginFormat('junit', plain, line) : this.#readAsText(plain, line);
      if (beginsGo(plain)) this.#beginFormat('go', plain, line);
      else this.#lookAhead(toXmlRoot({ text: plain, line }, read));
    } else this.#readAsText(text, line);
  }

  #mayChangeFormat(text: string): boolean {
    const reader = this.#reader;
    if (!this.#options.readsOtherFormats) return false;
    return !(reader instanceof Parser) || !reader.started || (reader.isAtRest && !text.startsWith(' '));
  }

  #readInTap(parser: Parser, text: string, line: number): void {
    const { splitsRuns, strict } = this.#options;
    const splits = splitsRuns === 'all' || (splitsRuns === 'versioned' && parser.versionLine > 0);
    const next = splits && parser.started && (parser.finished || text.includes('TAP version')) && parser.peek(text);
    const read = (beginsRun: boolean) => this.#parse(beginsRun ? this.#nextTap(line) : parser, text, line);
    if (beginsQuotedProgram(text) && !strict && parser.version !== 14) {
      this.#lookAhead(pastQuotedProgram({ text, line }, (quoted, number) => this.#parse(parser, quoted, number)));
    } else if (!next) read(false);
    else if (next.kind !== 'version') {
      const canBegin = next.kind === 'point' ? (next.id ?? 1) === 1 : next.kind === 'plan' || next.kind === 'subtest';
      read(splitsRuns === 'all' && parser.isAtRest && canBegin);
    }
    // A wrapper that prints the version, as its program then does too, starts no run of its own.
    else if (this.#lastLine === parser.versionLine) read(false);
    else this.#lookAhead(afterVersion({ text, line }, parser, read));
  }

  #parse(parser: Parser, text: string, line: number): void {
    const { started } = parser;
    if (parser.isAtRest && !this.#options.strict) this.#tasks.see(undecorated(text), line);
    parser.line(text, line);
    if (!parser.started) this.#sawText ||= text.trim() !== '';
    else if (!started) this.#sawResults();
    this.#underWay = parser.started ? parser : null;
  }

  #readAfterOtherFormat({ format }: FormatReader, text: string, line: number): void {
    const plain = undecorated(text);
    if (showsTap(plain)) {
      this.#parse(this.#nextTap(line), text, line);
      return;
    }
    if (/^[\s\0\x1a]*$/.test(plain)) return;
    this.#tasks.see(plain, line);
    this.#listener.event({ type: 'text', line, depth: 0, text });
    // Where text came before the XML too, or a command printed it, the input is a log and its other lines are no fault.
    const isLog = this.#sawText || this.#label !== null || !this.#options.lacksExitCode;
    if (format === 'junit' && !this.#otherFormatFailed && (!isLog || /^\s*<|<\/?test/.test(plain))) {
      this.#emitOther({
        type: 'problem',
        line,
        depth: 0,
        message: 'the XML is invalid: text follows its root element',
      });
    }
  }

  #lookAhead(lookahead: Lookahead): void {
    this.#lookahead = lookahead;
    this.#underWay = null;
    if (lookahead.isSettled()) this.#settle(lookahead);
  }

  #settle({ lines, settle }: Lookahead): void {
    this.#lookahead = null;
    settle();
    this.#lastLine = lines[0].line;
    for (const { text, line } of lines.slice(1)) this.line(text, line);
  }

  /** Each reader is loaded on use, so that TAP pays for neither. */
  #beginFormat(format: 'junit' | 'go', text: string, line: number): void {
    if (!(this.#reader instanceof Parser) || this.#reader.started) this.#nextRun(line);
    const Reader =
      format === 'go'
        ? (require('./go/reader.js') as typeof import('./go/reader.js')).GoReader
        : (require('./junit/reader.js') as typeof import('./junit/reader.js')).JunitReader;
    this.#reader = new Reader((event) => this.#emitOther(event), this.#options);
    this.#underWay = null;
    this.#sawResults();
    this.#route(text.trimStart(), line);
  }

  #emitOther(event: TapEvent): void {
    const isFailure = event.type === 'problem' || (event.type === 'point' && !event.ok && event.directive === null);
    this.#otherFormatFailed ||= isFailure;
    this.#listener.event(event);
  }

  #sawResults(): void {
    this.hasResults = true;
    this.#tasks.sawResults();
  }

  #createParser(): Parser {
    return new Parser(this.#listener.event, this.#options);
  }

  #nextTap(line: number): Parser {
    this.#nextRun(line);
    const parser = this.#createParser();
    this.#reader = parser;
    return parser;
  }

  #nextRun(line: number): void {
    this.#endRun(line - 1, null, null);
    this.#otherFormatFailed = false;
    this.#listener.beginRun(this.#label, line);
  }

  #endRun(line: number, reported: Problem | null, withoutResults: Problem | null): void {
    const reader = this.#reader;
    reader.end(line);
    const failed = reader instanceof Parser ? reader.failed : this.#otherFormatFailed;
    const failure = this.#tasks.takeFailure() ?? reported;
    // A task runner's verdict adds nothing to a run that shows its failure.
    const problem = failure && !failed ? failure : withoutResults;
    if (problem) this.#listener.event({ type: 'problem', depth: 0, ...problem });
    this.failed ||= failed || problem !== null;
    this.#listener.endRun(reader instanceof Parser ? 'tap' : reader.format, line);
  }
}
