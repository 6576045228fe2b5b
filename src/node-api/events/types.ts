// The events of Node's test runner. They are public: `run()` and custom reporters hand them to users.

/** Where a test is declared. Absent when the stream does not say. */
export interface EventLocation {
  /** Absolute. */
  file?: string;
  line?: number;
  column?: number;
  /** The absolute path of the test file that was run. Absent on the events that stand for that file itself. */
  entryFile?: string;
}

/** What every event about one test says of it. */
export interface TestData extends EventLocation {
  name: string;
  /** 0 for a test at the top of its file, and for a file. */
  nesting: number;
  /** Unique among the tests of one `entryFile`. */
  testId: number;
  /** The `testId` of the parent, or 0. */
  parentId: number;
  tags: string[];
}

export interface QueueData extends TestData {
  type: 'test' | 'suite';
}

/** Wraps whatever made a test fail. */
export interface TestFailure extends Error {
  code: 'ERR_TEST_FAILURE';
  /** Such as `testCodeFailure`, `subtestsFailed`, `hookFailed`, `testTimeoutFailure` or `cancelledByParent`. */
  failureType: string;
  /** The error that was thrown, or the message when there was none. */
  cause: unknown;
  /** On a file whose process ended badly. */
  exitCode?: number | null;
  signal?: string | null;
}

export interface ResultDetails {
  duration_ms: number;
  type: 'test' | 'suite';
  /** The names of the test's ancestors, joined by dots. */
  classname?: string;
  /** With `rerunFailuresFilePath`: the number of this run, from 0. */
  attempt?: number;
  /** The test was not run again, as it passed on this earlier run of `rerunFailuresFilePath`. */
  passed_on_attempt?: number;
  /** The attempts that failed and were retried. */
  attempts?: { duration_ms: number; errors: TestFailure[] }[];
  error?: TestFailure;
  /** The errors after `error`, such as that of a second failing hook. */
  otherErrors?: TestFailure[];
}

export interface ResultData<Details = ResultDetails> extends TestData {
  testNumber: number;
  details: Details;
  classname?: string;
  skip?: string | boolean;
  todo?: string | boolean;
  expectFailure?: string | boolean;
  /** How many attempts came before this result. Absent when there were none. */
  retryCount?: number;
}

export interface PlanData extends EventLocation {
  nesting: number;
  count: number;
}

export interface DiagnosticData extends EventLocation {
  nesting: number;
  message: string;
  level: 'info' | 'warn' | 'error';
}

export interface LogData extends Omit<TestData, 'tags'> {
  message: string;
  data: unknown;
}

export interface OutputData {
  /** The test file, as the run names it. */
  file: string;
  message: string;
  entryFile?: string;
  /** The test that printed it, when that is known. */
  testId?: number;
}

export interface CoverageTotals {
  totalLineCount: number;
  totalBranchCount: number;
  totalFunctionCount: number;
  coveredLineCount: number;
  coveredBranchCount: number;
  coveredFunctionCount: number;
  coveredLinePercent: number;
  coveredBranchPercent: number;
  coveredFunctionPercent: number;
}

export interface CoveredFile extends CoverageTotals {
  /** Absolute. */
  path: string;
  functions: { name: string; line: number; count: number }[];
  branches: { line: number; count: number }[];
  lines: { line: number; count: number }[];
}

export interface CoverageData {
  nesting: number;
  summary: {
    workingDirectory: string;
    files: CoveredFile[];
    totals: CoverageTotals;
    thresholds: { line: number; branch: number; function: number };
  };
}

export interface SummaryData {
  success: boolean;
  counts: Record<'tests' | 'failed' | 'passed' | 'cancelled' | 'skipped' | 'todo' | 'topLevel' | 'suites', number>;
  duration_ms: number;
  /** Undefined on the summary of the whole run. */
  file: string | undefined;
  entryFile?: string;
}

/** The data of each event, by its type. */
export interface TestEventData {
  'test:enqueue': QueueData;
  'test:dequeue': QueueData;
  'test:start': TestData;
  'test:pass': ResultData;
  'test:fail': ResultData<ResultDetails & { error: TestFailure }>;
  'test:complete': ResultData<ResultDetails & { passed: boolean }>;
  'test:plan': PlanData;
  'test:diagnostic': DiagnosticData;
  'test:log': LogData;
  'test:stdout': OutputData;
  'test:stderr': OutputData;
  'test:coverage': CoverageData;
  'test:summary': SummaryData;
  'test:watch:drained': undefined;
  'test:watch:restarted': undefined;
}

export type TestEvent = {
  [Type in keyof TestEventData]: { type: Type; data: TestEventData[Type] };
}[keyof TestEventData];
