// Runs a test file that is not for the harness: a command that prints TAP, or a recording of one.
import { createReadStream } from 'node:fs';
import { messageOf } from '../common/errors.js';
import { withProjectBinaries } from '../common/spawn.js';
import type { RunnerOptions } from '../settings/options.js';
import type { FileReport } from './file/report.js';
import { CLEANUP_GRACE_MS, type ProcessEnd } from './processes/ending.js';
import type { ProcessGroups } from './processes/groups.js';
import { Timers } from './processes/timers.js';
import type { OtherProgram } from './programs.js';

interface Surroundings {
  readonly options: RunnerOptions;
  readonly groups: ProcessGroups;
  readonly env: NodeJS.ProcessEnv;
  readonly stop: AbortSignal;
}

async function readRecording(path: string, report: FileReport): Promise<ProcessEnd> {
  try {
    for await (const chunk of createReadStream(path)) report.raw('stdout', chunk);
    return { code: 0, signal: null };
  } catch (error) {
    return { code: 0, signal: null, cause: { message: messageOf(error), failureType: 'invalidStream' } };
  }
}

/** `--timeout` limits the whole program, as its tests cannot be seen starting. */
async function runCommand(
  [command, ...args]: readonly [string, ...string[]],
  report: FileReport,
  { options, groups, env, stop }: Surroundings,
): Promise<ProcessEnd> {
  const { cwd, argv, exitTimeout } = options;
  const { timeout, forceExit } = options.harness;
  const { child, exited, kill } = groups.spawn(command, [...args, ...argv], {
    cwd,
    env: withProjectBinaries(env, cwd),
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const timers = new Timers<'timeout' | 'exit' | 'grace'>();
  /** Set once tsr has begun to end it. */
  let known: Partial<ProcessEnd> | undefined;
  function terminate(why: Partial<ProcessEnd>): void {
    if (known) return;
    known = why;
    kill('SIGTERM');
    timers.set('grace', CLEANUP_GRACE_MS, () => kill('SIGKILL'));
  }
  function awaitExit(): void {
    const message = `the process was still running ${exitTimeout}ms after it had met its plan and last printed`;
    // A moment is left for the exit code, which is part of its verdict.
    if (forceExit) timers.set('exit', CLEANUP_GRACE_MS, () => terminate({ code: 0, signal: null }));
    else timers.set('exit', exitTimeout, () => terminate({ cause: { message, failureType: 'processEnded' } }));
  }
  for (const stream of ['stdout', 'stderr'] as const) {
    child?.[stream]?.on('data', (chunk: Buffer) => {
      report.raw(stream, chunk);
      if (report.output.metItsPlan) awaitExit();
    });
  }
  if (timeout) {
    const message = `timed out after ${timeout}ms`;
    timers.set('timeout', timeout, () => terminate({ cause: { message, failureType: 'testTimeoutFailure' } }));
  }
  const onStop = (): void => terminate({ stopped: true });
  stop.addEventListener('abort', onStop);
  if (stop.aborted) onStop();
  const exit = await exited;
  stop.removeEventListener('abort', onStop);
  timers.clearAll();
  return { ...exit, ...known };
}

/** A program's tests cannot be listed without running them, so `--list` leaves it alone. */
export async function runProgram(
  program: OtherProgram,
  report: FileReport,
  surroundings: Surroundings,
): Promise<ProcessEnd> {
  if (surroundings.options.harness.list) return { code: 0, signal: null };
  return program.kind === 'recording'
    ? readRecording(program.path, report)
    : runCommand(program.words, report, surroundings);
}
