// What every output format implements.
import type { TapEvent } from '../tap/events.js';
import type { FoldListener, Keep, Summary, TestNode } from '../tap/results.js';
import type { Comparison } from './baseline/comparison.js';

/** Where a report goes. */
export interface ReportContext {
  write(text: string): void;
  /** Paths in the stream are relative to it, and source files are read only from inside it. */
  readonly cwd: string;
  readonly color: boolean;
  /** The terminal's width; null when the report does not go to a terminal. */
  readonly columns: number | null;
  /** The milliseconds since the run began, for a person who has been watching it. */
  readonly elapsed?: (() => number) | undefined;
  readonly env: Readonly<Record<string, string | undefined>>;
}

export interface ReportedSummary extends Summary {
  /** With `--baseline`. */
  readonly comparison?: Comparison;
}

export interface Report extends FoldListener {
  readonly keep: Keep;
  event?(event: TapEvent): void;
  /**
   * A test is over, but its `result` waits for the next line, which may begin its YAML block. The report may show it now.
   * `mayChange` says that such a block is to be expected. It can be called more than once for a test.
   */
  pending?(node: TestNode, mayChange: boolean): void;
  /** May be called in place of `result` for tests that passed. That saves a large run much time. */
  pass?(count: number): void;
  /** Throws a `JobError` when the stream lacks what the format needs. */
  end(summary: ReportedSummary): void;
}

/** What flags say about a report. Each format reads its own. */
export interface ReportOptions {
  /** spec: a line for each file in place of the tree. */
  readonly quiet?: boolean | undefined;
  /** JUnit: the name of the suite that holds the tests of a flat stream. */
  readonly name?: string | undefined;
  /** JUnit: when the producer was started, in ISO 8601. */
  readonly startedAt?: string | undefined;
}

export type ReportFactory = (context: ReportContext, options?: ReportOptions) => Report;
