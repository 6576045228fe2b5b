// Tests and reports write files too. This tells their writes from the user's saves, so that a run neither starts
// another without end, nor hides a save that was made while it ran.
import { statOf } from '../../common/disk.js';
import { gitStatusOf } from '../../common/git.js';
import { ancestors, relativePath } from '../../common/paths.js';
import { digestOf } from '../../select/inputs/disk-view.js';
import type { Change, Uses } from '../../select/inputs/uses.js';
import type { FileChange } from './disk-watcher.js';

export interface FinishedRun {
  /** Counts the runs of the watch. */
  readonly number: number;
  readonly start: number;
  readonly end: number;
  /** Those of this process, which writes the reports. */
  readonly own: Uses;
  readonly ofTests: readonly Uses[];
  /** It ran something whose writes are in no log, such as a child process. */
  readonly hasGaps: boolean;
}

export interface Edit extends FileChange {
  /** A test wrote it, so it matters only to those that are known to use it. */
  readonly byTest: boolean;
}

/** Whether any test is known to use a path. */
export interface KnownUses {
  isImported(path: string): boolean;
  isUsed(change: Change): boolean;
}

/** How long after a run the program behind `| tee` may still be appending. */
const JUST_AFTER_MS = 300;
/** A file that changes with more runs in a row than this is taken for their output. */
const MAX_RUNS_IN_A_ROW = 3;

export class RunOutput {
  /** The content of each file that a run may have written, after that run. */
  readonly #digests = new Map<string, string>();
  readonly #streaks = new Map<string, { length: number; lastRun: number }>();

  constructor(
    private readonly cwd: string,
    private readonly uses: KnownUses,
    private readonly warn?: (message: string) => void,
  ) {}

  /** The changes since the run began, without its output. */
  editsAmong(changes: readonly FileChange[], run: FinishedRun): Edit[] {
    const comeOrGone = new Set(changes.filter(({ kind }) => kind !== 'modified').map(({ path }) => path));
    const isOld = (path: string) => !comeOrGone.has(path) && (statOf(path)?.birthtimeMs ?? run.start) < run.start;
    return changes.flatMap((change) => {
      const { path, kind, time } = change;
      const isDuring = time >= run.start && time <= run.end;
      // A test file into which this process has put an inline snapshot runs again.
      const isOwn = isDuring && run.own.wrote(path);
      if (isOwn && !(kind === 'modified' && this.uses.isImported(path))) return [];
      const edit = { ...change, byTest: isOwn || (isDuring && run.ofTests.some((uses) => uses.wrote(path))) };
      if (edit.byTest && (kind === 'transient' || !(this.uses.isImported(path) || this.uses.isUsed(change)))) return [];
      // Output may get a new name in each run, so it is known by the folder in which it appears.
      const place = kind === 'modified' ? path : (ancestors(path).find(isOld) ?? path);
      const isAppended = change.grew && time >= run.start && time <= run.end + JUST_AFTER_MS;
      if (edit.byTest || isAppended || (isDuring && run.hasGaps)) return this.#isOutput(edit, place, run) ? [] : edit;
      this.#digests.delete(path);
      this.#streaks.delete(place);
      return edit;
    });
  }

  /** For a change that may be either. In doubt it is a save, which costs a run. */
  #isOutput({ path, kind, byTest }: Edit, place: string, run: FinishedRun): boolean {
    const digest = digestOf(path);
    const isSame = kind === 'modified' && digest === this.#digests.get(path);
    this.#digests.set(path, digest);
    if (isSame) return true;

    const streak = this.#streaks.get(place);
    const goesOn = streak && (streak.lastRun >= run.number - 1 || streak.length > MAX_RUNS_IN_A_ROW);
    const length = goesOn ? streak.length + Number(streak.lastRun < run.number) : 1;
    this.#streaks.set(place, { length, lastRun: run.number });
    if (length <= MAX_RUNS_IN_A_ROW || (!byTest && this.#isSource(path, kind, run))) return false;
    if (streak?.length === MAX_RUNS_IN_A_ROW && !byTest)
      this.warn?.(
        `${relativePath(this.cwd, path)} changed with ${length} runs in a row, so it is taken for their output`,
      );
    return true;
  }

  /** An editor that saves as the user types changes a source during any number of runs. */
  #isSource(path: string, kind: Edit['kind'], { hasGaps }: FinishedRun): boolean {
    const isUsed = this.uses.isImported(path) || (!hasGaps && this.uses.isUsed({ path, kind }));
    // Asking git costs two processes, and output with new names comes in numbers.
    if (kind !== 'modified') return isUsed && kind !== 'transient';
    const status = gitStatusOf(this.cwd, path);
    return status === undefined ? isUsed : status === 'tracked';
  }
}
