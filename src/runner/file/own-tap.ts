// The TAP that a test file prints itself: a Perl or bats program, a recording, or JavaScript that uses tape.

import type { TestTree } from '../../channel/test-tree.js';
import { attempt, messageOf } from '../../common/errors.js';
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';
import { PerlFailures, withExplanations } from '../../tap/dialects/perl-failures.js';
import type { TapEvent } from '../../tap/events.js';
import { ResultFold } from '../../tap/fold/fold.js';
import { InputParser } from '../../tap/input/input-parser.js';
import { LineSplitter } from '../../tap/parse/lines.js';
import { readerFor } from '../../tap/parse/reader.js';
import { restateNode, restateSummary } from '../../tap/restate.js';
import type { Summary, TestNode } from '../../tap/results.js';
import { ForeignTests } from './foreign-tests.js';

/** Characters kept of comments and other text, which a program can print without end. */
const MAX_TEXT = 1 << 23;
/** What a kept line costs besides its text. */
const LINE_COST = 32;
const TAIL_LINES = 50;
const TAIL_LINE_LENGTH = 1000;
/** The depth of a file's tests in the run's stream. */
const DEPTH = 1;

export class OwnTap {
  /** Why reading stopped: a limit of the parser. */
  error: ErrorDiagnostics | undefined;
  /** Whether the output is TAP for certain: it has a line that no script prints by chance, as it may a lone "ok". */
  #convincing = false;
  #linesCut = 0;
  #room = MAX_TEXT;
  /** The top-level results that have not been published. */
  readonly #results: TestNode[] = [];
  /** After a comment or text, the last result may yet be given it as a detail. */
  #describing = false;
  /** The names of the subtests that have begun and not ended, by depth. */
  readonly #inside: string[] = [];
  #lastFinished = '';
  readonly #fold = new ResultFold({
    keep: 'all',
    listener: { result: (node) => void (node.depth === 0 && node.kind !== 'coverage' && this.#results.push(node)) },
  });
  readonly #onEvent = (event: TapEvent): void => this.#event(event);
  readonly #parser = new InputParser(this.#onEvent);
  readonly #reader = readerFor(this.#parser, this.#onEvent);
  readonly #explanations = new PerlFailures();
  readonly #stderr = new LineSplitter({ line: (text) => this.#readStderr(text), end() {} });
  /** The last lines of standard error that explain no test. They usually say why a program died. */
  readonly #stderrTail: string[] = [];
  /** The line of the last point or plan. */
  #lastLine = 0;
  /** All that the program wrote to standard error before this line of its TAP has been read. */
  #stderrReadTo = 0;
  /** Undefined when the results wait for `end`. */
  readonly #live: ForeignTests | undefined;

  /** Unless the output `mustBeTap`, its results wait for `end`, as the file may yet turn out to use the harness. */
  constructor(
    private readonly tree: TestTree,
    mustBeTap: boolean,
  ) {
    this.#live = mustBeTap ? new ForeignTests(tree) : undefined;
  }

  write(chunk: Uint8Array | string): void {
    this.#guarded(() => this.#reader.write(chunk));
    this.#publishResults();
  }

  /** Looks in the program's standard error for the explanations of its failures. */
  writeStderr(text: string): void {
    // A line that is past the limit explains nothing.
    attempt(() => this.#stderr.write(text));
  }

  get finished(): boolean {
    return this.#parser.finished;
  }

  /** Publishes the rest of the results. Undefined, and publishes nothing, if the output need not be TAP and is not. */
  end(): Summary | undefined {
    this.#guarded(() => this.#reader.end());
    attempt(() => this.#stderr.end());
    const summary = this.#fold.end();
    if (!this.#live && !this.#convincing) return undefined;
    if (this.#live) for (const node of this.#results.splice(0)) this.#publish(node);
    const isBroken = summary.problems.length > 0 || summary.bailout !== null;
    const trailer = isBroken ? [...summary.trailer, ...this.#stderrTail] : summary.trailer;
    const tests = this.#live ?? new ForeignTests(this.tree);
    for (const item of restateSummary({ ...summary, tests: this.#results, unnumbered: [], trailer }, DEPTH))
      tests.add(item);
    return summary;
  }

  /** TAP does not say when a test starts, so of a program that was `killed` only how far it had got is known. */
  remarks(killed: boolean): string[] {
    const inside = this.#inside.filter(Boolean).join(' > ');
    return [
      killed && inside && `it was in the subtest "${inside}"`,
      killed && this.#lastFinished && `the last test that it finished was "${this.#lastFinished}"`,
      this.#linesCut > 0 && `${this.#linesCut} lines of comments and other output were cut`,
    ].flatMap((remark) => remark || []);
  }

  #readStderr(text: string): void {
    if (this.#explanations.read(text)) return;
    this.#stderrTail.push(text.slice(0, TAIL_LINE_LENGTH));
    if (this.#stderrTail.length > TAIL_LINES) this.#stderrTail.shift();
  }

  #publishResults(): void {
    if (!this.#live) return;
    const pending = this.#fold.preview(this.#parser.pending())?.node;
    const lastLine = Math.max(this.#lastLine, pending?.line ?? 0);
    const waiting = this.#results.findIndex((node) => node.failed && node.line >= this.#stderrReadTo);
    const whole = waiting < 0 ? this.#results.length - Number(this.#describing && !pending) : waiting;
    for (const node of this.#results.splice(0, whole)) this.#publish(node);
    const [next = pending] = this.#results;
    if (next?.failed && next.line < lastLine) this.#afterStderr(lastLine);
    // The point's line goes out at once, and its YAML block when that is known.
    if (next?.depth === 0 && next.childCount === 0 && next.kind === 'test') this.#live.preview(restateNode(next));
  }

  /**
   * A failure's explanation is written before the next point is, but to another pipe. After two turns of the event loop,
   * that pipe has been polled since the point came.
   */
  #afterStderr(line: number): void {
    setImmediate(() =>
      setImmediate(() => {
        if (this.#results.length === 0 || line <= this.#stderrReadTo) return;
        this.#stderrReadTo = line;
        this.#publishResults();
      }),
    );
  }

  #publish(node: TestNode): void {
    this.#live?.add(restateNode(withExplanations(node, this.#explanations)));
  }

  #guarded(read: () => void): void {
    try {
      if (!this.error) read();
    } catch (error) {
      this.error = { message: messageOf(error), failureType: 'invalidStream' };
    }
  }

  #event(event: TapEvent): void {
    switch (event.type) {
      case 'text':
      case 'comment':
        this.#describing = true;
        this.#room -= event.text.length + LINE_COST;
        if (this.#room >= 0) break;
        this.#linesCut++;
        return;
      case 'point':
        this.#convincing ||= !event.ok || event.id === 1;
        this.#describing = false;
        this.#inside.splice(event.depth);
        this.#lastFinished = event.name;
        this.#lastLine = event.line;
        break;
      case 'subtest':
        this.#inside[event.depth] = event.name;
        break;
      case 'version':
      case 'plan':
      case 'bailout':
        this.#convincing = true;
        this.#lastLine = event.line;
        break;
    }
    this.#fold.event(event);
  }
}
