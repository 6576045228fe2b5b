// The files, or the standard input, that a transform reads.
import fs = require('node:fs');

import { isAbsolute, resolve } from 'node:path';
import { statOf } from '../../common/disk.js';
import { expandGlob, isGlob } from '../../common/glob.js';
import { JobError } from '../../common/job-error.js';
import { relativePath } from '../../common/paths.js';
import { cannot } from '../../common/system-error.js';
import { type Options, STANDARD_STREAM } from './flags.js';
import type { Producer } from './producer.js';

export interface Input {
  readonly name: string;
  /** It is a pipe or a terminal, whose producer may still be running. */
  readonly isLive: boolean;
  readonly path: string;
  /** With `--run`, the process whose standard output it is. */
  readonly producer?: Producer;
}

export const producerInput = (producer: Producer): Input => ({ name: producer.name, isLive: true, path: '', producer });

export function inputOf(path: string): Input {
  const isStandard = path === STANDARD_STREAM;
  const name = isStandard ? 'standard input' : path;
  try {
    const stats = isStandard ? fs.fstatSync(0) : fs.statSync(path);
    if (stats.isDirectory()) throw new Error('it is a folder');
    if (!isStandard) fs.accessSync(path, fs.constants.R_OK);
    return { name, isLive: !stats.isFile(), path };
  } catch (error) {
    throw cannot(`read ${name}`, error);
  }
}

/** The shells of Windows leave a glob to the program. A report that an earlier run left in `output` is no input. */
export function filesMatching(pattern: string, output: string | undefined): string[] {
  if (!isGlob(pattern) || statOf(pattern)) return [pattern];
  const cwd = process.cwd();
  const files = expandGlob(pattern, cwd).filter((file) => output === undefined || file !== resolve(output));
  return isAbsolute(pattern) ? files : files.map((file) => relativePath(cwd, file));
}

function filesNamedBy(pattern: string, output: string | undefined): string[] {
  const files = filesMatching(pattern, output);
  if (files.length === 0) throw new JobError(`no file matches ${pattern}`);
  return files;
}

/** Checks them all at once, so that a mistyped name stops the job before there is half a report. */
export function findInputs({ files, output }: Options, example: string): Input[] {
  if (files.length === 0 && !fs.fstatSync(0).isFile() && process.stdin.isTTY) {
    throw new JobError(`no input: pipe test results into this command or name a file, as in \`${example}\``);
  }
  if (files.filter((file) => file === STANDARD_STREAM).length > 1)
    throw new JobError('standard input can be read only once');
  return (files.length === 0 ? [STANDARD_STREAM] : files.flatMap((file) => filesNamedBy(file, output))).map(inputOf);
}

/** When the reader of the report leaves, a producer gets this long to finish, for the sake of a true exit code. */
const PATIENCE_MS = 1000;

/** The input was left unread because nobody reads the report. Its verdict is unknown. */
export class Abandoned extends Error {}

/** Consumes a chunk. Its buffer is reused for the next chunk, so bytes to keep must be copied. */
type Take = (chunk: Uint8Array) => Promise<unknown> | undefined;

const CHUNK_BYTES = 64 * 1024;

/** Reads synchronously: a read stream goes through the thread pool, which adds a fifth to the time. */
async function readFile({ path }: Input, take: Take): Promise<void> {
  const descriptor = path === STANDARD_STREAM ? 0 : fs.openSync(path, 'r');
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  try {
    for (let length = fs.readSync(descriptor, buffer); length > 0; length = fs.readSync(descriptor, buffer)) {
      await take(buffer.subarray(0, length));
      // Yields to the event loop, so that signal handlers run and the buffers of finished writes are freed.
      await new Promise(setImmediate);
    }
  } finally {
    if (path !== STANDARD_STREAM) fs.closeSync(descriptor);
  }
}

async function readLive({ path, producer }: Input, take: Take, unwanted: AbortSignal): Promise<void> {
  if (producer && !producer.stdout) return producer.end();
  const stream = producer?.stdout ?? (path === STANDARD_STREAM ? process.stdin : fs.createReadStream(path));
  let timer: NodeJS.Timeout | undefined;
  const losePatience = () => {
    timer = setTimeout(() => stream.destroy(new Abandoned()), PATIENCE_MS);
  };
  if (unwanted.aborted) losePatience();
  else unwanted.addEventListener('abort', losePatience);
  try {
    for await (const chunk of stream) await take(chunk);
    await producer?.end();
  } finally {
    unwanted.removeEventListener('abort', losePatience);
    clearTimeout(timer);
  }
}

/** Reads no further while `take` is pending. Throws `Abandoned` if a producer goes on long after `unwanted`. */
export async function readInput(input: Input, take: Take, unwanted: AbortSignal): Promise<void> {
  try {
    await (input.isLive ? readLive(input, take, unwanted) : readFile(input, take));
  } catch (error) {
    throw error instanceof Error && 'syscall' in error ? cannot(`read ${input.name}`, error) : error;
  }
}
