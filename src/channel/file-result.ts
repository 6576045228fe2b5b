// What became of one file in a run, for the record that selects the tests of later runs.

/** A test or suite that its file declared. */
export interface TestRecord {
  readonly name: string;
  /** Among the siblings of its name, in the order of their declaration, from 0. */
  readonly occurrence: number;
  readonly suite: boolean;
  /** `left-out`: a bail or a stop kept it from starting. `filtered`: it was not asked for. */
  readonly status: 'pass' | 'fail' | 'skip' | 'todo' | 'left-out' | 'filtered';
  /** It failed on its own account, in its body or a hook, and not only through its children. */
  readonly ownError: boolean;
  /** It was not run again, as it passed on this earlier run of `--rerun-failures`. */
  readonly passedOnAttempt?: number;
  readonly children: readonly TestRecord[];
}

export interface FileResult {
  /** Relative to the run's folder, with `/`. */
  path: string;
  /** The named project that it ran in. */
  project?: string | undefined;
  ok: boolean;
  /** The file loaded and finished, has no error outside its tests, and was not cut short. Tests may have failed. */
  clean: boolean;
  /** The file's own point is a SKIP, or it is another producer's and skipped one of its tests. */
  skipped: boolean;
  durationMs: number;
  /** In the order of the report. Empty for another producer's TAP, whose tests cannot be run one by one. */
  tests: readonly TestRecord[];
}
