// What a test process tells about its tests, as it happens: one line, mostly of JSON, for each fact and each result. A result is
// sent the moment it is known, so a crash loses none that was waiting for an earlier test. Tests are known here by
// numbers, which the process gives out.

import { attempt } from '../common/errors.js';
import { isMapping } from '../common/objects.js';
import type { ErrorDiagnostics } from '../tap/diagnostics.js';
import type { Access } from './access-log.js';
import type { Declaration, Log, Outcome } from './events.js';
import type { SnapshotFindings } from './snapshot-findings.js';

/** The id of the file itself: the parent of top-level tests, and the owner of what belongs to no test. */
export const FILE_ID = 0;

export type StreamName = 'stdout' | 'stderr';

/** Facts that shape the report. */
export type TestFact =
  /** Siblings are reported in the order of these. A `filtered` test has no further fact and no result. */
  | ({ type: 'declare'; id: number; parent: number; filtered?: boolean } & Declaration)
  | { type: 'start'; id: number }
  /** The test will not run after all. */
  | { type: 'drop'; id: number }
  /** The subtests so far belong to an attempt that failed. */
  | { type: 'retry'; id: number }
  | { type: 'print'; id: number; stream: StreamName; text: string }
  /** A call of `t.log`. The test's result has them all again. */
  | ({ type: 'log'; id: number } & Log)
  /** A remark on the file. */
  | { type: 'note'; text: string };

/** How a warm process gives a job back. Each string is a cause, in words that can follow "for". */
export type Release =
  /** The file ran. With `retire`, the process takes no other; with `needsOwnProcess`, later runs start the file fresh. */
  | { exitCode: number; retire: string | null; needsOwnProcess?: true }
  /** The file has not begun, and needs a fresh process: in later runs too unless `once`. */
  | { handOver: string; once?: true }
  /** The file has not begun, because the process holds something that is out of date. A new one takes the job. */
  | { stale: string }
  /** No file with these options can run in a warm process. */
  | { declined: string };

/** Facts for whoever supervises the process. */
export type ProcessFact =
  /** What follows at the file's level belongs to the job's file at this index. */
  | { type: 'file'; index: number }
  /** The preloads are over, and the evaluation of that file begins. */
  | { type: 'began'; index: number }
  /** The evaluation of that file is over, its top-level `await` included, whether it returned or threw. */
  | { type: 'loaded'; index: number }
  /** The process is exiting, and no test or hook is unfinished. */
  | { type: 'finished' }
  /** Node's own runner has been reached, past the redirection of `node:test`. What the file prints next is its TAP. */
  | { type: 'nodeRunner' }
  /** The processor time that the process has used when the file declares its first test. */
  | { type: 'loadCost'; cpuMs: number }
  /** A test failed that cannot be run by itself, as in a worker thread, so no pass of this file may be kept. */
  | { type: 'rerunWhole' }
  /** A body or hook of test `id` has begun and must end within `ms`. */
  | { type: 'deadline'; step: number; id: number; ms: number }
  | { type: 'met'; step: number }
  /** Whether all tests so far are over, with the root's hooks. The first `false` shows that the file has tests. */
  | { type: 'idle'; idle: boolean }
  /** Whether the tests so far are over while the file is still being evaluated. */
  | { type: 'loading'; loading: boolean }
  /** What keeps the process alive after its tests. */
  | { type: 'held'; by: string }
  /** Why the process is about to end early: an error that nothing catches, or a call of `process.exit`. */
  | { type: 'exit'; error: ErrorDiagnostics }
  /** The process has used a path of the project. */
  | { type: 'access'; access: Access }
  /** Sent as the process exits, also if it has taken none: without it, no snapshot counts as obsolete. */
  | { type: 'snapshots'; findings: SnapshotFindings }
  | { type: 'bail' }
  | { type: 'release'; release: Release };

export type Fact = TestFact | ProcessFact;

/** The end of a test. With `FILE_ID`, one error of the file outside its tests. */
export interface Result extends Outcome {
  readonly id: number;
}

export interface Journal {
  fact(fact: Fact): void;
  result(result: Result): void;
  /** Makes what was told so far safe from a crash. Called before any code of the user's runs. */
  flush(): void;
}

/** JSON has no NaN, infinities or -0, so a line that may hold the user's values begins with this, and marks them. */
const EXACT = '=';
/** Begins a string that stands for a number, and is doubled at the start of any other. */
const MARK = '\0';

/** Reads each value anew, since a test may have given `toJSON` to all objects or arrays. */
function exactly(this: Record<string, unknown>, key: string): unknown {
  const value = this[key];
  if (typeof value === 'string') return value[0] === MARK ? MARK + value : value;
  if (Object.is(value, -0)) return `${MARK}-0`;
  return typeof value === 'number' && !Number.isFinite(value) ? MARK + value : value;
}

function revive(_key: string, value: unknown): unknown {
  if (typeof value !== 'string' || value[0] !== MARK) return value;
  return value[1] === MARK ? value.slice(1) : Number(value.slice(1));
}

const lineOf = (entry: object, holdsValues: boolean): string =>
  holdsValues || 'toJSON' in Array.prototype
    ? `${EXACT}${JSON.stringify(entry, exactly)}\n`
    : `${JSON.stringify(entry)}\n`;

/** Most lines say that a test has started, or that it has simply passed. Writing and reading those as JSON is slower. */
const STARTED = '>';
const PASSED = '+';

export const factLine = (fact: Fact): string =>
  fact.type === 'start' ? `${STARTED}${fact.id}\n` : lineOf(fact, fact.type === 'exit' || fact.type === 'log');

export function resultLine(result: Result): string {
  const { id, ok, directive, diagnostics } = result;
  const { duration_ms: duration, location, attempts, logs } = diagnostics;
  const isPlain = ok && !directive && duration !== undefined && location && Object.keys(diagnostics).length === 2;
  if (isPlain && !location.includes('\n')) return `${PASSED}${id} ${duration} ${location}\n`;
  return lineOf(result, !ok || attempts !== undefined || logs !== undefined);
}

const SHORT_LINE = /^(?:>(\d+)|\+(\d+) ([\d.]+) (.+:\d+))$/s;

/**
 * Turns a line of a journal back into its call. Throws at a line that the harness cannot have written: something else
 * has written to the channel, and may have garbled a result.
 */
export function decodeLine(line: string, journal: Omit<Journal, 'flush'>): void {
  const short = SHORT_LINE.exec(line);
  if (short) {
    const [, started, id, duration, location] = short;
    if (started) journal.fact({ type: 'start', id: Number(started) });
    else journal.result({ id: Number(id), ok: true, diagnostics: { duration_ms: Number(duration), location } });
    return;
  }
  const entry: unknown = attempt(() => (line[0] === EXACT ? JSON.parse(line.slice(1), revive) : JSON.parse(line)));
  if (isMapping(entry) && typeof entry.type === 'string') journal.fact(entry as Fact);
  else if (isMapping(entry) && isMapping(entry.diagnostics)) journal.result(entry as unknown as Result);
  else throw new Error('something other than tsr wrote to descriptor 3 or 4, which carry them');
}

const TEST_FACTS: Record<TestFact['type'], true> = {
  declare: true,
  start: true,
  drop: true,
  retry: true,
  print: true,
  log: true,
  note: true,
};

export const isTestFact = (fact: Fact): fact is TestFact => Object.hasOwn(TEST_FACTS, fact.type);
