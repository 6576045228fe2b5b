// Follows which files and tests of a run are running, for what a terminal shows before their results are known.
import type { DeclaredTest, FileRun, RunEvent } from '../../channel/events.js';

/** In milliseconds. The first use of `performance` would load modules while the first test process waits to start. */
export const now = (): number => process.uptime() * 1000;

export interface RunningTest {
  readonly test: DeclaredTest;
  readonly elapsedMs: number;
}

export class Running {
  /** How many runs of files have ended. */
  done = 0;
  /** For each file, its tests that have started and not ended, with the time of their start. */
  readonly #files = new Map<FileRun, Map<DeclaredTest, number>>();

  get files(): FileRun[] {
    return [...this.#files.keys()];
  }

  take(event: RunEvent): void {
    if (!('run' in event) || event.run.role === 'sum') return;
    const { run } = event;
    if (event.type === 'fileStart') this.#files.set(run, new Map());
    else if (event.type === 'start') this.#files.get(run)?.set(event.test, now());
    else if (event.type === 'end') this.#files.get(run)?.delete(event.test);
    else if (event.type === 'fileEnd' || event.type === 'discard') this.#files.delete(run);
    if (event.type === 'fileEnd') this.done++;
  }

  /** Of a file's running tests that wait for no child, the one that started first. */
  oldestTest(run: FileRun): RunningTest | undefined {
    const tests = [...(this.#files.get(run) ?? [])];
    const parents = new Set(tests.map(([{ parent }]) => parent));
    const [test, since = 0] = tests.find(([each]) => !parents.has(each)) ?? [];
    return test && { test, elapsedMs: now() - since };
  }
}
