// `--isolation reuse` in the runner: which files go to a warm process. A file runs once, and its result stands.

import type { Release } from '../../channel/journal.js';
import { envFileTexts } from '../../settings/node-options.js';
import type { RunContext, TestPackage } from '../context.js';
import { warmNodeCommand } from '../node-command.js';
import type { NodeCommand } from '../processes/test-process.js';
import { WarmProcesses } from '../processes/warm.js';
import { type Placement, runTask, type TaskRun } from '../run-task.js';
import { chosenFile, type Task } from '../tasks.js';
import { BackOff } from './back-off.js';
import { OwnProcessList } from './own-process.js';
import { ReuseTally } from './tally.js';

/** A package whose files may go to warm processes. */
interface WarmPackage {
  readonly command: NodeCommand;
  readonly ownProcesses: OwnProcessList;
  readonly backOff: BackOff;
  /** How many of its files may run at once. */
  readonly workers: number;
  /** Each of its files would be the only one of its process. */
  readonly tooFewFiles: boolean;
}

const wantsReuse = ({ program, testPackage: { options } }: Task): boolean =>
  program.kind === 'node' && options.isolation === 'reuse' && !options.inspect && !options.harness.list;

function commandFor(testPackage: TestPackage, { options }: RunContext): NodeCommand | { obstacle: string } {
  if (options.repeat > 1) return { obstacle: 'off under --repeat, which gives each run of a file a fresh process' };
  return warmNodeCommand(testPackage);
}

/** Node reads its env files as it starts, so under `--watch` a command with other texts in them is another command. */
function withEnvTexts(command: NodeCommand): NodeCommand & { envTexts: unknown[] } {
  return { ...command, envTexts: envFileTexts(command.args, command.cwd) };
}

/** Why the process takes no further job. */
function retirementCause(release: Release | undefined): string | null {
  if (!release) return 'process.exit() or a crash';
  if ('retire' in release) return release.retire;
  return 'stale' in release ? release.stale : 'handOver' in release ? release.handOver : release.declined;
}

export class Reuse {
  readonly #packages = new Map<TestPackage, WarmPackage>();
  readonly #tally = new ReuseTally();
  readonly #processes: WarmProcesses;
  /** The processes stay for the next run. With coverage they cannot: a process writes its counts as it exits. */
  readonly #lasting: boolean;

  constructor(
    tasks: readonly Task[],
    private readonly context: RunContext,
    private readonly measured: boolean,
  ) {
    const { host, groups, options } = context;
    this.#processes = host.warm ?? new WarmProcesses(groups);
    this.#lasting = host.warm !== undefined && !measured;
    const wanting = tasks.filter(wantsReuse).map(({ testPackage }) => testPackage);
    for (const testPackage of new Set(wanting)) {
      const command = commandFor(testPackage, context);
      if ('obstacle' in command) {
        this.#tally.obstacles.add(command.obstacle);
        continue;
      }
      const workers = Math.min(options.concurrency, testPackage.options.concurrency);
      const tooFewFiles = !this.#lasting && wanting.filter((each) => each === testPackage).length <= workers;
      const ownProcesses = new OwnProcessList(testPackage.options.cwd);
      const warm = { command: withEnvTexts(command), ownProcesses, backOff: new BackOff() };
      this.#packages.set(testPackage, { ...warm, workers, tooFewFiles });
    }
  }

  /** Whether the task goes to a warm process. Ask once for each task: a refusal is noted for the report. */
  admits(task: Task): boolean {
    const warm = wantsReuse(task) && this.#packages.get(task.testPackage);
    if (!warm || warm.tooFewFiles) return false;
    const cause =
      warm.ownProcesses.causeFor(task.files[0].path) ??
      (warm.backOff.skips() ? 'the loss of one process after another' : undefined);
    if (cause !== undefined) this.#tally.ownProcesses.add(cause, this.#nameOf(task));
    return cause === undefined;
  }

  /** Runs a task that was admitted. `fresh` places it in a fresh process; `more` says that other tasks are waiting. */
  async run(task: Task, fresh: Placement, more: boolean): Promise<TaskRun> {
    const warm = this.#packages.get(task.testPackage);
    if (!warm) return runTask(task, fresh, this.context);
    const run = await this.#runWarm(task, warm, fresh, more);
    const { release } = run;
    const { path } = task.files[0];
    if (release && !('exitCode' in release)) {
      // None of the file has run.
      if ('stale' in release) return this.run(task, fresh, more);
      if ('declined' in release) {
        this.#tally.obstacles.add(release.declined);
        this.#packages.delete(task.testPackage);
      } else if (!release.once) {
        this.#tally.ownProcesses.add(release.handOver, this.#nameOf(task));
        warm.ownProcesses.add(path, release.handOver);
      }
      return runTask(task, fresh, this.context);
    }
    if (release?.needsOwnProcess && release.retire) warm.ownProcesses.add(path, release.retire);
    return run;
  }

  /** Call it when no task is running. */
  async close(): Promise<void> {
    const processes = this.#processes;
    for (const { ownProcesses, command } of this.#packages.values()) {
      ownProcesses.save();
      if (this.#lasting && !this.context.stop.aborted) processes.prepare(command, this.#maxIdle);
    }
    if (!this.#lasting) processes.discard();
    await processes.settle();
    // The run's own groups do this as they close, and those of a watch stay open.
    this.context.host.warm?.groups.killStrays();
  }

  notices(): string[] {
    return this.#tally.notices(this.context.stream.notices);
  }

  #nameOf({ files, testPackage }: Task): string {
    return chosenFile(files[0], testPackage, this.context).name;
  }

  /** One for each worker, and a spare. */
  get #maxIdle(): number {
    return this.context.options.concurrency + 1;
  }

  async #runWarm(task: Task, warm: WarmPackage, fresh: Placement, more: boolean): Promise<TaskRun> {
    const { command, backOff, workers } = warm;
    const processes = this.#processes;
    const testProcess = processes.take(command);
    const wasNew = testProcess.unused;
    // A spare is worth its start only once processes are being retired.
    if (more && this.#tally.lostAfter.size > 0 && backOff.hopeful) processes.prepare(command, this.#maxIdle);
    const run = await runTask(task, { ...fresh, testProcess: () => testProcess }, this.context);
    const cause = retirementCause(run.release);
    const [file] = run.files;
    const name = this.#nameOf(task);
    const earlier = processes.recordFile(testProcess, name);
    if (file && !file.outcome.ok && !file.stopped && earlier.length > 0)
      this.#tally.failures.push({ file: file.run.file, earlier });
    backOff.note(wasNew && cause !== null);
    if (cause === null) processes.keep(testProcess, this.#maxIdle);
    else processes.dismiss(testProcess);
    if (cause !== null && file && !this.context.stop.aborted) this.#tally.lostAfter.add(cause, name);
    if (run.release && 'stale' in run.release) this.#tally.lostBefore.add(run.release.stale, name);
    // A retired process may hold a port or a lock until it has exited. The next file may need that.
    if (cause !== null && (task.serial || workers === 1)) await testProcess.exited;
    // A process writes the counts of all its files as it exits, which one that is killed does not.
    if (this.measured && !wasNew && !run.release && !file?.stopped && (await testProcess.exited).signal) {
      this.#tally.lostCoverage.add(name);
      warm.ownProcesses.add(task.files[0].path, 'a crash under --coverage');
    }
    return run;
  }
}
