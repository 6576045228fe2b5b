// The processes of `--isolation reuse` between their jobs. A watch keeps one of these for all its runs.
import { ProcessGroups } from './groups.js';
import { type NodeCommand, TestProcess } from './test-process.js';
import { deadline } from './timers.js';

/** How long a dismissed process has to exit. It is not killed at once, as it may have coverage to write. */
const EXIT_LIMIT_MS = 30_000;

/** A process serves only jobs that would have started it in the same way. */
const keyOf = (command: NodeCommand): string => JSON.stringify(command);

export class WarmProcesses {
  readonly #filesRun = new WeakMap<TestProcess, readonly string[]>();
  /** The most recently used last. */
  #idle: { readonly key: string; readonly testProcess: TestProcess }[] = [];
  readonly #leaving = new Set<Promise<unknown>>();

  constructor(readonly groups = new ProcessGroups()) {}

  /** The warmest idle process for this command, or a new one. */
  take(command: NodeCommand): TestProcess {
    const index = this.#indexFor(command);
    const [taken] = index === -1 ? [] : this.#idle.splice(index, 1);
    return taken?.testProcess ?? new TestProcess(this.groups, command);
  }

  /** Notes that the process has run this file. Returns the other files that it ran before, the most recent last. */
  recordFile(testProcess: TestProcess, path: string): readonly string[] {
    const earlier = (this.#filesRun.get(testProcess) ?? []).filter((other) => other !== path);
    this.#filesRun.set(testProcess, [...earlier, path]);
    return earlier;
  }

  /** Starts a process ahead of its first job, unless one is idle. */
  prepare(command: NodeCommand, maxIdle: number): void {
    if (this.#indexFor(command) === -1) this.keep(new TestProcess(this.groups, command), maxIdle);
  }

  /** Past `maxIdle`, the processes that have been idle longest are dismissed. */
  keep(testProcess: TestProcess, maxIdle: number): void {
    this.#idle.push({ key: keyOf(testProcess.command), testProcess });
    for (const oldest of this.#idle.splice(0, this.#idle.length - maxIdle)) this.dismiss(oldest.testProcess);
  }

  dismiss(testProcess: TestProcess): void {
    testProcess.dismiss();
    const limit = deadline(EXIT_LIMIT_MS, () => testProcess.kill());
    const gone: Promise<unknown> = testProcess.exited.then(limit.clear).then(() => this.#leaving.delete(gone));
    this.#leaving.add(gone);
  }

  /** Dismisses the idle processes, so that the next run starts new ones. */
  discard(): void {
    for (const { testProcess } of this.#idle.splice(0)) this.dismiss(testProcess);
  }

  /** Resolves when the dismissed processes have exited. */
  async settle(): Promise<void> {
    await Promise.all(this.#leaving);
  }

  async close(): Promise<void> {
    this.discard();
    await this.settle();
    await this.groups.close();
  }

  #indexFor(command: NodeCommand): number {
    const key = keyOf(command);
    this.#idle = this.#idle.filter(({ testProcess }) => testProcess.alive);
    return this.#idle.findLastIndex((idle) => idle.key === key);
  }
}
