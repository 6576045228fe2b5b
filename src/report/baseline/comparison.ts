// What a comparison with baselines holds. tsr-json writes it as `comparison`: see grammar/tsr-json.schema.json.
import type { Metric } from '../../coverage/model.js';
import type { TestNode } from '../../tap/results.js';

export interface ComparedTest {
  readonly name: string;
  /** The names from the top down, ending in its own. */
  readonly path: readonly string[];
}

export interface TestWithFailures extends ComparedTest {
  /** The number of baselines in which it failed. */
  readonly failedBefore: number;
}

export interface NewSkip extends ComparedTest {
  readonly status: 'skip' | 'todo';
  readonly reason: string | null;
}

export interface SlowerTest extends ComparedTest {
  readonly baselineMs: number;
  readonly durationMs: number;
}

/** The percentages of the newest baseline and of this run. */
export type CoverageChange = Readonly<Record<Metric, { readonly baseline: number; readonly current: number }>>;

export interface Comparison {
  /** The number of earlier runs. */
  readonly baselines: number;
  readonly newFailures: readonly TestWithFailures[];
  readonly oldFailures: readonly TestWithFailures[];
  readonly fixed: readonly TestWithFailures[];
  readonly flaky: readonly TestWithFailures[];
  readonly vanished: readonly ComparedTest[];
  readonly newSkips: readonly NewSkip[];
  readonly slower: readonly SlowerTest[];
  readonly coverage: CoverageChange | null;
  /** Reasons to read the lists with care, such as a baseline that is cut. */
  readonly notes: readonly string[];
  /** `newFailures` and `oldFailures` by their points. */
  readonly failures: ReadonlyMap<TestNode, { readonly isNew: boolean; readonly failedBefore: number }>;
  /** Why `--forbid-vanished` fails the run, if it does. */
  readonly fault?: string;
}
