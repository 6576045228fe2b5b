// What a test process tells about its tests, as it happens. On the way to the runner it is a flat TAP stream: a result
// is a point numbered with its test's id, and every other fact is a comment. A result is sent the moment it is known,
// so a crash loses none that was waiting for an earlier test. The sequencer puts them in order and nests them.

import { attempt } from '../common/errors.js';
import { isMapping } from '../common/objects.js';
import type { ErrorDiagnostics } from '../tap/diagnostics.js';
import type { TapEvent } from '../tap/events.js';
import { type Point, pointLines } from '../tap/writer.js';

/** The id of the file itself: the parent of top-level tests, and the owner of what belongs to no test. */
export const FILE_ID = 0;

export type StreamName = 'stdout' | 'stderr';

/** Facts that shape the report. */
export type TestFact =
  /** Siblings are reported in the order of these. The subtests of a test that `mayRetry` wait until it has ended. */
  | {
      type: 'declare';
      id: number;
      parent: number;
      name: string;
      suite: boolean;
      location: string;
      mayRetry: boolean;
      /** Among the siblings of its name, in the order of their declaration, from 0. */
      occurrence?: number;
      /** A filter leaves it out: it has no further fact and no point. */
      filtered?: boolean;
    }
  | { type: 'start'; id: number }
  /** The test will not run after all. */
  | { type: 'drop'; id: number }
  /** The subtests so far belong to an attempt that failed. */
  | { type: 'retry'; id: number }
  | { type: 'print'; id: number; stream: StreamName; text: string }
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
  | { type: 'bail' }
  | { type: 'release'; release: Release };

export type Fact = TestFact | ProcessFact;

/** The end of a test. With `FILE_ID`, one error of the file outside its tests. */
export type Result = Omit<Point, 'depth'>;

export interface Journal {
  fact(fact: Fact): void;
  result(result: Result): void;
  /** Makes what was told so far safe from a crash. Called before any code of the user's runs. */
  flush(): void;
}

function ignoreToJson(this: Record<string, unknown>, key: string): unknown {
  return this[key];
}

/** A test may have given `toJSON` to all objects. */
export const factLine = (fact: Fact): string =>
  `# ${JSON.stringify(fact, 'toJSON' in fact ? ignoreToJson : undefined)}\n`;

export const resultLines = (result: Result): string => pointLines({ ...result, depth: 0 });

/**
 * Turns the parser's events for a journal's stream back into its calls. Throws at a line that the harness cannot have
 * written: something else has written to the channel, and may have garbled a result.
 */
export function decodeJournal(event: TapEvent, journal: Omit<Journal, 'flush'>): void {
  if (event.type === 'point' && event.id !== null) {
    const { id, ok, name, directive, reason, yaml } = event;
    // Only a file's errors are read again. A test's block is passed on as it is.
    journal.result(
      id === FILE_ID ? { id, ok, name, diagnostics: event.diagnostics } : { id, ok, name, directive, reason, yaml },
    );
  } else if (event.type !== 'warning' && event.type !== 'problem') {
    const fact: unknown = event.type === 'comment' && attempt(() => JSON.parse(event.text));
    if (isMapping(fact) && typeof fact.type === 'string') journal.fact(fact as Fact);
    else throw new Error('something other than tsr wrote to descriptor 3 or 4, which carry them');
  }
}

const TEST_FACTS: Record<TestFact['type'], true> = {
  declare: true,
  start: true,
  drop: true,
  retry: true,
  print: true,
  note: true,
};

export const isTestFact = (fact: Fact): fact is TestFact => Object.hasOwn(TEST_FACTS, fact.type);
