// Takes one run to every report and destination: its TAP to the formats, and its events to the other reporters.

import { isatty } from 'node:tty';
import type { RunListener } from '../channel/events.js';
import { messageOf } from '../common/errors.js';
import { isJobError, JobError } from '../common/job-error.js';
import type { Comparison } from '../report/baseline/comparison.js';
import { comparisonInShort } from '../report/baseline/wording.js';
import type { Compare } from '../report/baseline.js';
import { createReading, type Reading } from '../report/reading.js';
import type { Report, ReportContext, ReportedSummary } from '../report/report.js';
import type { RunHost } from '../runner/host.js';
import { RunTap } from '../runner/tap/run-tap.js';
import { NOTICE_PREFIX } from '../tap/diagnostics.js';
import { bailOutLine, commentLines } from '../tap/writer.js';
import { type Destination, openDestination } from './destination.js';
import { END_OF_RUN } from './end-of-run.js';
import { type DisplayOptions, LiveDisplay } from './live/display.js';
import type { LoadedReporter } from './reporters.js';

export interface OutputOptions extends DisplayOptions {
  /** With `--baseline`. */
  compare: Compare | undefined;
  interrupt: AbortSignal;
  /** Further runs may follow on the same destinations. */
  watching: boolean;
}

export interface Destinations {
  readonly host: RunHost;
  /**
   * Ends the reports and closes their files. `ok` is the verdict of the command, and `closed` says that a reader left.
   */
  finish(runPassed: boolean): Promise<{ ok: boolean; closed: boolean }>;
  /** Leaves the reports' files as they were. */
  discard(): void;
}

const PROBE_MS = 1000;

const asJobError = (error: unknown) =>
  isJobError(error) ? error : new JobError(`a reporter failed: ${messageOf(error)}`);

export function openOutput(options: OutputOptions): Destinations {
  const { reporters, compare, interrupt, watching } = options;
  const stop = new AbortController();
  const display = new LiveDisplay(options);
  const destinations = new Map<string, Destination>();
  const tapOutputs = new Map<Destination, ReportContext>();
  const reports: (() => Report)[] = [];
  let reading: Reading | undefined;
  let reportFailed = false;
  const endings: Promise<void>[] = [];
  const errors: unknown[] = [];
  const listeners: RunListener[] = [display.listen];
  /** The reports that end with the verdict, which is known only once the others are written. */
  const concluding = new Map<Destination, (ok: boolean) => void>();
  let probing: NodeJS.Timeout | undefined;

  const stopTimers = () => {
    display.stop();
    clearInterval(probing);
  };
  const discard = () => {
    stopTimers();
    for (const conclude of concluding.values()) conclude(false);
    for (const destination of destinations.values()) destination.discard();
  };

  /** Stops the run and lets it clean up; `finish` throws the error afterwards. */
  function guarded(report: () => void): void {
    try {
      if (!reportFailed) report();
    } catch (error) {
      reportFailed = true;
      errors.push(error);
      stop.abort('a reporter failed');
    }
  }

  function open(reporter: LoadedReporter): void {
    const path = reporter.destination;
    const destination =
      destinations.get(path) ??
      openDestination(path, { mode: reporter.kind === 'events' ? 'grows' : 'empty-until-whole' });
    destinations.set(path, destination);
    destination.closed.addEventListener('abort', () => stop.abort(`the output to ${path} was closed`));
    const context = display.contextFor(reporter, destination.context);
    if (reporter.kind === 'tap') return void tapOutputs.set(destination, context);
    // A built-in report begins with the stream, so that the first test process need not wait for its code to load.
    if (reporter.kind === 'format')
      return void reports.push(() => display.withoutRepeats(reporter.start(context), context));
    const { listen, finished, conclude } = reporter.start(context);
    listeners.push((event) => guarded(() => listen(event)));
    if (conclude) concluding.set(destination, conclude);
    if (finished) endings.push(finished.catch((error) => void errors.push(error)));
  }

  try {
    reporters.forEach(open);
  } catch (error) {
    discard();
    throw error;
  }
  // A closed pipe is only noticed by writing to it, and a test that hangs gives nothing to write. So write no bytes now
  // and then, which fails on a closed socket: the kind of pipe that Node gives its children.
  probing = setInterval(() => {
    for (const destination of destinations.values()) destination.copy(new Uint8Array());
  }, PROBE_MS).unref();

  function read(tap: string): void {
    if (reports.length === 0 && !compare) return;
    guarded(() => {
      reading ??= createReading(
        reports.map((begin) => begin()),
        { compare },
      );
      reading.write(tap);
    });
  }

  function flush(): Promise<void> | undefined {
    const slow = [...destinations.values()].flatMap((destination) => destination.flush() ?? []);
    return slow.length > 0 ? Promise.all(slow).then(() => {}) : undefined;
  }

  const runTap = new RunTap((tap) => {
    for (const output of tapOutputs.values()) output.write(tap);
    read(tap);
    return flush();
  });
  if (tapOutputs.size + reports.length > 0 || compare) listeners.push(runTap.listen);

  const host: RunHost = {
    listeners,
    drained: () => runTap.drained().then(flush),
    signal: AbortSignal.any([interrupt, stop.signal]),
    interactive: isatty(2) && !process.env.CI,
  };

  const close = (some: Destination[]) =>
    Promise.all(some.map((each) => each.close().catch((error) => errors.push(error))));

  /**
   * The TAP's plan is held back until the other reports are written. If one cannot be, or if `--forbid-vanished` fails
   * the run, a bail out takes its place.
   */
  function endTapOutputs(comparison?: Comparison): void {
    const fault = errors.length > 0 ? asJobError(errors[0]).message : comparison?.fault;
    const notices = comparison
      ? comparisonInShort(comparison).map((line) => commentLines(0, NOTICE_PREFIX + line))
      : [];
    const last = runTap.plan && notices.join('') + (fault === undefined ? runTap.plan : bailOutLine(fault));
    for (const output of tapOutputs.values()) output.write(watching ? last + END_OF_RUN : last);
  }

  async function finish(runPassed: boolean): Promise<{ ok: boolean; closed: boolean }> {
    stopTimers();
    read(runTap.plan);
    if (reportFailed) {
      endTapOutputs();
      discard();
      throw asJobError(errors[0]);
    }
    let summary: ReportedSummary | undefined;
    try {
      summary = reading?.end();
    } catch (error) {
      errors.push(error);
    }
    await Promise.all(endings);
    await close([...destinations.values()].filter((each) => !tapOutputs.has(each) && !concluding.has(each)));
    endTapOutputs(summary?.comparison);
    await close([...tapOutputs.keys()].filter((each) => !concluding.has(each)));
    const passed = () => runPassed && summary?.ok !== false && !stop.signal.aborted;
    // A reporter may have failed the run through the exit code.
    for (const conclude of concluding.values()) conclude(passed() && errors.length === 0 && !process.exitCode);
    await close([...concluding.keys()]);
    if (errors.length > 0) throw asJobError(errors[0]);
    return { ok: passed(), closed: stop.signal.aborted };
  }

  return { host, finish, discard };
}
