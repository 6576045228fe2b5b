// A test process's line to the runner: jobs come in, and the journal goes out.

import { CHANNEL_DESCRIPTOR, CHANNEL_VARIABLE, type Job } from '../channel/job.js';
import { FILE_ID, factLine, type Journal, type Release, resultLine } from '../channel/journal.js';
import { JOURNAL_FILE_DESCRIPTOR, JOURNAL_FILE_LIMIT, WITH_JOURNAL_FILE } from '../channel/journal-file.js';
import { blockFor } from '../common/block.js';
import { codeOf, messageOf } from '../common/errors.js';
import { bypassMockFs } from '../loader/mock-fs.js';
import { takeDebuggerVariable } from './debugger.js';
import { exit, readSync, writeSync } from './originals.js';
import { isNodeRunnerActive } from './process/node-runner.js';
import { divertOutput, loadAssertWithoutStream } from './process/output.js';
import { writeAll } from './process/write-all.js';

export interface Channel extends Journal {
  /** Blocks until the runner sends a job. Null when it has no more. */
  nextJob(): Job | null;
  /** Ends a file's journal in a process that is reused. */
  release(release: Release): void;
}

const NEWLINE = 10;
const STDERR = 2;
const { kill, pid } = process;
const { byteLength } = Buffer;

const sayBroken = (how: string): boolean =>
  writeAll(STDERR, `tsr: the channel to the runner, descriptor ${CHANNEL_DESCRIPTOR}, is broken: ${how}\n`);

function readJob(): Job | null {
  const chunks: Buffer[] = [];
  do {
    const chunk = Buffer.allocUnsafe(1 << 12);
    let length: number;
    try {
      length = readSync(CHANNEL_DESCRIPTOR, chunk);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') blockFor(1);
      if (codeOf(error) === 'EINTR' || codeOf(error) === 'EAGAIN') continue;
      sayBroken(messageOf(error));
      return exit(1);
    }
    if (length === 0) return null;
    chunks.push(chunk.subarray(0, length));
  } while (chunks.at(-1)?.at(-1) !== NEWLINE);
  return JSON.parse(Buffer.concat(chunks).toString());
}

/** Returns the number of bytes written, which falls short when the disk is full. */
function appendToFile(text: string): number {
  try {
    return bypassMockFs(() => writeSync(JOURNAL_FILE_DESCRIPTOR, text));
  } catch {
    return 0;
  }
}

function writeToPipe(data: string | Buffer): void {
  if (writeAll(CHANNEL_DESCRIPTOR, data)) return;
  // No result can reach the runner any more, and an exit code could be changed by the file's `exit` listeners.
  sayBroken('it was closed, so results cannot be written');
  kill(pid, 'SIGKILL');
}

export function openChannel(): Channel {
  const { cpuUsage } = process;
  let hadJob = false;
  let toldLoadCost = false;
  let toldNodeRunner = false;
  let pending = '';
  let roomInFile = process.env[CHANNEL_VARIABLE] === WITH_JOURNAL_FILE ? JOURNAL_FILE_LIMIT : 0;
  const flush = (): void => {
    const text = pending;
    pending = '';
    if (!text) return;
    const length = byteLength(text);
    const written = roomInFile > 0 ? appendToFile(text) : 0;
    roomInFile = written < length ? 0 : roomInFile - written;
    if (written < length) writeToPipe(written > 0 ? Buffer.from(text).subarray(written) : text);
  };
  delete process.env[CHANNEL_VARIABLE];
  takeDebuggerVariable();
  loadAssertWithoutStream();
  divertOutput('stdout', 'stderr');
  return {
    nextJob() {
      const job = readJob();
      // Once descriptor 3 has been closed, Node soon opens /dev/null under that number.
      if (!job && !hadJob) {
        sayBroken('it ended before the first job');
        exit(1);
      }
      hadJob = true;
      toldNodeRunner = false;
      if (job) process.env.NODE_TEST_WORKER_ID = String(job.workerId);
      return job;
    },
    fact(fact) {
      if (fact.type === 'declare' && !toldLoadCost) {
        toldLoadCost = true;
        const { user, system } = cpuUsage();
        pending += factLine({ type: 'loadCost', cpuMs: (user + system) / 1000 });
      } else if (
        fact.type === 'print' &&
        fact.id === FILE_ID &&
        !toldNodeRunner &&
        fact.text.startsWith('TAP version')
      ) {
        toldNodeRunner = isNodeRunnerActive();
        if (toldNodeRunner) pending += factLine({ type: 'nodeRunner' });
      }
      pending += factLine(fact);
    },
    result(result) {
      pending += resultLine(result);
    },
    flush,
    release(release) {
      flush();
      // The runner has the next file waiting, so this cannot wait for its next look at the journal's file.
      writeToPipe(factLine({ type: 'release', release }));
    },
  };
}
