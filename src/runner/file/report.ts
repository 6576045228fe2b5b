// One run of one file: publishes the events of its tests as they come, and at its end gives the verdict on the file.
import { type FileEnd, type FileRun, hasFailed, type RunListener } from '../../channel/events.js';
import { FILE_ID, type Result, type StreamName, type TestFact } from '../../channel/journal.js';
import { JournalTests } from '../../channel/journal-tests.js';
import { TestTree } from '../../channel/test-tree.js';
import { errorKeys, type PointDiagnostics } from '../../tap/diagnostics.js';
import { type ProcessEnd, STOPPED } from '../processes/ending.js';
import { Symptoms } from '../symptoms.js';
import { endingOf, type Milestone, type Phase, phaseAfter, runningTestError, verdictOf } from './life.js';
import { missingIdsError, type WantedTests } from './missing-ids.js';
import { FileOutput } from './output.js';

/** Of what a process wrote to standard error before it died, this much is repeated with the test that was running. */
const STDERR_TAIL = 4000;

export interface FileOptions {
  /** It runs in Node with tsr's harness. */
  readonly inHarness: boolean;
  /** Its standard output must be TAP. */
  readonly speaksTap: boolean;
  /** Why it is skipped, should it pass without tests. */
  readonly emptyReason?: string;
  /** Set when its tests are picked by their ids. */
  readonly wanted?: WantedTests | undefined;
}

export class FileReport {
  /** None of its passes may be kept for a later run. */
  mustRerunWhole = false;
  readonly symptoms = new Symptoms();
  readonly output: FileOutput;
  readonly #startedAt = new Date();
  readonly #started = process.uptime();
  readonly #tests: JournalTests;
  #phase: Phase;
  /** Whether it declared tests to the harness, even if a filter left them all out. */
  #hasTests = false;
  /** Some of its tests were left out because the run had stopped. */
  #dropped = false;

  constructor(
    readonly run: FileRun,
    publish: RunListener,
    private readonly options: FileOptions,
  ) {
    const tree = new TestTree(run, publish);
    this.#tests = new JournalTests(tree);
    this.output = new FileOutput(tree, this.#tests, options.speaksTap);
    this.#phase = options.inHarness ? 'starting' : 'foreign';
  }

  /** Whether a test of this number in the journal is one of its own, and has not ended. */
  has(id: number): boolean {
    return this.#tests.has(id);
  }

  reach(milestone: Milestone): void {
    this.#phase = phaseAfter(this.#phase, milestone);
    // A preload may have declared tests.
    if (milestone === 'began' && this.#hasTests) this.reach('busy');
  }

  noteTests(): void {
    this.#hasTests = true;
    this.output.noteHarness();
    this.reach('busy');
  }

  noteLoadCost(cpuMs: number): void {
    this.symptoms.noteLoad(this.#elapsedMs, cpuMs);
  }

  fact(fact: TestFact): void {
    if (fact.type === 'declare' && !this.#hasTests) this.noteTests();
    else if (fact.type === 'drop') this.#dropped = true;
    else if (fact.type === 'print' && fact.stream === 'stderr') this.symptoms.scan(fact.text);
    if (fact.type === 'print' && fact.id === FILE_ID) this.output.print(fact.stream, fact.text);
    else this.#tests.fact(fact);
  }

  result(result: Result): void {
    if (!result.ok) this.symptoms.scan(JSON.stringify(result.diagnostics));
    this.#tests.result(result);
  }

  raw(stream: StreamName, chunk: Buffer): void {
    if (stream === 'stderr' || !this.#hasTests) this.symptoms.scan(chunk.toString('latin1'));
    this.output.raw(stream, chunk);
  }

  /** `wasRunning` is false for a file that shared its process with the one that ended it. */
  close(end: ProcessEnd, wasRunning: boolean): FileEnd {
    const tests = this.#tests;
    const cutShort = tests.unfinished || this.#dropped || end.stopped === true;
    const stderrTail = end.cause || !tests.unfinished ? undefined : tests.printed.stderr?.slice(-STDERR_TAIL);
    const testHasCause = tests.unfinished && tests.abandon((running) => runningTestError(end, running), stderrTail);
    const { summary, error: outputError } = this.output.end(end);
    // Another producer's plan shows that its file has run to the end, and it may well call `process.exit` then.
    if (summary && !this.#hasTests && this.#phase !== 'starting') this.#phase = 'foreign';

    const { children } = this.run;
    const hasResults = children.some(({ outcome }) => typeof outcome === 'object');
    const testsFailed = children.some(({ outcome }) => hasFailed(outcome)) || summary?.ok === false;
    const errors = [...tests.errors, ...(outputError ? [outputError] : [])];
    const failed = testsFailed || errors.length > 0;
    const verdict = testHasCause ? {} : verdictOf(this.#phase, endingOf(end, wasRunning), end, { hasResults, failed });
    const lastError = verdict.error ?? (this.#dropped && !failed ? STOPPED : undefined);
    if (lastError) errors.push(lastError);
    // A file that was cut short may not have got as far as the tests that were asked for.
    const { wanted } = this.options;
    const missing = wanted && !cutShort && errors.length === 0 && missingIdsError(this.run, wanted);
    if (missing) errors.push(missing);

    const ok = !testsFailed && errors.length === 0;
    for (const error of errors) this.symptoms.scan(`${error.code} ${error.message}`);
    const diagnostics: PointDiagnostics = {
      type: 'file',
      project: this.run.file.project,
      duration_ms: this.#elapsedMs,
      started_at: this.#startedAt.toISOString(),
      ...errorKeys(errors),
      cancelled: errors[0] === STOPPED || undefined,
      exitCode: (!ok && end.code) || undefined,
      signal: (!ok && end.signal) || undefined,
      diagnostics: tests.notes.length > 0 ? tests.notes : undefined,
      ...tests.printed,
      ...(summary && !this.#hasTests && { stdout: undefined }),
    };
    // Under `--isolation none`, a `.only` in another file leaves tests out although no filter was given.
    const emptyReason = this.options.emptyReason ?? (children.length > 0 ? 'no test was selected' : undefined);
    const reason = ok && !hasResults ? (summary?.skipReason ?? verdict.skipReason ?? emptyReason) : undefined;
    // Beside a failed test, an exit code is no error of its own, but it may have had another cause.
    const ranToItsEnd = this.#phase === 'foreign' || (this.#phase === 'finished' && end.code === 0);
    return {
      outcome: { ok, directive: reason === undefined ? null : 'skip', reason, diagnostics },
      clean: errors.length === 0 && !cutShort && ranToItsEnd && !this.mustRerunWhole,
      skipped: reason !== undefined || Boolean(summary?.counts.skip),
      foreign: summary !== undefined,
      stopped: end.stopped === true,
    };
  }

  get #elapsedMs(): number {
    return Math.round((process.uptime() - this.#started) * 1e6) / 1000;
  }
}
