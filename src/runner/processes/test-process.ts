// A Node process with the harness in it. It starts, waits for a job, and sends its journal.
import type { Duplex } from 'node:stream';
import { ATTACHED_VARIABLE } from '../../channel/debugger.js';
import { CHANNEL_DESCRIPTOR, CHANNEL_VARIABLE, INTERRUPT_SIGNAL, type Job } from '../../channel/job.js';
import type { StreamName } from '../../channel/journal.js';
import { WITH_JOURNAL_FILE } from '../../channel/journal-file.js';
import { DebuggerWatch } from './debugger-watch.js';
import type { Exit, ProcessGroup, ProcessGroups } from './groups.js';
import { type JournalListener, JournalReader } from './journal-reader.js';

export interface ProcessListener extends JournalListener {
  /** What was written to the descriptor itself, past the harness: by a child process, say. */
  raw(stream: StreamName, chunk: Buffer): void;
}

export interface NodeCommand {
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
}

export class TestProcess {
  readonly #group: ProcessGroup;
  readonly #channel: Duplex | undefined;
  readonly #journal = new JournalReader();
  readonly debugger = new DebuggerWatch();
  #listener: ProcessListener | undefined;
  /** Node's own complaints, such as about a bad flag, can come before the job. */
  #early: [StreamName, Buffer][] = [];
  /** Resolves when it has exited, and all that it wrote has been read. */
  readonly exited: Promise<Exit>;
  alive = true;

  constructor(
    groups: ProcessGroups,
    readonly command: NodeCommand,
  ) {
    const journal = this.#journal;
    const file = journal.descriptor === undefined ? [] : [journal.descriptor];
    // As under Node's runner, standard input is a pipe that stays open: some code exits when it ends.
    const stdio = [...Array<'pipe'>(CHANNEL_DESCRIPTOR + 1).fill('pipe'), ...file];
    // Code that asks whether it runs under `node --test` reads NODE_TEST_CONTEXT. With this value, and not Node's usual
    // `child-v8`, Node's own runner prints TAP, should a file reach it.
    const env = {
      ...command.env,
      NODE_TEST_CONTEXT: 'child',
      [CHANNEL_VARIABLE]: file.length > 0 ? WITH_JOURNAL_FILE : 'pipe',
      [ATTACHED_VARIABLE]: this.debugger.mark,
    };
    this.#group = groups.spawn(process.execPath, command.args, { cwd: command.cwd, env, stdio });
    const { child, exited } = this.#group;
    this.exited = exited.finally(() => {
      this.alive = false;
      journal.close();
      this.debugger.close();
    });
    for (const stream of ['stdout', 'stderr'] as const) {
      child?.[stream]?.on('data', (chunk: Buffer) => {
        if (stream === 'stderr') this.debugger.readStandardError(chunk);
        // The journal says which file is running, and whether it has tests.
        journal.catchUp();
        if (this.#listener) this.#listener.raw(stream, chunk);
        else this.#early.push([stream, chunk]);
      });
    }
    this.#channel = child?.stdio?.[CHANNEL_DESCRIPTOR] as Duplex | undefined;
    // A process that has died cannot take its job, and its exit says why.
    this.#channel?.on('error', () => {}).on('data', (chunk: Buffer) => journal.fromPipe(chunk));
  }

  /** Whether it has had no job yet. */
  get unused(): boolean {
    return this.#listener === undefined;
  }

  start(job: Job, listener: ProcessListener): void {
    this.#listener = listener;
    this.#journal.listener = listener;
    if (this.alive) this.#journal.startPolling();
    for (const [stream, chunk] of this.#early.splice(0)) listener.raw(stream, chunk);
    this.#channel?.write(`${JSON.stringify(job)}\n`);
  }

  /** Call it when a warm process has given its job back. */
  rest(): void {
    this.#journal.stopPolling();
  }

  /** Tells a process that is waiting for a job that there will be none. */
  dismiss(): void {
    this.#channel?.end();
  }

  /** Asks the harness to cancel its tests, clean up and exit. Windows has no signal for that. */
  interrupt(): void {
    if (process.platform === 'win32') this.kill();
    else this.#group.child?.kill(INTERRUPT_SIGNAL);
  }

  kill(signal: NodeJS.Signals = 'SIGKILL'): void {
    this.#group.kill(signal);
  }
}
