// Reports on a lone input as it comes. Each function resolves to whether the run passed.
import { type Amend, createReading, type Reading } from '../../report/reading.js';
import { bailOutLine } from '../../tap/writer.js';
import { createRunSplitter } from '../end-of-run.js';
import type { Input } from './inputs.js';
import { feed, NO_TEST_RAN, onlyTestsFailed, type Pipeline, ranTests, reportsOf, withFaults } from './pipeline.js';
import type { Producer } from './producer.js';

/** Judges an input also by what is not in its stream: the producer's end, and `--require-tests`. */
function judging({ options, copy }: Pipeline, producer: Producer | undefined): Amend {
  return (read) => {
    const fault = producer?.faultBeside(onlyTestsFailed(read)) ?? null;
    // The next transform of the pipe cannot see the exit code either.
    if (fault !== null && read.ok) copy?.context.write(`\n${bailOutLine(fault)}`);
    const summary = withFaults(producer?.withOutput(read) ?? read, fault);
    return withFaults(summary, options.requireTests && summary.ok && !ranTests(summary) ? NO_TEST_RAN : null);
  };
}

export async function reportOnce(pipeline: Pipeline, input: Input): Promise<boolean> {
  const reading = createReading(reportsOf(pipeline), pipeline.options);
  function write(chunk: string | Uint8Array): void {
    pipeline.copy?.copy(Buffer.from(chunk));
    reading.write(chunk);
  }
  await feed(pipeline, input, { ...reading, write });
  const summary = reading.end(judging(pipeline, input.producer));
  pipeline.onRead(summary, null);
  return summary.ok;
}

/** Reports on each run of `tsr --watch` as it ends, and on any other input once. */
export async function reportEachWatchRun(pipeline: Pipeline, input: Input): Promise<boolean> {
  const begin = () => createReading(reportsOf(pipeline), pipeline.options);
  const split = createRunSplitter();
  let reading: Reading | undefined = begin();
  let passed = true;
  function endRun(producer?: Producer): void {
    const summary = reading?.end(judging(pipeline, producer));
    reading = undefined;
    if (summary) pipeline.onRead(summary, null);
    passed &&= summary?.ok !== false;
  }
  function write(chunk: string | Uint8Array): void {
    for (const [index, part] of split(typeof chunk === 'string' ? Buffer.from(chunk) : chunk).entries()) {
      if (index > 0) endRun();
      if (part.length > 0) reading ??= begin();
      reading?.write(part);
    }
  }
  await feed(pipeline, input, { write, hasResults: () => reading?.hasResults() ?? true });
  endRun(input.producer);
  return passed && !input.producer?.faultBeside(false);
}
