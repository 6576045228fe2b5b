// What producers, and the tools that run them, say of the whole run. It can fail a stream, and never pass one.
import type { Document } from '../parse/document.js';
import { rulesOf } from '../producers/index.js';
import type { Problem } from '../results.js';

/** The totals of tape, mocha, Node, AVA, QUnit, testem and zora, without their `# `. */
const TOTAL = /^(?:tests|suites|pass|fail|cancelled|skip|skipped|todo|duration_ms) +[\d.]+$/;

/** Whether a comment is one of the totals that end a stream. Every report has its own. */
export const isTotal = (comment: string): boolean => comment === 'ok' || TOTAL.test(comment);

const FAILING_COMMENTS = rulesOf('failureComment');

const FAILING_TEXT = [
  ...rulesOf('failureText'),
  // Another run that a task runner labels: a failed point, and concurrently's last line
  /^(?:\[[^\]]+\]:?|\S+(?: \S+)?:|\S+ +\|) not ok \d+(?: [^#]*)?$|^\[[^\]]+\] .* exited with code [1-9]\d*$/,
];

/**
 * automake repeats each result on the next line. Unlike TAP, it fails a pass that was expected to fail, a skip that is not
 * ok, and numbers out of order. Each pattern captures the position of the point.
 */
const DRIVER_FAILURES = [
  /^XPASS: \S+ (\d+)(?: |$)/,
  /^FAIL: \S+ (\d+) (?:.* )?# (?:TODO|SKIP)/,
  /^ERROR: \S+ \d+ (?:.* )?# OUT-OF-ORDER \(expecting (\d+)\)$/,
];

/** No verdict is longer. The bound keeps the patterns cheap on any input. */
const LONGEST_VERDICT = 500;

const matchesAny = (patterns: readonly RegExp[], text: string): boolean =>
  text.length <= LONGEST_VERDICT && patterns.some((pattern) => pattern.test(text));

export const reportedFailure = (text: string, line: number): Problem => ({
  line,
  message: `the producer reports a failure: ${text.trim()}`,
});

/** Totals on consecutive lines. */
interface ProducerTotals {
  readonly firstLine: number;
  lastLine: number;
  /** The number of points before them. */
  readonly points: number;
  /** Each total so far, by its word. */
  readonly numbers: Record<string, number>;
  failure: Problem | null;
}

/** AVA adds its todo tests to `fail`, and leaves them out of `tests`, which a test that failed would be in. */
const failsOnlyTodos = ({ points, numbers: { tests, pass = 0, skip = 0, fail = 0 } }: ProducerTotals): boolean =>
  tests === pass + skip && points === tests + fail;

/**
 * Follows the top-level lines of a stream that are not TAP. A test can print the same words, so they count only where
 * no test is running: once the plan is met, or as a block of totals between the last point and the plan, as mocha's.
 */
export class ProducerVerdict {
  readonly #root: Document;
  #failure: Problem | null = null;
  /** The last block of totals. Before the plan is met, a later point or block shows that it was a test's output. */
  #totals: ProducerTotals | null = null;

  constructor(root: Document) {
    this.#root = root;
  }

  /** Why the producer says that the run failed; null if it does not. */
  get failure(): Problem | null {
    const totals = this.#totals;
    const isLastBlock = totals !== null && totals.lastLine > totals.firstLine && totals.points === this.#root.count;
    return this.#failure ?? (isLastBlock ? totals.failure : null);
  }

  comment(comment: string, line: number): void {
    const text = comment.trimEnd();
    if (TOTAL.test(text)) this.#total(text, line);
    else if (this.#root.finished && matchesAny(FAILING_COMMENTS, text)) {
      this.#failure ??= reportedFailure(`# ${text}`, line);
    }
  }

  text(text: string, line: number): void {
    const { finished, count } = this.#root;
    const fails =
      DRIVER_FAILURES.some((pattern) => Number(pattern.exec(text)?.[1]) === count) ||
      (finished && matchesAny(FAILING_TEXT, text.trimEnd()));
    if (fails) this.#failure ??= reportedFailure(text, line);
  }

  #total(text: string, line: number): void {
    const { finished, endsWithPlan, count } = this.#root;
    const last = this.#totals;
    const totals: ProducerTotals =
      last?.lastLine === line - 1
        ? last
        : { firstLine: line, lastLine: line, points: count, numbers: {}, failure: null };
    this.#totals = totals;
    totals.lastLine = line;
    const [word = '', number] = text.split(/ +/);
    totals.numbers[word] = Number(number);
    const countsFailures = word === 'cancelled' || (word === 'fail' && !failsOnlyTodos(totals));
    if (countsFailures && Number(number) > 0) totals.failure ??= reportedFailure(`# ${text}`, line);
    // Under a plan that came first, a lone total may be the last test's output.
    if (endsWithPlan || (finished && line > totals.firstLine)) this.#failure ??= totals.failure;
  }
}
