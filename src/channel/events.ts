// What happens in a run, as it happens. The runner publishes these events, and all that reports on a run subscribes.
import type { PointDiagnostics } from '../tap/diagnostics.js';
import type { StreamName } from './journal.js';
import type { SnapshotFindings } from './snapshot-findings.js';
import { childId, type IdLevel } from './test-id.js';

/** How a test, a suite or a file ended. */
export interface Outcome {
  readonly ok: boolean;
  readonly directive?: 'skip' | 'todo' | null | undefined;
  readonly reason?: string | null | undefined;
  readonly diagnostics: PointDiagnostics;
}

/** Why a test has no outcome: `filtered` if it was not asked for, `left-out` if a bail or a stop kept it from starting. */
export type NotRun = 'filtered' | 'left-out';

/** A call of `t.log`. */
export interface Log {
  readonly message: string;
  readonly data?: unknown;
}

export interface ChosenFile {
  readonly id: string;
  /** Its path from the run's folder, with `/`. */
  readonly name: string;
  /** Absolute. */
  readonly path: string;
  /** The named project that it runs in. */
  readonly project?: string | undefined;
}

/** One run of a file, and the root of the tree of its tests. */
export interface FileRun {
  readonly file: ChosenFile;
  /** Under `--repeat`, each run of a file is a `repetition`, and their `sum` is then published as one more run. */
  readonly role: 'only' | 'repetition' | 'sum';
  /** The top-level tests so far. */
  children: DeclaredTest[];
  /** What its process, and each of its threads, has told of snapshots. */
  snapshots?: readonly SnapshotFindings[];
}

/** What is known of a test or suite before it runs. */
export interface Declaration extends IdLevel {
  readonly suite: boolean;
  /** As `file:line:column`. Empty when it is not known. */
  readonly location: string;
  readonly tags?: readonly string[] | undefined;
  /** It may be run again after a failure, so the results of its subtests are not final until it has ended. */
  readonly mayRetry?: boolean | undefined;
  /** The lines of `file:line` arguments that pick this test. */
  readonly pickedBy?: readonly number[] | undefined;
}

/** The same object stands for a test in all its events. It grows as the run goes on, so read it when an event comes. */
export interface DeclaredTest extends Declaration {
  readonly parent: DeclaredTest | undefined;
  /** In the order of the report. A retry drops those of the failed attempt. */
  children: DeclaredTest[];
  /**
   * After the `end` event, its diagnostics keep only `passed_on_attempt`, and an empty `message` if there was one. They
   * stay whole in a `repetition`, and below a test that may be retried.
   */
  outcome: Outcome | NotRun | undefined;
}

export interface FileEnd {
  readonly outcome: Outcome;
  /** The file loaded and finished, has no error outside its tests, and was not cut short. Tests may have failed. */
  readonly clean: boolean;
  /** Its own outcome is a skip, or it is another producer's and skipped one of its tests. */
  readonly skipped: boolean;
  /** It printed another producer's TAP, whose tests cannot be run one by one. */
  readonly foreign: boolean;
  /** The run was stopped while the file was running. */
  readonly stopped: boolean;
}

export type EventOfTest = { readonly run: FileRun; readonly test: DeclaredTest } & (
  | { readonly type: 'declare' | 'start' }
  /** An attempt has failed, and the next begins. */
  | { readonly type: 'retry' }
  | { readonly type: 'log'; readonly log: Log }
  /** A test that a filter leaves out has this event alone. So has each test in a suite that it leaves out. */
  | { readonly type: 'omit'; readonly why: NotRun }
  /** Another producer has printed the test's point, and its diagnostics may yet follow. `end` has the same status. */
  | { readonly type: 'preview'; readonly outcome: Outcome }
  /** After those of its children. The diagnostics also hold what the test printed. */
  | { readonly type: 'end'; readonly outcome: Outcome }
);

export type EventOfFile = { readonly run: FileRun } & (
  | { readonly type: 'fileStart' }
  /** No other file can end before this one does. */
  | { readonly type: 'alone' }
  /** Without a test, the text was printed outside the file's tests. */
  | {
      readonly type: 'print';
      readonly test: DeclaredTest | undefined;
      readonly stream: StreamName;
      readonly text: string;
    }
  /** A remark on another producer's TAP. */
  | { readonly type: 'comment'; readonly text: string }
  /** In place of `fileEnd`: a warm process has given the file back before it began, and another run of it follows. */
  | { readonly type: 'discard' }
  | ({ readonly type: 'fileEnd' } & FileEnd)
);

export interface RunEnd {
  readonly ok: boolean;
  /** Why the run was stopped. */
  readonly bailOut?: string | undefined;
  /** Why the run has no results, and passes. */
  readonly skipReason?: string | undefined;
}

export type RunEvent =
  | EventOfTest
  | EventOfFile
  /** `attempt` numbers the runs of `--rerun-failures`, from 0. */
  | { readonly type: 'runStart'; readonly files: readonly ChosenFile[]; readonly attempt?: number | undefined }
  /** A line for the report. */
  | { readonly type: 'notice'; readonly text: string }
  /** Something that the user should know now. It is also in a later result. */
  | { readonly type: 'warning'; readonly text: string }
  /** A result that is no test file's, such as the coverage or a failed global setup. */
  | { readonly type: 'point'; readonly name: string; readonly outcome: Outcome }
  | ({ readonly type: 'runEnd' } & RunEnd);

export type RunListener = (event: RunEvent) => void;

export const idOf = (test: DeclaredTest, run: FileRun): string =>
  childId(test.parent ? idOf(test.parent, run) : run.file.id, test);

/** The names from the top of the file down to the test. */
export const namesOf = (test: DeclaredTest): string[] => [...(test.parent ? namesOf(test.parent) : []), test.name];

/** Whether it failed, and no skip or todo excuses that. */
export const hasFailed = (outcome: DeclaredTest['outcome']): boolean =>
  typeof outcome === 'object' && !outcome.ok && !outcome.directive;

/** The outermost test above this one that may be retried. While there is one, this test's result may yet be dropped. */
export const retriedAbove = ({ parent }: DeclaredTest): DeclaredTest | undefined =>
  parent && (retriedAbove(parent) ?? (parent.mayRetry ? parent : undefined));

/** For whoever reports each file once: under `--repeat`, the listener hears of the sums alone. */
export const withoutRepetitions =
  (listener: RunListener): RunListener =>
  (event) => {
    if (!('run' in event) || event.run.role !== 'repetition') listener(event);
  };
