// Runs the tasks, as many at once as the concurrency allows.
import type { FileRun } from '../channel/events.js';
import { Advice } from './advice.js';
import { BAIL_REASON, type RunContext, type TestPackage } from './context.js';
import { FreshProcesses } from './processes/fresh.js';
import { Repeats } from './results/repeats.js';
import { type Placement, runTask } from './run-task.js';
import { TaskQueue } from './task-queue.js';
import type { Task } from './tasks.js';
import { Reuse } from './warm/reuse.js';

class Scheduler {
  readonly #queue: TaskQueue;
  readonly #fresh: FreshProcesses;
  readonly #reuse: Reuse;
  readonly #repeats: Repeats | undefined;
  readonly #advice: Advice;
  /** The running tasks, each with the run of its first file. */
  readonly #running = new Map<Task, FileRun>();
  /** The run that was last announced as the only one. */
  #alone: FileRun | undefined;

  constructor(
    private readonly tasks: readonly Task[],
    private readonly context: RunContext,
    { measured }: { measured: boolean },
  ) {
    const { options, groups, stop } = context;
    this.#queue = new TaskQueue(tasks, options, stop);
    this.#fresh = new FreshProcesses(groups);
    this.#reuse = new Reuse(tasks, context, measured);
    this.#repeats = options.repeat > 1 ? new Repeats(context) : undefined;
    this.#advice = new Advice(context);
  }

  async runAll(): Promise<void> {
    const { options, stream } = this.context;
    const workers = Math.min(options.concurrency, this.tasks.length);
    await Promise.all(Array.from({ length: workers }, (_, index) => this.#work(index + 1)));
    this.#repeats?.finish();
    await this.#reuse.close();
    const notices = [this.#repeats, this.#reuse, this.#advice].flatMap((source) => source?.notices() ?? []);
    for (const notice of notices) stream.notice(notice);
  }

  async #work(workerId: number): Promise<void> {
    let warmPackage: TestPackage | undefined;
    for (let task = await this.#queue.take(); task; task = await this.#queue.take(warmPackage)) {
      const isWarm = this.#goesWarm(task);
      warmPackage = isWarm ? task.testPackage : undefined;
      this.#queue.finish(task, await this.#run(task, workerId, isWarm));
      this.#announceIfAlone();
      await this.context.host.drained?.();
    }
  }

  /** A task whose fresh process has been started ahead was asked about then. */
  #goesWarm(task: Task): boolean {
    return !this.#fresh.isPrepared(task) && this.#reuse.admits(task);
  }

  /** Resolves to whether the task's files passed. */
  async #run(task: Task, workerId: number, isWarm: boolean): Promise<boolean> {
    const { context } = this;
    const placement: Placement = {
      workerId,
      testProcess: () => this.#fresh.take(task),
      started: (run) => {
        this.#running.set(task, run);
        this.#announceIfAlone();
      },
    };
    const ending = isWarm
      ? this.#reuse.run(task, placement, this.#queue.waiting.length > 0)
      : runTask(task, placement, context);
    this.#lookAhead();
    const { files } = await ending;
    this.#running.delete(task);
    for (const file of files) this.#advice.note(file, task, this.#queue.hasOverlapped(task));
    const passed = files.every(({ outcome }) => outcome.ok);
    if (!passed && task.testPackage.options.harness.bail) context.halt(BAIL_REASON);
    return passed;
  }

  /** Once every worker is busy, starts the processes of the next tasks, so that Node boots while other files run. */
  #lookAhead(): void {
    const { options, stop } = this.context;
    if (this.#running.size < options.concurrency || stop.aborted) return;
    for (const task of this.#queue.waiting.slice(0, Math.ceil(options.concurrency / 2))) {
      if (this.#fresh.canPrepare(task) && !this.#goesWarm(task)) this.#fresh.prepare(task);
    }
  }

  /** Once no other file can end before the one that is running, its results need not wait for their turn in a report. */
  #announceIfAlone(): void {
    const { options, stream } = this.context;
    const nothingElseStarts = options.concurrency === 1 || this.#queue.waiting.length === 0;
    const [run] = this.#running.values();
    if (!nothingElseStarts || this.#queue.runningCount !== 1 || !run || run === this.#alone) return;
    this.#alone = run;
    stream.publish({ type: 'alone', run });
  }
}

/** `measured` says that the processes record coverage. */
export const schedule = (...given: ConstructorParameters<typeof Scheduler>): Promise<void> =>
  new Scheduler(...given).runAll();
