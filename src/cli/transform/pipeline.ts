// What a transform's two ways of reading share: one input as it comes, or several through the merge.
import { formats } from '../../report/formats.js';
import { createNdjson } from '../../report/json.js';
import type { InputWriter } from '../../report/reading.js';
import type { Report } from '../../report/report.js';
import type { Summary } from '../../tap/results.js';
import type { Destination } from '../destination.js';
import type { Options } from './flags.js';
import { type Input, readInput } from './inputs.js';
import type { TransformName } from './transforms.js';

/** Called with the problems and warnings of each input once it is read, and with those of the merged stream. */
export type OnRead = (summary: Pick<Summary, 'problems' | 'warnings'>, input: string | null) => void;

export interface Pipeline {
  readonly name: TransformName;
  readonly options: Options;
  readonly output: Destination;
  /** Standard output, with `--tee`. */
  readonly copy: Destination | null;
  readonly onRead: OnRead;
}

export function reportsOf({ name, options, output: { context } }: Pipeline): Report[] {
  if (name === 'merge') return [];
  const format = options.summary ? 'istanbul-summary' : name;
  return [options.ndjson ? createNdjson(context) : formats[format]()(context, options)];
}

export const flush = ({ output, copy }: Pipeline) =>
  copy ? Promise.all([output.flush(), copy.flush()]) : output.flush();

/** Reads a whole input into `writer`. Of a command that printed its TAP to standard error only, it reads that. */
export async function feed(pipeline: Pipeline, input: Input, writer: InputWriter): Promise<void> {
  const take = (chunk: Uint8Array) => {
    writer.write(chunk);
    return flush(pipeline);
  };
  await readInput(input, take, pipeline.output.closed);
  const tap = writer.hasResults() ? undefined : input.producer?.takeTapFromStderr();
  if (tap) await take(Buffer.from(tap));
}

export const NO_TEST_RAN = 'no test ran, and --require-tests is on';

export const ranTests = ({ counts }: Summary): boolean => counts.tests > counts.skip;

export const onlyTestsFailed = ({ ok, problems }: Summary): boolean => !ok && problems.length === 0;

/** Faults that are on no line of the stream. */
export function withFaults(summary: Summary, ...messages: (string | null)[]): Summary {
  const faults = messages.flatMap((message) => (message === null ? [] : { line: 0, message }));
  return faults.length === 0 ? summary : { ...summary, ok: false, problems: [...summary.problems, ...faults] };
}
