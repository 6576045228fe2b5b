// The output of `prove -v`: each test file's TAP between a line with its name and prove's verdict, then a summary.
import { undecorated } from '../dialects/decorations.js';
import { explainedName, PerlFailures } from '../dialects/perl-failures.js';
import { reportedFailure } from '../dialects/verdicts.js';
import type { PointEvent } from '../events.js';
import type { EventParser, NumberedLine } from '../parse/lines.js';
import { Parser } from '../parse/parser.js';
import { indentOf, readLine, readPoint } from '../parse/syntax.js';
import type { Problem } from '../results.js';
import type { RunListener } from './run.js';
import { Subtests } from './subtests.js';

/** `t/cart.t .. `, with the reason if the whole file is skipped. A name with spaces must look more like a path. */
const HEADER =
  /^(\S{0,500}[./][\w-]{1,100}|(?!(?:not )?ok |#)(?:[^\s/]{0,200}\/.{1,500}\.\w{1,10}|\S.{0,500}\.t)) \.{2,200}(?: *| skipped: (.*))$/;
const FILE_PASSED = /^ok(?: +[<\d][\d.]* m?s\b.*| *)$/;
const FILE_FAILED = /^(?:Failed \d+\/\d+ subtests|All \d+ subtests passed|No subtests run) *$/;
const FILE_DIED = /^Dubious, test returned /;
const SUMMARY = /^(?:All tests successful\.|Test Summary Report) *$|^Files=\d+, Tests=\d+,/;
const RESULT = /^Result: (PASS|FAIL|NOTESTS) *$/;
const MAX_EARLY_LINES = 20;

/** A script's own banner, as in `./configure ...`, lacks the space that prove leaves after the dots. */
export const isProveHeader = (text: string): boolean => HEADER.test(text) && !/(?<!\.t) \.{3,}$/.test(text);

export class ProveLog implements EventParser {
  readonly finished = false;
  readonly #listener: RunListener;
  readonly #files: Subtests;
  /** prove relays a file's TAP late, so with `2>&1` the explanations can come before it, and even before its name. */
  readonly #explanations = new PerlFailures();
  #file: Parser | null = null;
  /** The lines since the last file ended. They go to the next file, whose standard error they may be. */
  #between: NumberedLine[] = [];
  /** The open file's standard error, as far as it came before the last point. If the file dies, this says why. */
  #early: string[] = [];
  /** The same since the last point. */
  #late: string[] = [];
  /** The name of the last point, if it failed and has no explanation yet. */
  #unexplained: string | null = null;
  #hasResult = false;
  #failure: Problem | null = null;

  constructor(listener: RunListener) {
    this.#listener = listener;
    this.#files = new Subtests(listener.event);
    listener.beginRun(null, 1);
  }

  pending(): PointEvent | null {
    const point = this.#file?.pending();
    return point ? this.#files.nested(point) : null;
  }

  line(decorated: string, line: number): void {
    const text = undecorated(decorated);
    const explainsLastPoint = this.#unexplained !== null && explainedName(text) === this.#unexplained;
    if (explainsLastPoint) this.#unexplained = null;
    else if (this.#explanations.read(text)) return;
    const [, name, skipReason] = HEADER.exec(text) ?? [];
    if (name !== undefined) this.#beginFile(name, skipReason, line);
    else if (this.#file?.finished && FILE_PASSED.test(text)) this.#endFile(line);
    else if (this.#file && !SUMMARY.test(text)) this.#readInFile(this.#file, text, line);
    else this.#readBetween(text, line);
  }

  end(lastLine: number): void {
    this.#endFile(lastLine);
    this.#files.end(lastLine);
    const unclaimed = this.#explanations.rest.map((text) => ({ text, line: lastLine }));
    for (const text of [...unclaimed, ...this.#between]) this.#listener.event({ type: 'text', depth: 0, ...text });
    const cut = { line: lastLine, message: "prove's summary is missing, so the run may have been cut short" };
    const reported = this.#files.failed ? null : this.#failure;
    const problem = this.#hasResult ? reported : cut;
    if (problem) this.#listener.event({ type: 'problem', depth: 0, ...problem });
    this.#listener.endRun('tap', lastLine);
  }

  #beginFile(name: string, skipReason: string | undefined, line: number): void {
    this.#endFile(line - 1);
    this.#hasResult = false;
    this.#files.open(name, 'file', line);
    const file = new Parser((event) => this.#files.event(event));
    this.#file = file;
    this.#early = [];
    this.#late = this.#between.map(({ text }) => text);
    for (const earlier of this.#between.splice(0)) file.line(earlier.text, earlier.line);
    if (skipReason === undefined) return;
    file.line(`1..0 # SKIP ${skipReason}`, line);
    this.#endFile(line);
  }

  #readInFile(file: Parser, text: string, line: number): void {
    if (FILE_DIED.test(text)) for (const early of this.#early.splice(0)) file.line(early, line);
    file.line(text, line);
    if (FILE_FAILED.test(text)) this.#endFile(line);
    const indent = indentOf(text);
    const point = readPoint(text.slice(indent));
    if (indent === 0 && readLine(text).kind === 'text') this.#late.push(text);
    if (!point) return;
    if (this.#late.length > 0) this.#early = [...this.#early, ...this.#late.splice(0)].slice(-MAX_EARLY_LINES);
    const hasFailed = !point.ok && point.directive === null;
    const explanation = hasFailed ? this.#explanations.take(point.name) : [];
    for (const comment of explanation) file.line(`${' '.repeat(indent)}# ${comment}`, line);
    this.#unexplained = hasFailed && explanation.length === 0 ? point.name : null;
  }

  #readBetween(text: string, line: number): void {
    this.#endFile(line - 1);
    const result = RESULT.exec(text)?.[1];
    this.#hasResult ||= result !== undefined;
    if (result === 'FAIL') this.#failure ??= reportedFailure(text, line);
    // The totals and the verdict are those of every report.
    if (result === undefined && !SUMMARY.test(text)) this.#between.push({ text, line });
  }

  #endFile(line: number): void {
    this.#file?.end(line);
    this.#files.close(line);
    this.#file = null;
    this.#unexplained = null;
  }
}
