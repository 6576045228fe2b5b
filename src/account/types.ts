// The account of a run: how each test file and each coverage gate of its plan was settled. It is plain data, which the
// stream carries, so the runner, a merge and a report all judge it with the one function in `verdict.ts`.

/** The only reasons for which a run may pass without running one of its test files. */
export const SKIP_REASONS = ['not-chosen', 'other-shard', 'unaffected', 'recorded-pass'] as const;
export type SkipReason = (typeof SKIP_REASONS)[number];

/** A test file, by its path from the run's folder and the named project that runs it. */
export interface FileName {
  readonly file: string;
  readonly project?: string;
}

/**
 * A file that did not run whole. It is `partial` when it ran without some of its tests, and `unsettled` when it was to
 * run and has no result.
 */
export interface Omission extends FileName {
  readonly reason: SkipReason | 'partial' | 'unsettled';
}

/**
 * - `judged`: the coverage point holds the counts of every test, and the verdict.
 * - `left-to-merge`: the run is a shard.
 * - `not-judged`: the thresholds are those of package.json, and the user picked some of the tests.
 * - `unsettled`: the counts of some test are missing.
 */
export const GATE_SETTLEMENTS = ['judged', 'left-to-merge', 'not-judged', 'unsettled'] as const;
export type GateSettlement = (typeof GATE_SETTLEMENTS)[number];

export interface GateEntry {
  /** That of its package, from the run's folder. Empty for the run's own. */
  readonly folder: string;
  readonly settlement: GateSettlement;
}

/** Flags that pick tests inside the files. Packages and named projects may each have their own. */
export interface FilterEntry {
  /** As they would be typed, such as `--tag db`. */
  readonly flags: string;
  /** How many tests they selected, or ran without being subject to them. */
  readonly selected: number;
  /** Whether a whole run fails when they select none. */
  readonly mustSelect: boolean;
}

export interface Account {
  /** How many files have a result, the partial ones included. */
  readonly ran: number;
  readonly omissions: readonly Omission[];
  /** How many tests and whole suites the partial files left out for a filter, a line or `.only`, and for a recorded pass. */
  readonly testsFiltered: number;
  readonly testsPassedEarlier: number;
  readonly gates: readonly GateEntry[];
  /** The folders of the packages whose coverage has the counts of all their files, apart from other shards' files. */
  readonly counted: readonly string[];
  readonly filters: readonly FilterEntry[];
  /** The configured patterns that match no file, each in words. */
  readonly unmatched: readonly string[];
  /** The run may pass although it has no test file at all. */
  readonly mayBeEmpty: boolean;
  /** The user named each file, so tsr searched for no others, and `omissions` cannot list them. */
  readonly namedFilesOnly: boolean;
  /** In a shard: the commit that it ran, if that is known. */
  readonly commit?: string;
  /** In a shard of a command that picks tests by line or id: a digest of those, for the files of all shards. */
  readonly picks?: string;
  /** The tests were listed, and none ran. */
  readonly isListing?: boolean;
}

export const omitted = ({ omissions }: Account, ...reasons: Omission['reason'][]): Omission[] =>
  omissions.filter(({ reason }) => reasons.includes(reason));

/** How many test files the plan had. */
export const fileCount = (account: Account): number =>
  account.ran + account.omissions.length - omitted(account, 'partial').length;
