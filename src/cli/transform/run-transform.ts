// One run of a transform: its inputs, through one reading, to its destinations.

import { saveCompiledCode } from '../../common/code-cache.js';
import { isJobError, JobError } from '../../common/job-error.js';
import { formats } from '../../report/formats.js';
import { withoutCommands } from '../../report/github/command.js';
import { createNdjson } from '../../report/json.js';
import { createMerger, faultsIn } from '../../report/merge.js';
import { type Amend, createReading, type Reading, readRuns } from '../../report/reading.js';
import type { Report, ReportContext } from '../../report/report.js';
import { ReportFolder } from '../../report/report-folder.js';
import { safeLine } from '../../report/text/lines.js';
import type { Problem, Summary } from '../../tap/results.js';
import { bailOutLine } from '../../tap/writer.js';
import { type Destination, openDestination } from '../destination.js';
import { createRunSplitter } from '../end-of-run.js';
import { comparing } from './baseline.js';
import type { Options } from './flags.js';
import { Abandoned, findInputs, type Input, producerInput, readInput } from './inputs.js';
import type { Producer } from './producer.js';
import { handleSignals } from './signals.js';
import { type TransformName, transforms } from './transforms.js';

/** Called with the problems and warnings of each input once it is read, and with those of the merged stream. */
export type OnRead = (summary: Pick<Summary, 'problems' | 'warnings'>, input: string | null) => void;

interface Pipeline {
  readonly name: TransformName;
  readonly options: Options;
  readonly output: Destination;
  /** Standard output, with `--tee`. */
  readonly copy: Destination | null;
  readonly onRead: OnRead;
}

function reportsOf({ name, options }: Pipeline, context: ReportContext): Report[] {
  if (name === 'merge') return [];
  const format = options.summary ? 'istanbul-summary' : name;
  return [options.ndjson ? createNdjson(context) : formats[format]()(context, options)];
}

const flush = ({ output, copy }: Pipeline) => (copy ? Promise.all([output.flush(), copy.flush()]) : output.flush());

const NO_TEST_RAN = 'no test ran, and --require-tests is on';

const ranTests = ({ counts }: Summary): boolean => counts.tests > counts.skip;

const onlyTestsFailed = ({ ok, problems }: Summary): boolean => !ok && problems.length === 0;

/** A fault that is on no line of the stream. */
const withFault = (summary: Summary, message: string | null): Summary =>
  message === null ? summary : { ...summary, ok: false, problems: [...summary.problems, { line: 0, message }] };

/** Judges a lone input also by what is not in its stream: the producer's end, and `--require-tests`. */
function judging({ options, copy }: Pipeline, producer: Producer | undefined): Amend {
  return (read) => {
    const fault = producer?.faultBeside(onlyTestsFailed(read)) ?? null;
    // The next transform of the pipe cannot see the exit code either.
    if (fault !== null && read.ok) copy?.context.write(`\n${bailOutLine(fault)}`);
    const summary = withFault(producer?.withStderr(read) ?? read, fault);
    return withFault(summary, options.requireTests && summary.ok && !ranTests(summary) ? NO_TEST_RAN : null);
  };
}

async function reportOne(pipeline: Pipeline, input: Input): Promise<Summary> {
  const reading = createReading(reportsOf(pipeline, pipeline.output.context), pipeline.options);
  const take = (chunk: Uint8Array) => {
    pipeline.copy?.copy(Buffer.from(chunk));
    reading.write(chunk);
    return flush(pipeline);
  };
  await readInput(input, take, pipeline.output.closed);
  const summary = reading.end(judging(pipeline, input.producer));
  pipeline.onRead(summary, null);
  return summary;
}

/** Reports on each run of `tsr --watch` as it ends. Any other input is one run. */
async function reportEachRun(pipeline: Pipeline, input: Input): Promise<boolean> {
  const begin = () => createReading(reportsOf(pipeline, pipeline.output.context), pipeline.options);
  const split = createRunSplitter();
  let reading: Reading | undefined = begin();
  let passed = true;
  function endRun(producer?: Producer): void {
    const summary = reading?.end(judging(pipeline, producer));
    reading = undefined;
    if (summary) pipeline.onRead(summary, null);
    passed &&= summary?.ok !== false;
  }
  function take(chunk: Uint8Array): ReturnType<typeof flush> {
    for (const [index, part] of split(chunk).entries()) {
      if (index > 0) endRun();
      if (part.length > 0) reading ??= begin();
      reading?.write(part);
    }
    return flush(pipeline);
  }
  await readInput(input, take, pipeline.output.closed);
  endRun(input.producer);
  return passed && !input.producer?.faultBeside(false);
}

/** Among several inputs, a line number says little without the name. */
function naming(input: Input): (error: unknown) => never {
  return (error) => {
    throw isJobError(error) && !error.message.includes(input.name)
      ? new JobError(`${input.name}: ${error.message}`)
      : error;
  };
}

