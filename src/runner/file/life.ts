// The life of a test file as one state, and its verdict as a table of that state against the way its process ended.
// A file passes on evidence: exit code 0 is not enough, and the harness must also have said that the file loaded and
// that its tests finished.
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';
import { describeExit, type ProcessEnd, STOPPED } from '../processes/ending.js';

export type Phase =
  /** Node and the preloads are starting, or the process is busy with an earlier file. */
  | 'starting'
  /** The file is being evaluated, and has declared no test. */
  | 'loading'
  /** The file is being evaluated, and has declared tests. */
  | 'declaring'
  /** The file has loaded, and the harness has not said that its tests and hooks are over. */
  | 'testing'
  | 'finished'
  /** The file does not use the harness. Its own TAP, or else its exit code, is all the evidence that there can be. */
  | 'foreign';

/** What the harness says of a file. `busy`: it has declared a test. `idle`: all its tests and hooks so far are over. */
export type Milestone = 'began' | 'busy' | 'loaded' | 'idle';

const NEXT_PHASE: Record<Phase, Partial<Record<Milestone, Phase>>> = {
  starting: { began: 'loading', loaded: 'testing' },
  loading: { busy: 'declaring', loaded: 'testing' },
  declaring: { loaded: 'testing' },
  testing: { idle: 'finished' },
  finished: { busy: 'testing' },
  foreign: {},
};

export const phaseAfter = (phase: Phase, milestone: Milestone): Phase => NEXT_PHASE[phase][milestone] ?? phase;

export type Ending =
  | 'exit0'
  /** With another code. */
  | 'exitCode'
  /** By a signal that tsr did not send, or it could not be started. */
  | 'signal'
  /** With a known cause: an uncaught error, an early `process.exit`, or a time limit. */
  | 'cause'
  /** The run was stopped. */
  | 'stopped'
  /** tsr ended a process whose tests were over, because the run had stopped. */
  | 'dismissed'
  /** In any way but `exit0`, while another file of the same process was running. */
  | 'elsewhere';

/** `wasRunning` is false for a file that shared its process with the one that was running at the end. */
export function endingOf({ code, cause, stopped }: ProcessEnd, wasRunning: boolean): Ending {
  if (code === 0 && !cause && !stopped) return 'exit0';
  if (!wasRunning) return 'elsewhere';
  if (cause?.failureType === 'uncaughtException') return 'cause';
  if (stopped) return 'stopped';
  if (cause) return cause === STOPPED ? 'dismissed' : 'cause';
  return code === null ? 'signal' : 'exitCode';
}

/** What else is known of the file. */
export interface FileFacts {
  readonly hasResults: boolean;
  /** It has a failed test or an error already. */
  readonly failed: boolean;
}

/** What the end of the process adds to the file's results: nothing, an error, or a reason why it has not passed either. */
export interface FileVerdict {
  readonly error?: ErrorDiagnostics | undefined;
  readonly skipReason?: string;
}

type Cell = (end: ProcessEnd, file: FileFacts) => FileVerdict;

/** Node's exit code for a top-level await that never settles. */
const UNSETTLED_AWAIT = 13;

const processEnded = (end: ProcessEnd, rest = ''): ErrorDiagnostics => ({
  message: `the process ${describeExit(end)}${rest}`,
  failureType: 'processEnded',
});

const fails =
  (rest = ''): Cell =>
  (end) => ({ error: end.stopped ? STOPPED : processEnded(end, rest) });
/** For an ending that a failure explains: producers exit with a code to say that tests failed, and a bail stops a run. */
const unlessFailed =
  (cell: Cell): Cell =>
  (end, file) =>
    file.failed ? {} : cell(end, file);

const passes: Cell = () => ({});
const isSkipped: Cell = () => ({
  skipReason: 'the process exited while this file was loading, before any test was declared',
});
const neverLoaded = fails(' before it had loaded this file');
const mayLackTests = fails(' while this file was loading, so it may have tests that were never declared');
const neverFinished = fails(' without a word that this file had finished');
const unsettled = fails(', as Node does when a top-level await never settles');
/** Files that share a process all load before their tests are announced, so no results does not mean no tests. */
const neverRan: Cell = (end, file) =>
  file.hasResults || file.failed ? {} : fails(' before any test of this file had run')(end, file);

const BAD_ENDINGS = {
  exitCode: unlessFailed((end, file) => (end.code === UNSETTLED_AWAIT ? unsettled : fails())(end, file)),
  signal: fails(),
  cause: ({ cause }) => ({ error: cause }),
  stopped: unlessFailed(() => ({ error: STOPPED })),
  dismissed: unlessFailed(() => ({ error: STOPPED })),
  elsewhere: neverRan,
} satisfies Record<Exclude<Ending, 'exit0'>, Cell>;

const VERDICTS: Record<Phase, Record<Ending, Cell>> = {
  starting: { ...BAD_ENDINGS, exit0: neverLoaded, elsewhere: neverLoaded },
  loading: { ...BAD_ENDINGS, exit0: isSkipped },
  declaring: { ...BAD_ENDINGS, exit0: mayLackTests },
  testing: { ...BAD_ENDINGS, exit0: neverFinished },
  finished: { ...BAD_ENDINGS, exit0: passes, dismissed: passes, elsewhere: passes },
  foreign: { ...BAD_ENDINGS, exit0: passes, exitCode: unlessFailed(fails()) },
};

export const verdictOf = (phase: Phase, ending: Ending, end: ProcessEnd, file: FileFacts): FileVerdict =>
  VERDICTS[phase][ending](end, file);

/** The error of a test that was running. Among several, nothing tells which one ended or blocked the process. */
export function runningTestError(end: ProcessEnd, running: number): ErrorDiagnostics {
  const error = end.cause ?? processEnded(end, ' while this was running');
  if (running === 1 || end.stopped) return error;
  return {
    ...error,
    message: `${error.message} (${running} tests were running at once, and any of them may be the cause)`,
  };
}
