// One run of a watch while it goes on: what its processes do to files, and whether a save has made it stale.
import { resolve } from 'node:path';
import type { Access } from '../../channel/access-log.js';
import { listenToCalls } from '../../channel/file-calls.js';
import { gitStatusOf } from '../../common/git.js';
import { obtain } from '../../common/memoized.js';
import { isModuleFile } from '../../common/paths.js';
import { Reach } from '../../select/graph/reach.js';
import { digestOf, fileTimeNow } from '../../select/inputs/disk-view.js';
import { affectsEveryTest } from '../../select/inputs/setup.js';
import { Uses } from '../../select/inputs/uses.js';
import type { RunPlan } from '../../select/plan.js';
import type { Project, ProjectFile } from '../../select/project.js';
import { fileKey } from '../../select/subproject.js';
import type { Dependents } from './dependents.js';
import type { FileChange } from './disk-watcher.js';
import type { FinishedRun } from './run-output.js';

/** What the watch knows beyond the one run. */
export interface WatchKnowledge {
  readonly dependents: Dependents;
  /** The states of files that have cancelled a run, and may have been its own output. */
  readonly tried: Set<string>;
  survey(): Project;
}

export class Running {
  readonly start = fileTimeNow();
  readonly cancel = new AbortController();
  /** Those of this process, which writes the reports and the inline snapshots. */
  readonly #own = new Uses();
  readonly #uses = new Map<string, Uses>();
  readonly #stopListening: (() => void) | undefined;

  constructor(
    readonly plan: RunPlan,
    private readonly known: WatchKnowledge,
  ) {
    // Under `run()` this process is the caller's, whose writes may be edits.
    if (plan.project.programmatic) return;
    this.#stopListening = listenToCalls((kind, path) => kind === 'write' && this.#own.add([kind, resolve(path)]));
  }

  readonly accessed = (key: string, access: Access): void => this.#usesAt(key).add(access);

  /** What the tests have used so far, for the disk watcher. */
  get used(): Record<'paths' | 'listed' | 'trees', string[]> {
    const all = [...this.#uses.values()];
    return {
      paths: all.flatMap((uses) => [...uses.read].filter((path) => !uses.wrote(path))),
      listed: all.flatMap((uses) => [...uses.listed]),
      trees: all.flatMap((uses) => [...uses.trees]),
    };
  }

  usesOf(file: ProjectFile): Uses {
    return this.#usesAt(fileKey(file));
  }

  /**
   * Whether one of the changes is a new test file, or a save of something that a test is known to need. A run that
   * cancelled itself by its own output would never end, so in doubt none is.
   */
  isStaleFor(changes: readonly FileChange[]): boolean {
    const all = [this.#own, ...this.#uses.values()];
    const saves = changes.filter(({ kind, path }) => kind !== 'transient' && !all.some((uses) => uses.wrote(path)));
    return saves.some((change) => this.#isOfInput(change)) || this.#addsTestFile(saves);
  }

  stopListening(): void {
    this.#stopListening?.();
  }

  /** To be called once the imports have been read. */
  finished(number: number, end: number): FinishedRun {
    const ofTests = [...this.#uses.values()];
    return { number, start: this.start, end, own: this.#own, ofTests, hasGaps: this.#hasOtherWriters() };
  }

  #usesAt(key: string): Uses {
    return obtain(this.#uses, key, () => new Uses());
  }

  /** Whether something that is not observed may have written files. A test process that has told nothing has not begun. */
  #hasOtherWriters(): boolean {
    return this.plan.files.some((file) => {
      const reach = this.known.dependents.reachOf(file);
      const { isObserved, isComplete } = this.usesOf(file);
      const hasBegun = isObserved || !isModuleFile(file.path);
      return reach === Reach.anywhere || (reach === Reach.open && hasBegun && !isComplete);
    });
  }

  #isOfInput(change: FileChange): boolean {
    const { dependents, tried } = this.known;
    const { path } = change;
    const isLoaded = dependents.isImported(path) || affectsEveryTest(path);
    const isUsed = dependents.isUsed(change) || [...this.#uses.values()].some((uses) => uses.isAffectedBy(change));
    if (!isLoaded && !isUsed) return false;
    if (!this.#hasOtherWriters()) return true;
    const state = `${path} ${digestOf(path)}`;
    const status = gitStatusOf(this.plan.options.cwd, path);
    if (tried.has(state) || status === 'ignored' || (!isLoaded && status !== 'tracked')) return false;
    tried.add(state);
    return true;
  }

  #addsTestFile(saves: readonly FileChange[]): boolean {
    const { tried, survey } = this.known;
    const added = saves.filter(({ kind, path }) => kind === 'added' && isModuleFile(path) && !tried.has(path));
    const found = new Set(added.length > 0 ? survey().files.map(({ path }) => path) : []);
    const tests = added.filter(({ path }) => found.has(path));
    for (const { path } of tests) tried.add(path);
    return tests.length > 0;
  }
}
