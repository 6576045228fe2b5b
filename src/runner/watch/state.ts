// Where a watch stands, by its own records. It trusts none that another run has written.
import { digestOf } from '../../select/inputs/disk-view.js';
import { currentRecord, hasFailure, isWhole, type RecordedTest } from '../../select/owed/file-record.js';
import { recordsInMemory } from '../../select/owed/record-store.js';
import { lastRecords } from '../../select/owed/standings.js';
import type { RunPlan } from '../../select/plan.js';
import type { ProjectFile } from '../../select/project.js';
import { fileKey } from '../../select/subproject.js';

export interface FailingFile {
  readonly file: ProjectFile;
  /** Each as its names from the top of the file down. Empty when the file failed outside its tests. */
  readonly tests: readonly string[][];
}

/** Of the test files that the watch has taken on. */
export interface WatchState {
  readonly failing: readonly FailingFile[];
  /** They have no finished run since they last changed: a bail, a failed setup or the filter of files left them out. */
  readonly notRun: readonly ProjectFile[];
  /** None of their tests has failed, and `only` or a filter has kept some from running since they last changed. */
  readonly partlyRun: readonly ProjectFile[];
  /** `only` or a filter left out some of their tests in their last run. */
  readonly leftOutIn: readonly ProjectFile[];
}

const failuresIn = (tests: readonly RecordedTest[]): string[][] =>
  tests.flatMap(({ name, failed, children }) => {
    const below = failuresIn(children).map((names) => [name, ...names]);
    return below.length === 0 && failed ? [[name]] : below;
  });

/** The command names some of its tests by line or id, so the others are no more its business than other files. */
export const isPicked = ({ lines, ids }: ProjectFile): boolean => lines !== undefined || ids !== undefined;

export class WatchRecords {
  readonly store = recordsInMemory();
  /** By `fileKey`, the test files that a run was to take, or that a change has affected. */
  readonly #taken = new Set<string>();
  readonly #filtered = new Set<string>();

  /** With `--changed` or `--failed`, the user has asked the watch to start from the records of earlier runs. */
  constructor({ project }: RunPlan) {
    const { changed, failed } = project.settings;
    const earlier = changed || failed ? lastRecords(project.files, project) : undefined;
    if (earlier) this.store.update(new Map(project.files.map((file) => [fileKey(file), earlier.of(file)])));
  }

  take(files: readonly ProjectFile[]): void {
    for (const file of files) this.#taken.add(fileKey(file));
  }

  noteFiltered(file: ProjectFile, isFiltered: boolean): void {
    this.#filtered[isFiltered ? 'add' : 'delete'](fileKey(file));
  }

  /** For files whose inputs have changed. Their durations stay, for the order in which files start. */
  forget(files: readonly ProjectFile[]): void {
    this.take(files);
    const records = this.store.read();
    const blank = (key: string) =>
      ({ durationMs: records?.get(key)?.durationMs, standing: 'unproven', tests: [] as [] }) as const;
    this.store.update(new Map(files.map(fileKey).map((key) => [key, blank(key)])));
  }

  stateOf(files: readonly ProjectFile[]): WatchState {
    const state = { failing: [] as FailingFile[], notRun: [] as ProjectFile[], partlyRun: [] as ProjectFile[] };
    for (const file of files.filter((each) => this.#taken.has(fileKey(each)))) {
      const record = currentRecord(this.store.read()?.get(fileKey(file)), digestOf(file.path));
      if (record.standing === 'unproven') state.notRun.push(file);
      else if (hasFailure(record)) state.failing.push({ file, tests: failuresIn(record.tests) });
      else if (!isWhole(record) && !isPicked(file)) state.partlyRun.push(file);
    }
    return { ...state, leftOutIn: files.filter((file) => this.#filtered.has(fileKey(file))) };
  }
}