/** Gives each of the whole runs in an input to `add`, under the input's name, with its number if there are several. */
async function readEachRun(pipeline: Pipeline, input: Input, add: (name: string, run: Summary) => void): Promise<void> {
  const { name, producer } = input;
  let runs = 0;
  let testsFailed = false;
  const reading = readRuns((run) => {
    testsFailed ||= onlyTestsFailed(run);
    add(`${name}, run ${++runs}`, run);
  }, pipeline.options);
  const take = (chunk: Uint8Array) => {
    reading.write(chunk);
    return flush(pipeline);
  };
  await readInput(input, take, pipeline.output.closed);
  const last = reading.end();
  const fault = producer?.faultBeside(testsFailed || onlyTestsFailed(last)) ?? null;
  add(runs > 0 ? `${name}, run ${runs + 1}` : name, withFault(producer?.withStderr(last) ?? last, fault));
}

/** The reports, the copy and the verdict are all those of the merged stream. */
async function reportMerged(pipeline: Pipeline, inputs: readonly Input[]): Promise<Summary> {
  const { name, output, copy, onRead } = pipeline;
  const problems: Problem[] = [];
  let bailout: string | null = null;
  // The merged stream has the inputs' faults as failing points, but programs look for them under JSON's own keys.
  const withFaults = (report: Report): Report =>
    name === 'json'
      ? {
          ...report,
          end: (summary) => report.end({ ...summary, problems: [...problems, ...summary.problems], bailout }),
        }
      : report;
  const reading = createReading(reportsOf(pipeline, output.context).map(withFaults), {
    compare: pipeline.options.compare,
  });
  const write = (tap: string) => {
    if (name === 'merge') output.context.write(tap);
    copy?.context.write(tap);
    reading.write(tap);
  };
  const merger = createMerger(write, { nestInputs: name !== 'merge', folder: pipeline.options.folder });
  let lacksTests = pipeline.options.requireTests === true;
  function add(runName: string, summary: Summary): void {
    merger.add(runName, summary);
    for (const problem of faultsIn(summary, runName).problems) problems.push(problem);
    bailout ??= summary.bailout;
    lacksTests &&= summary.ok && !ranTests(summary);
    onRead(summary, runName);
  }
  for (const input of inputs) {
    await readEachRun(pipeline, input, add).catch(naming(input));
    await flush(pipeline);
  }
  const faults = merger.end(lacksTests ? [NO_TEST_RAN] : []);
  onRead({ problems: faults.map((message) => ({ line: 0, message })), warnings: [] }, null);
  const summary = reading.end();
  onRead({ problems: summary.problems, warnings: [] }, null);
  return summary;
}

/** Loaded on use: `node:child_process` takes a tenth of a short transform's time. */
function startProducer(words: readonly string[]): Producer {
  const { Producer } = require('./producer.js') as typeof import('./producer.js');
  return new Producer(words);
}

/** A report for another program has no place for a failed producer's standard error, or is not where people look first. */
async function passOnStderr({ complaint }: Producer): Promise<void> {
  const stderr = openDestination('stderr');
  for (const line of complaint) stderr.context.write(`${withoutCommands(safeLine(line))}\n`);
  // When standard error cannot be written, there is nowhere to say so.
  await stderr.close().catch(() => undefined);
}

/** Whether the run is known to have passed. */
export async function runTransform(name: TransformName, options: Options, onRead: OnRead): Promise<boolean> {
  const files = options.run ? [] : findInputs(options, transforms[name].examples[0] ?? '');
  const isLive = options.run !== undefined || files.some((input) => input.isLive);
  const folder = new ReportFolder(process.cwd());
  const passOn = (tap: string) => {
    for (const next of [name === 'merge' ? output : null, copy]) next?.context.write(tap);
  };
  const paths = files.map(({ path }) => path);
  const compare =
    options.baseline || options.forbidVanished ? comparing(name, { ...options, folder }, paths, passOn) : undefined;
  const output = openDestination(options.output, { isLive });
  const copy = options.tee ? openDestination() : null;
  const producer = options.run && startProducer(options.run);
  const inputs = producer ? [producerInput(producer)] : files;
  const context = { folder, compare, startedAt: producer?.startedAt, waitsForBrace: !options.ndjson };
  const pipeline = { name, options: { ...options, ...context }, output, copy, onRead };
  handleSignals(() => {
    output.discard();
    producer?.stop();
  }, isLive);
  const isForReading = transforms[name].isForReading && options.output === undefined;
  let passed = false;
  try {
    const [only, ...others] = inputs;
    const isAlone = only && others.length === 0 && name !== 'merge';
    if (isAlone && isForReading) passed = await reportEachRun(pipeline, only);
    else passed = (await (isAlone ? reportOne(pipeline, only) : reportMerged(pipeline, inputs))).ok;
  } catch (error) {
    if (!(error instanceof Abandoned)) {
      output.discard();
      throw error;
    }
  } finally {
    producer?.stop();
    if (producer && !isForReading) await passOnStderr(producer);
  }
  await Promise.all([output.close(), copy?.close()]);
  saveCompiledCode();
  return passed;
}
