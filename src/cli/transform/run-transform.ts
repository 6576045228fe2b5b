// One run of a transform: its inputs, through one reading, to its destinations.

import { saveCompiledCode } from '../../common/code-cache.js';
import { withoutCommands } from '../../report/github/command.js';
import { ReportFolder } from '../../report/report-folder.js';
import { createSourceFinder } from '../../report/sources.js';
import { safeLine } from '../../report/text/lines.js';
import { openDestination } from '../destination.js';
import { type Options, STANDARD_STREAM } from './flags.js';
import { Abandoned, findInputs, type Input, producerInput } from './inputs.js';
import type { Job } from './merged-inputs.js';
import { reportEachWatchRun, reportOnce } from './one-input.js';
import type { OnRead, Pipeline } from './pipeline.js';
import type { Producer } from './producer.js';
import { handleSignals } from './signals.js';
import { type TransformName, transforms } from './transforms.js';

export type { OnRead };

/** `only` is set when the job has one input, known from the start. */
type PlannedJob = Job & { readonly only?: Input | undefined };

const jobOf = (inputs: readonly Input[], producer?: Producer): PlannedJob => ({
  producer,
  lists: [async () => ({ inputs })],
  only: inputs.length === 1 ? inputs[0] : undefined,
});

/** Starts the command. Its modules are loaded on use: `node:child_process` takes a tenth of a short transform's time. */
function startJob(words: readonly string[], options: Options): PlannedJob {
  const { Producer } = require('./producer.js') as typeof import('./producer.js');
  const { watchWrites } = require('./written-files.js') as typeof import('./written-files.js');
  const listWritten = watchWrites(options);
  const producer = new Producer(words);
  const { files } = options;
  const ofOutput = jobOf([producerInput(producer)], producer);
  if (files.every((file) => file === STANDARD_STREAM)) return ofOutput;
  if (files.includes(STANDARD_STREAM)) return { producer, lists: [...ofOutput.lists, async () => listWritten()] };
  return { producer, lists: [() => producer.endUnread().then(listWritten)] };
}

/** A report for another program has no place for a failed producer's standard error, or is not where people look first. */
async function passOnStderr({ complaint }: Producer): Promise<void> {
  const stderr = openDestination('stderr');
  for (const line of complaint) stderr.context.write(`${withoutCommands(safeLine(line))}\n`);
  // When standard error cannot be written, there is nowhere to say so.
  await stderr.close().catch(() => undefined);
}

function report(pipeline: Pipeline, job: PlannedJob, isForReading: boolean): Promise<boolean> {
  if (job.only && pipeline.name !== 'merge')
    return (isForReading ? reportEachWatchRun : reportOnce)(pipeline, job.only);
  return (require('./merged-inputs.js') as typeof import('./merged-inputs.js')).reportMerged(pipeline, job);
}

/** Loaded on use, as most runs have no baseline. */
const comparing: typeof import('./baseline.js').comparing = (...args) =>
  (require('./baseline.js') as typeof import('./baseline.js')).comparing(...args);

/** Whether the run is known to have passed. */
export async function runTransform(name: TransformName, options: Options, onRead: OnRead): Promise<boolean> {
  const files = options.run ? [] : findInputs(options, transforms[name].examples[0] ?? '');
  const isLive = options.run !== undefined || files.some((input) => input.isLive);
  const cwd = process.cwd();
  const folder = new ReportFolder(cwd);
  const passOn = (tap: string) => {
    for (const next of [name === 'merge' ? output : null, copy]) next?.context.write(tap);
  };
  const paths = files.map(({ path }) => path);
  const compare =
    options.baseline || options.forbidVanished ? comparing(name, { ...options, folder }, paths, passOn) : undefined;
  const output = openDestination(options.output, { isLive, mode: options.run ? 'empty-until-whole' : 'whole' });
  const copy = options.tee ? openDestination() : null;
  const job = options.run ? startJob(options.run, options) : jobOf(files);
  const { producer } = job;
  const pipeline: Pipeline = {
    name,
    output,
    copy,
    onRead,
    options: {
      ...options,
      folder,
      compare,
      startedAt: producer?.startedAt,
      waitsForBrace: !options.ndjson,
      readsOtherFormats: true,
      sources: createSourceFinder(cwd),
      lacksExitCode: !producer,
      // Without a version line or an exit code, a second plan may be a fault of one run. A merge is asked to join.
      splitsRuns: producer || !job.only || name === 'merge' ? 'all' : 'versioned',
    },
  };
  handleSignals(() => {
    output.discard();
    producer?.stop();
  }, isLive);
  const isForReading = transforms[name].isForReading === true && options.output === undefined;
  let passed = false;
  try {
    passed = await report(pipeline, job, isForReading);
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
