// From the bytes of one input to its runs, and from those to any number of reports.
import type { InputOptions } from '../tap/input/run.js';
import { RunReader } from '../tap/input/run-reader.js';
import { type Reader, type ReaderOptions, readerFor } from '../tap/parse/reader.js';
import type { Summary } from '../tap/results.js';
import { isNoticeForPeople } from './notices.js';
import type { Report } from './report.js';
import type { ReportFolder } from './report-folder.js';
import { type Run, type RunFoldOptions, RunFolds } from './run-folds.js';

/** Adds to a summary what the stream itself cannot say, such as its producer's exit code. */
export type Amend = (summary: Summary) => Summary;

export interface ReadingOptions extends InputOptions, ReaderOptions {
  /** What the paths of the reports are to be relative to. Without it, they stay as the stream has them. */
  readonly folder?: ReportFolder;
  /** `--baseline`: gets the summary last of all, with every test in it. */
  readonly compare?: Amend | undefined;
}

export interface InputWriter extends Pick<Reader, 'write'> {
  /** Whether the input has had anything but other text so far. */
  hasResults(): boolean;
}

export interface Reading extends InputWriter {
  /** Ends every report. If one throws, the others still end before its error is passed on. */
  end(amend?: Amend): Summary;
}

/** After this long without input, the producer is taken to be busy with its next test. */
const IDLE_MS = 50;

function endAll(reports: readonly Report[], summary: Summary): void {
  const shown = { ...summary, notices: summary.notices.filter(isNoticeForPeople) };
  const errors: unknown[] = [];
  for (const report of reports) {
    try {
      report.end(shown);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}

/** Reads the runs of an input. `onRun` gets each but the last, which `end` returns. */
export function readRuns(
  folding: Omit<RunFoldOptions, 'folder'>,
  options: ReadingOptions,
): InputWriter & { end(): Run } {
  const folds = new RunFolds({ ...folding, folder: options.folder });
  const runs = new RunReader(folds, options);
  const reader = readerFor(runs, folds.event, options);
  const isLive = folding.reports.some((report) => report.pending);
  let idle: NodeJS.Timeout | undefined;
  return {
    write(chunk) {
      clearTimeout(idle);
      reader.write(chunk);
      if (isLive) idle = setTimeout(() => folds.showPending(runs.pending()), IDLE_MS).unref();
    },
    hasResults: () => runs.hasResults,
    end() {
      clearTimeout(idle);
      reader.end();
      return folds.end();
    },
  };
}

/** Loaded on use, as most inputs are one run. */
const joinRuns = (earlier: readonly Run[], last: Run): Summary =>
  (require('./joined-runs.js') as typeof import('./joined-runs.js')).joinRuns(earlier, last);

/** Reports on all the runs of an input as one. */
export function createReading(reports: readonly Report[], options: ReadingOptions = {}): Reading {
  const { compare } = options;
  const keep = compare || reports.some((report) => report.keep === 'all') ? 'all' : 'failures';
  const earlier: Run[] = [];
  const runs = readRuns({ keep, reports, onRun: (run) => earlier.push(run) }, options);
  return {
    ...runs,
    end(amend = (summary) => summary) {
      const last = runs.end();
      const amended = amend(earlier.length === 0 ? last.summary : joinRuns(earlier, last));
      const summary = compare?.(amended) ?? amended;
      endAll(reports, summary);
      return summary;
    },
  };
}
