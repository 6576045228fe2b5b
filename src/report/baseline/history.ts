// The tally of the baselines: a few numbers for each test. No baseline is kept once it has been added.
import type { FileName } from '../../account/types.js';
import type { Summary, TestNode } from '../../tap/results.js';
import { Absences } from './absence.js';
import type { Identity } from './identity.js';
import { isFaultPoint, type Outcome, type Result } from './results.js';

export interface TestHistory extends Identity {
  /** The number of the last run that had it, from 1. */
  run: number;
  /** As of that run. */
  outcome: Outcome;
  durationMs: number | null;
  file: FileName | null;
  /** It is a test, and not only a suite or a file around tests. */
  isTest: boolean;
  /** The number of runs in which it failed. */
  failures: number;
  /** It passed on a retry, or passed after it had failed. */
  isFlaky: boolean;
}

/** A run of which more files may follow. */
interface OpenRun {
  readonly absences: Absences;
  isCutShort: boolean;
}

/** A run that stopped early says nothing of the tests that it did not reach. A fault on no line is about its producer. */
export const isCutShort = ({ bailout, problems, tests }: Summary): boolean =>
  bailout !== null || problems.some(({ line }) => line > 0) || tests.some(isFaultPoint);

export class History {
  readonly tests = new Map<string, TestHistory>();
  /** What a reader should know about the baselines themselves. */
  readonly notes: string[] = [];
  runs = 0;
  /** The coverage points of the newest run, one for each of its files. Empty if that run was partial. */
  coverage: TestNode[] = [];
  #open: OpenRun | null = null;

  /** A file that shares no test with the files before it is another part of their run, as a shard is. */
  add(path: string, summary: Summary, results: readonly Result[]): void {
    if (results.some(({ key, isTest }) => isTest && this.tests.get(key)?.run === this.runs)) this.endRun();
    const run = this.#open ?? this.#startRun();
    run.absences.add(summary, results);
    if (isCutShort(summary)) {
      run.isCutShort = true;
      this.notes.push(`the baseline ${path} is incomplete, so it may lack tests`);
    }
    if (summary.coverage) this.coverage.push(summary.coverage);
    for (const result of results) this.#count(result);
  }

  /** Settles the tests that the run before had and this one lacks. */
  endRun(): void {
    const run = this.#open;
    if (!run) return;
    this.#open = null;
    if (run.absences.isPartial) this.coverage = [];
    for (const [key, test] of this.tests) {
      if (test.run !== this.runs - 1) continue;
      const absence = run.absences.of(test) ?? (run.isCutShort ? 'notRun' : null);
      if (absence === 'skip' || absence === 'todo') test.outcome = absence;
      if (absence) test.run = this.runs;
      else if (test.failures === 0 && !test.isFlaky) this.tests.delete(key);
    }
  }

  #startRun(): OpenRun {
    this.runs++;
    this.coverage = [];
    this.#open = { absences: new Absences(), isCutShort: false };
    return this.#open;
  }

  #count({ key, names, outcome, file, isTest, passedOnRetry, durationMs }: Result): void {
    const before = this.tests.get(key);
    const failures = (before?.failures ?? 0) + Number(outcome === 'fail');
    const isFlaky = before?.isFlaky === true || passedOnRetry || (outcome === 'pass' && failures > 0);
    const test = { key, names, run: this.runs, outcome, durationMs, file, isTest, failures, isFlaky };
    // Changed in place, so that a hundred runs leave no more garbage in the old heap than one.
    if (before) Object.assign(before, test);
    else this.tests.set(key, test);
  }
}
