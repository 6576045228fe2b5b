// Gives each run of an input a fold of its own, with its paths as seen from the report's folder.
import { createAccountCheck } from '../account/check.js';
import type { PointEvent, TapEvent } from '../tap/events.js';
import { ResultFold } from '../tap/fold/fold.js';
import type { InputFormat, RunListener } from '../tap/input/run.js';
import { Subtests } from '../tap/input/subtests.js';
import type { Keep, Summary } from '../tap/results.js';
import type { Report } from './report.js';
import { type ReportFolder, seenFrom } from './report-folder.js';

export interface Run {
  /** What a task runner put before its lines. Its points then stand under a suite of that name. */
  readonly label: string | null;
  readonly format: InputFormat;
  readonly summary: Summary;
}

export interface RunFoldOptions {
  readonly keep: Keep;
  /** They follow the results of every run, and are not ended here. */
  readonly reports: readonly Report[];
  readonly folder: ReportFolder | undefined;
  /** Gets each run but the last, which `end` returns. */
  readonly onRun: (run: Run) => void;
}

export class RunFolds implements RunListener {
  readonly passes: RunListener['passes'];
  readonly #options: RunFoldOptions;
  /** Of a lone report that only counts the tests that pass. */
  readonly #onPass: Report['pass'];
  readonly #followers: readonly Report[];
  readonly #deliver = (event: TapEvent): void => {
    if (this.#followers.length > 0) for (const report of this.#followers) report.event?.(event);
    this.#fold.event(event);
  };
  readonly #subtests = new Subtests(this.#deliver, { liftsRunData: true });
  #account = createAccountCheck();
  #fold: ResultFold;
  #inRun = this.#deliver;
  /** Undefined before the first run. */
  #label: string | null | undefined;
  #format: InputFormat = 'tap';
  #lastLine = 0;

  constructor(options: RunFoldOptions) {
    this.#options = options;
    this.#followers = options.reports.filter((report) => report.event);
    const [only] = options.reports.length === 1 && options.keep === 'failures' ? options.reports : [];
    this.#onPass = only?.pass;
    this.passes = only?.pass && ((count) => this.#fold.addPasses(count));
    this.#fold = this.#createFold();
  }

  readonly event = (event: TapEvent): void => this.#inRun(event);

  /** The text after a run belongs to its fold, which therefore ends only when the next run begins. */
  beginRun(label: string | null, line: number): void {
    if (this.#label !== undefined) {
      this.#options.onRun(this.#endFold());
      this.#account = createAccountCheck();
      this.#fold = this.#createFold();
    }
    this.#label = label;
    if (label !== null) this.#subtests.open(label, 'suite', line);
    this.#inRun = seenFrom(
      this.#options.folder,
      label === null ? this.#deliver : (event) => this.#subtests.event(event),
    );
  }

  endRun(format: InputFormat, line: number): void {
    this.#format = format;
    this.#lastLine = line;
    this.#subtests.close(line);
  }

  /** Tells the reports of a result that only waits for the next line. `point` is the reader's pending one. */
  showPending(point: PointEvent | null): void {
    const pending = this.#fold.preview(point && this.#subtests.nested(point));
    if (pending) for (const report of this.#options.reports) report.pending?.(pending.node, pending.mayChange);
  }

  end(): Run {
    this.#subtests.end(this.#lastLine);
    return this.#endFold();
  }

  #createFold(): ResultFold {
    const { keep, reports } = this.#options;
    const listeners = [this.#account, ...reports];
    return new ResultFold(
      {
        keep,
        listener: {
          open(subtest) {
            for (const report of reports) report.open?.(subtest);
          },
          result(node) {
            for (const listener of listeners) listener.result?.(node);
          },
        },
      },
      this.#onPass,
    );
  }

  #endFold(): Run {
    return { label: this.#label ?? null, format: this.#format, summary: this.#account.check(this.#fold.end()) };
  }
}
