// The keys that tsr writes in a point's YAML block. grammar/diagnostics.schema.json says the same to other tools.

/** Why something failed. The names are those of Node's `failureType`, and tsr's own after them. */
export type FailureType =
  | 'testCodeFailure'
  | 'hookFailed'
  | 'testTimeoutFailure'
  | 'testAborted'
  | 'cancelledByParent'
  | 'parentAlreadyFinished'
  | 'uncaughtException'
  | 'unhandledRejection'
  | 'callbackAndPromisePresent'
  | 'multipleCallbackInvocations'
  | 'expectedFailure'
  | 'neverSettled'
  | 'processEnded'
  | 'invalidStream';

/** Whether a failure of this type stops a test before it reaches a result. */
export const isCancellation = (type: unknown): boolean =>
  type === 'testTimeoutFailure' || type === 'testAborted' || type === 'cancelledByParent';

export type HookKind = 'before' | 'after' | 'beforeEach' | 'afterEach' | 'defer';

/** A place in a file. The path is relative to the run's working directory, with `/`; lines and columns count from 1. */
export interface Place {
  file: string;
  line: number;
  column: number;
}

/** One error. */
export interface ErrorDiagnostics {
  message: string;
  /** The error's `name`. Absent when something other than an Error was thrown, and for tsr's own verdicts. */
  name?: string;
  code?: string | number;
  /** Absent for `testCodeFailure`, and on causes. */
  failureType?: FailureType;
  /** The hook that threw it. */
  hook?: HookKind;
  operator?: string;
  /**
   * Plain data as it is. When either side is more than that, both are the text of `util.inspect`, and `inspected` is
   * set.
   */
  expected?: unknown;
  actual?: unknown;
  inspected?: true;
  /** The error's further properties, such as `statusCode`, each as text. */
  properties?: Record<string, string>;
  /** Where it was thrown: the first frame in the user's own code. */
  at?: Place;
  /** One frame a line, without `at`, and without tsr's frames and Node's. */
  stack?: string;
  cause?: ErrorDiagnostics;
  /** The members of an AggregateError. */
  errors?: ErrorDiagnostics[];
}

/** An attempt that failed and was retried. */
export interface AttemptDiagnostics {
  duration_ms: number;
  errors: ErrorDiagnostics[];
}

/** The first error's keys are at the top. A point that failed only through its children has no `message`. */
export interface PointDiagnostics extends Partial<ErrorDiagnostics> {
  /** Absent on a test without subtests. */
  type?: 'test' | 'suite' | 'file' | 'coverage';
  /** The name, when the description could not hold it. The writer adds it. */
  exact_name?: string;
  duration_ms?: number;
  /** On a file: the named project that it ran in. */
  project?: string;
  /** When a file began, in ISO 8601 and UTC. */
  started_at?: string;
  /** The point has the name of one of several inputs, and holds that input's tests. */
  merged_input?: true;
  /** Where the test is declared, as `file:line:column`. */
  location?: string;
  /** On a failure: other tests are declared at its location too, as by a table, a loop or a helper. */
  shares_location?: true;
  tags?: string[];
  /** The errors after the first, in the order they happened. */
  also?: ErrorDiagnostics[];
  /** The test was stopped before it reached a result: by a timeout, a signal, its parent or the end of its process. */
  cancelled?: true;
  /** The attempts before this result. A test that passed and has some is flaky. */
  attempts?: AttemptDiagnostics[];
  /** The test is expected to fail; a string is the reason. */
  expected_failure?: true | string;
  /** The test was not run again, as it passed on this earlier run of `--rerun-failures`, counted from 0. */
  passed_on_attempt?: number;
  /** Under `--repeat`: how often it ran, and in how many of those runs it failed. */
  repeats?: { runs: number; failed: number };
  /** The messages of `t.diagnostic`, and tsr's own remarks on the test or file. */
  diagnostics?: string[];
  /** The calls of `t.log`. */
  logs?: { message: string; data?: unknown }[];
  stdout?: string;
  stderr?: string;
  /** On a file whose process ended badly. */
  exitCode?: number;
  signal?: string;
}

/** The keys for a point's errors: the first at the top, and the others under `also`. */
export const errorKeys = (errors: readonly ErrorDiagnostics[]): PointDiagnostics =>
  errors.length > 1 ? { ...errors[0], also: errors.slice(1) } : { ...errors[0] };

/** Starts a top-level comment that reports show to the reader, such as `# tsr: shard 2/3` or `# tsr: seed 41`. */
export const NOTICE_PREFIX = 'tsr: ';

/** Starts the notice in which a shard lists the test files. It is for `tsr-merge`, and no report shows it. */
export const SHARD_FILES_NOTICE = 'shard files ';

/** Starts the notice that names the flag of the run's dialect. */
export const DIALECT_NOTICE = 'dialect: ';
