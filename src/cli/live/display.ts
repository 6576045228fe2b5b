// What a person sees of a run besides its reports: the progress line, warnings, and the output and failures that cannot
// wait. It all comes from the run's events, and none of it is in a stored report.
import { isatty } from 'node:tty';
import type { RunEvent } from '../../channel/events.js';
import { warn } from '../../common/warn.js';
import type { Report, ReportContext } from '../../report/report.js';
import { isStandardStream } from '../../settings/flags/values.js';
import { usesColor } from '../destination.js';
import type { LoadedReporter } from '../reporters.js';
import { EarlyFailures } from './early-failures.js';
import { EarlyOutput } from './early-output.js';
import { type ProgressLine, startProgress } from './progress.js';
import { Screen } from './screen.js';

/** How long output waits for its test to end. Off a terminal it is shown twice, so there it waits longer. */
const OUTPUT_DELAY_MS = { onTerminal: 100, elsewhere: 1000 };
/** The reports that a person reads as the run goes on. */
const TEXT_REPORTS = ['spec', 'quiet', 'dot'];

export interface DisplayOptions {
  reporters: readonly LoadedReporter[];
  /** The inspector writes to the terminal too, so there can be no progress line. */
  debugging: boolean;
  /** How many times each file runs. */
  repeat: number;
}

export class LiveDisplay {
  readonly #progress: ProgressLine | undefined;
  #output: EarlyOutput | undefined;
  #failures: EarlyFailures | undefined;

  constructor({ reporters, debugging, repeat }: DisplayOptions) {
    this.#progress = debugging || reporters.some(({ kind }) => kind === 'module') ? undefined : startProgress(repeat);
    // The progress line is on standard error while the report goes to a file.
    if (this.#progress && !isatty(1)) this.#failures = new EarlyFailures(this.#standardError(), false);
  }

  readonly listen = (event: RunEvent): void => {
    this.#progress?.listen(event);
    this.#output?.take(event);
    this.#failures?.take(event);
    if (event.type !== 'warning') return;
    this.#progress?.makeWayFor('\n');
    warn(event.text);
  };

  /** The context through which a reporter must write, as it may share a terminal with the display. */
  contextFor(reporter: LoadedReporter, destination: ReportContext): ReportContext {
    const context = this.#aroundProgress(destination);
    if (reporter.kind !== 'format' || !TEXT_REPORTS.includes(reporter.name)) return context;
    const showsOutput = reporter.name === 'spec' && isStandardStream(reporter.destination);
    if (context.columns === null) {
      if (showsOutput) this.#output ??= new EarlyOutput(this.#standardError(), OUTPUT_DELAY_MS.elsewhere, false);
      return context;
    }
    const screen = new Screen(context);
    if (showsOutput) this.#output = new EarlyOutput(screen, OUTPUT_DELAY_MS.onTerminal, true);
    this.#failures = new EarlyFailures(screen, reporter.name === 'spec');
    return screen.context;
  }

  /** The report without the output that is on its terminal already. */
  withoutRepeats(report: Report, { columns }: ReportContext): Report {
    const output = this.#output;
    if (!output || columns === null || !report.result) return report;
    return { ...report, result: (node) => report.result?.(output.withoutShown(node)) };
  }

  stop(): void {
    this.#progress?.stop();
  }

  #aroundProgress(context: ReportContext): ReportContext {
    const progress = this.#progress;
    if (!progress || context.columns === null) return context;
    const write = (text: string) => {
      progress.makeWayFor(text);
      context.write(text);
    };
    return Object.create(context, { write: { value: write } });
  }

  #standardError(): Screen {
    const { env } = process;
    const write = (text: string): void => {
      if (isatty(2)) this.#progress?.makeWayFor(text);
      process.stderr.write(text);
    };
    return new Screen({ write, env, cwd: process.cwd(), color: usesColor(env, isatty(2)), columns: null });
  }
}
