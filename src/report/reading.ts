// One parse and one fold of a stream, feeding any number of reports.
import { createAccountCheck } from '../account/check.js';
import type { PointEvent, TapEvent } from '../tap/events.js';
import { ResultFold } from '../tap/fold/fold.js';
import { InputParser } from '../tap/logs/input-parser.js';
import { type Reader, readerFor } from '../tap/parse/reader.js';
import type { FoldListener, Summary } from '../tap/results.js';
import { isNoticeForPeople } from './notices.js';
import type { Report } from './report.js';
import { type ReportFolder, seenFrom } from './report-folder.js';

export interface ReadingOptions {
  readonly strict?: boolean;
  readonly encoding?: string;
  /** For another producer's stream, unless a report follows its events: see `HoldingOptions`. */
  readonly waitsForBrace?: boolean;
  /** What the paths of the reports are to be relative to. Without it, they stay as the stream has them. */
  readonly folder?: ReportFolder;
  /** `--baseline`: gets the summary last of all, with every test in it. */
  readonly compare?: Amend | undefined;
}

/** Adds to a summary what the stream itself cannot say, such as its producer's exit code. */
export type Amend = (summary: Summary) => Summary;

export interface Reading {
  write(chunk: string | Uint8Array): void;
  /** Ends every report. If one throws, the others still end before its error is passed on. */
  end(amend?: Amend): Summary;
}

/** After this long without input, the producer is taken to be busy with its next test. */
const IDLE_MS = 50;

function listenerFor(reports: readonly FoldListener[]): FoldListener {
  return {
    open(subtest) {
      for (const report of reports) report.open?.(subtest);
    },
    result(node) {
      for (const report of reports) report.result?.(node);
    },
  };
}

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

export function createReading(reports: readonly Report[], options: ReadingOptions = {}): Reading {
  const keep = options.compare || reports.some((report) => report.keep === 'all') ? 'all' : 'failures';
  const [only] = reports.length === 1 ? reports : [];
  const account = createAccountCheck();
  const fold = new ResultFold({ keep, listener: listenerFor([account, ...reports]) }, only?.pass);
  const followers = reports.filter((report) => report.event);
  const onEvent = seenFrom(options.folder, (event) => {
    if (followers.length > 0) for (const report of followers) report.event?.(event);
    fold.event(event);
  });
  const parser = new InputParser(onEvent, options);
  const reader = readerFor(parser, onEvent, options);
  function showPending(point: PointEvent | null): void {
    const pending = fold.preview(point);
    if (pending) for (const report of reports) report.pending?.(pending.node, pending.mayChange);
  }
  const isLive = reports.some((report) => report.pending);
  let idle: NodeJS.Timeout | undefined;
  return {
    write(chunk) {
      clearTimeout(idle);
      reader.write(chunk);
      if (isLive) idle = setTimeout(() => showPending(parser.pending()), IDLE_MS).unref();
    },
    end(amend = (summary) => summary) {
      clearTimeout(idle);
      reader.end();
      const amended = amend(account.check(fold.end()));
      const summary = options.compare?.(amended) ?? amended;
      endAll(reports, summary);
      return summary;
    },
  };
}

/** Reads an input in which whole runs may follow one another. `onRun` gets each but the last, which `end` returns. */
export function readRuns(
  onRun: (summary: Summary) => void,
  options: ReadingOptions,
): Pick<Reader, 'write'> & { end(): Summary } {
  let account = createAccountCheck();
  let fold = new ResultFold({ listener: account });
  const startRun = () => seenFrom(options.folder, (event) => fold.event(event));
  let inRun = startRun();
  const onEvent = (event: TapEvent): void => inRun(event);
  function onNextRun(): void {
    onRun(account.check(fold.end()));
    account = createAccountCheck();
    fold = new ResultFold({ listener: account });
    inRun = startRun();
  }
  const reader = readerFor(new InputParser(onEvent, { ...options, onNextRun }), onEvent, options);
  return {
    write: reader.write,
    end() {
      reader.end();
      return account.check(fold.end());
    },
  };
}
