// One run of a watch while it goes on: what its processes do to files, and whether a save has made it stale.
import { resolve } from 'node:path';
import type { Access } from '../../channel/access-log.js';
import { listenToCalls } from '../../channel/file-calls.js';
import { gitStatusOf } from '../../common/git.js';
import { obtain } from '../../common/memoized.js';
import { isModuleFile } from '../../common/paths.js';
import { digestOf, fileTimeNow } from '../../select/inputs/disk-view.js';
import { affectsEveryTest } from '../../select/inputs/setup.js';
import { Uses } from '../../select/inputs/uses.js';
import type { RunPlan } from '../../select/plan.js';
import type { ProjectFile } from '../../select/project.js';
import { fileKey } from '../../select/subproject.js';
import type { Dependents } from './dependents.js';
import type { FileChange } from './disk-watcher.js';

export class Running {
  readonly start = fileTimeNow();
  /** Those of this process, which writes the reports and the inline snapshots. */
  readonly own = new Uses();
  readonly cancel = new AbortController();
  readonly #uses = new Map<string, Uses>();
  readonly #stopListening: (() => void) | undefined;

  constructor(readonly plan: RunPlan) {
    // Under `run()` this process is the caller's, whose writes may be edits.
    if (plan.project.programmatic) return;
    this.#stopListening = listenToCalls((kind, path) => kind === 'write' && this.own.add([kind, resolve(path)]));
  }

  readonly accessed = (key: string, access: Access): void => obtain(this.#uses, key, () => new Uses()).add(access);

  usesOf(file: ProjectFile): Uses {
    return obtain(this.#uses, fileKey(file), () => new Uses());
  }

  /** Whether this process or a test's was seen to write the path. */
  wrote(path: string): boolean {
    return [this.own, ...this.#uses.values()].some((uses) => uses.wrote(path));
  }

  /**
   * Whether the change is a save of something that a test is known to need. A run that cancelled itself by its own output
   * would never end, so in doubt it is not. `tried` holds the states of files that have cancelled a run already.
   */
  isStaleFor(change: FileChange, dependents: Dependents, tried: Set<string>): boolean {
    const { path, kind } = change;
    const all = [...this.#uses.values()];
    if (kind === 'transient' || this.wrote(path)) return false;
    const isLoaded = dependents.isImported(path) || affectsEveryTest(path);
    const isUsed = dependents.isUsed(change) || all.some((uses) => uses.isAffectedBy(change));
    if (!isLoaded && !isUsed) return false;
    const isDelegating = (file: ProjectFile) =>
      this.usesOf(file).isObserved && dependents.mayWriteUnseen(file, this.usesOf(file));
    const hasSetup = [this.plan.project, ...this.plan.project.subprojects].some(({ options }) => options.globalSetup);
    const hasOtherWriters = hasSetup || this.plan.files.some((file) => isDelegating(file) || !isModuleFile(file.path));
    if (!hasOtherWriters) return true;
    const state = `${path} ${digestOf(path)}`;
    const status = gitStatusOf(this.plan.options.cwd, path);
    if (tried.has(state) || status === 'ignored' || (!isLoaded && status !== 'tracked')) return false;
    tried.add(state);
    return true;
  }

  end(): void {
    this.#stopListening?.();
  }
}
