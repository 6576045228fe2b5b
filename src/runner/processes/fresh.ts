// The processes that run one task and end. One can be started ahead of its turn: tsr's preload then blocks it until its
// job comes, before any module of the user's.
import { hasTrait, isOwnPreload, readNodeFlags, readNodeOptions } from '../../common/node-flags.js';
import type { TestPackage } from '../context.js';
import { entryPoint, freshProcessArgs } from '../node-command.js';
import type { Task } from '../tasks.js';
import type { ProcessGroups } from './groups.js';
import { TestProcess } from './test-process.js';

function waitsForItsJob({ options, env }: TestPackage): boolean {
  // Node runs the `--require` modules of NODE_OPTIONS before those of the command line, where tsr's preload is.
  const preloadsEarly = readNodeOptions(env.NODE_OPTIONS).some(
    (flag) => flag.name === '--require' && !isOwnPreload(flag),
  );
  // A test that is running may yet change such a file, and it can name preloads.
  const readsFile = readNodeFlags(options.nodeArgs).some((flag) => hasTrait(flag, 'readsFileAtStart'));
  return !preloadsEarly && !readsFile && !options.inspect;
}

export class FreshProcesses {
  /** Those that are never taken die with the run's groups. */
  readonly #prepared = new Map<Task, TestProcess>();

  constructor(private readonly groups: ProcessGroups) {}

  canPrepare({ program, testPackage }: Task): boolean {
    return program.kind === 'node' && waitsForItsJob(testPackage);
  }

  isPrepared(task: Task): boolean {
    return this.#prepared.has(task);
  }

  prepare(task: Task): void {
    this.#prepared.set(task, this.take(task));
  }

  take(task: Task): TestProcess {
    const ready = this.#prepared.get(task);
    this.#prepared.delete(task);
    if (ready?.alive) return ready;
    const { options, envOf } = task.testPackage;
    const isShared = options.isolation === 'none';
    const main = isShared ? entryPoint('shared-process') : task.files[0].path;
    const env = isShared ? task.testPackage.env : envOf(main);
    return new TestProcess(this.groups, { args: freshProcessArgs(main, task.testPackage), cwd: options.cwd, env });
  }
}
