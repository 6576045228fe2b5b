// Reports on several inputs. The reports, the copy and the verdict are all those of the merged stream.
import { isJobError, JobError } from '../../common/job-error.js';
import { createMerger, faultsIn } from '../../report/merge.js';
import { createReading, readRuns } from '../../report/reading.js';
import type { Report } from '../../report/report.js';
import type { Run } from '../../report/run-folds.js';
import { createFold } from '../../tap/fold/fold.js';
import type { Problem } from '../../tap/results.js';
import type { Input } from './inputs.js';
import {
  feed,
  flush,
  NO_TEST_RAN,
  onlyTestsFailed,
  type Pipeline,
  ranTests,
  reportsOf,
  withFaults,
} from './pipeline.js';
import type { Producer } from './producer.js';

export interface Job {
  /** The command of `--run`. */
  readonly producer?: Producer | undefined;
  /** Lists the inputs, and what is wrong with the list. With `--run`, files are listed once the command has ended. */
  readonly lists: readonly (() => Promise<{ inputs: readonly Input[]; faults?: readonly string[] }>)[];
}

/** Among several inputs, a line number says little without the name. */
function naming(input: Input): (error: unknown) => never {
  return (error) => {
    throw isJobError(error) && !error.message.includes(input.name)
      ? new JobError(`${input.name}: ${error.message}`)
      : error;
  };
}

type NamedRun = Run & { readonly name: string };

/** Names each run of an input after it, with a label or number if there are several. `add` gets all but the last. */
async function readEachRun(pipeline: Pipeline, input: Input, add: (run: NamedRun) => void): Promise<NamedRun> {
  let count = 0;
  const named = (run: Run) => ({ ...run, name: `${input.name}, ${run.label ?? `run ${++count}`}` });
  let isOnly = true;
  function onRun(run: Run): void {
    isOnly = false;
    add(named(run));
  }
  const runs = readRuns({ keep: 'all', reports: [], onRun }, pipeline.options);
  await feed(pipeline, input, runs);
  const last = runs.end();
  return isOnly ? { ...last, name: input.name } : named(last);
}

/** The last run of a command's output, or else a run without tests, with all that is known of the command's end. */
function withEnd(producer: Producer, run: NamedRun | undefined, faults: (string | null)[]): NamedRun {
  const { summary, ...rest } = run ?? { name: producer.name, label: null, format: 'tap', summary: createFold().end() };
  const judged = withFaults(summary, ...faults);
  return { ...rest, summary: producer.withOutput(judged, judged !== summary) };
}

/** Resolves to whether the run passed. */
export async function reportMerged(pipeline: Pipeline, { producer, lists }: Job): Promise<boolean> {
  const { name, options, output, copy, onRead } = pipeline;
  const problems: Problem[] = [];
  let bailout: string | null = null;
  // The merged stream has the inputs' faults as failing points, but programs look for them under JSON's own keys.
  const withOwnFaults = (report: Report): Report => ({
    ...report,
    end: (summary) => report.end({ ...summary, problems: [...problems, ...summary.problems], bailout }),
  });
  const reports = reportsOf(pipeline);
  const reading = createReading(name === 'json' ? reports.map(withOwnFaults) : reports, { compare: options.compare });
  const write = (tap: string) => {
    if (name === 'merge') output.context.write(tap);
    copy?.context.write(tap);
    reading.write(tap);
  };
  const merger = createMerger(write, options.folder);
  let lacksTests = options.requireTests === true;
  let testsFailed = false;
  function add({ name: runName, summary, format, label }: NamedRun): void {
    // The suites of the other formats, and a label, say where a test is from.
    merger.add(runName, summary, { nest: name !== 'merge' && format === 'tap' && label === null });
    for (const problem of faultsIn(summary, runName).problems) problems.push(problem);
    bailout ??= summary.bailout;
    lacksTests &&= summary.ok && !ranTests(summary);
    testsFailed ||= onlyTestsFailed(summary);
    onRead(summary, runName);
  }
  const listFaults: string[] = [];
  let printed: NamedRun | undefined;
  for (const list of lists) {
    const { inputs, faults = [] } = await list();
    listFaults.push(...faults);
    for (const input of inputs) {
      const last = await readEachRun(pipeline, input, add).catch(naming(input));
      if (input.producer) printed = last;
      else add(last);
      await flush(pipeline);
    }
  }
  testsFailed ||= printed !== undefined && onlyTestsFailed(printed.summary);
  if (producer) add(withEnd(producer, printed, [...listFaults, producer.faultBeside(testsFailed)]));
  const faults = merger.end(lacksTests ? [NO_TEST_RAN] : []);
  onRead({ problems: faults.map((message) => ({ line: 0, message })), warnings: [] }, null);
  const summary = reading.end();
  onRead({ problems: summary.problems, warnings: [] }, null);
  return summary.ok;
}
