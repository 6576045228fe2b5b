// What is owed of one test file. The rule: a test or file is owed until it has itself run and passed, in a run of its
// file that was clean as a whole.
//
// A record therefore holds passes, and whatever it lacks is owed. A test that is new, renamed or named from data needs
// no handling of its own: there is no pass for it, so it runs. A pass covers a test with all its subtests, since a subtest
// may depend on the steps before it.
import type { FileResult, TestRecord } from '../../channel/file-result.js';
import type { KnownTest } from '../../channel/job.js';
import { idSegment } from '../../channel/test-id.js';
import type { Evidence } from '../inputs/evidence.js';

/**
 * - `passed`: nothing is owed.
 * - `skipped`: its last run passed, and left out tests that are still owed.
 * - `failed`: its last run failed.
 * - `unproven`: it has no finished run since it was last edited, or since a run was last asked for.
 */
export type Standing = (typeof STANDINGS)[number];
export const STANDINGS = ['passed', 'skipped', 'failed', 'unproven'] as const;

export interface RecordedTest extends KnownTest {
  /** It has failed and not passed since. It stays owed even after a run that did not declare it. */
  failed?: true;
  /** Its last run reached it, and it or one of its subtests was skipped or is a todo. */
  skipped?: true;
  children: RecordedTest[];
}

export interface FileRecord {
  /** Of the file's text. In a file of `--rerun-failures` that has no evidence, it is of all the sources. */
  readonly digest?: string;
  /** When the run of its oldest pass began. A source that was written later voids the passes. */
  readonly since?: number;
  /** What the passes rest on. Earlier releases kept none. */
  readonly evidence?: Evidence;
  /** In the cache, which keeps the evidence apart. */
  readonly evidenceDigest?: string;
  /** Names the run that last began the file, so that one which began before it leaves the record alone. */
  readonly run?: string;
  readonly durationMs?: number;
  readonly standing: Standing;
  /** May be empty when the file has `passed`, which then holds for all its tests. */
  readonly tests: RecordedTest[];
}

const hasPassed = ({ passedOn }: KnownTest): boolean => passedOn !== undefined;

const withoutPasses = (tests: readonly RecordedTest[]): RecordedTest[] =>
  tests.filter(({ failed }) => failed).map((test) => ({ ...test, children: withoutPasses(test.children) }));

export const hasPasses = ({ standing, tests }: FileRecord): boolean => standing === 'passed' || anyOf(tests, hasPassed);

function anyOf(tests: readonly RecordedTest[], fits: (test: RecordedTest) => unknown): boolean {
  return tests.some((test) => fits(test) || anyOf(test.children, fits));
}

/** A test has failed and not passed since, even if the last run left it out. */
export const hasFailure = ({ standing, tests }: FileRecord): boolean =>
  standing === 'failed' || anyOf(tests, ({ failed }) => failed);

/** Every test has run since the file last changed, or skipped itself, and none has failed. */
export const isWhole = (record: FileRecord): boolean =>
  record.standing !== 'unproven' &&
  !hasFailure(record) &&
  !anyOf(record.tests, (test) => !hasPassed(test) && !test.skipped && !(test.suite && test.children.length > 0));

/** What still holds of a record, for the file's present text. */
export function currentRecord(record: FileRecord | undefined, digest: string): FileRecord {
  if (record && (record.digest ?? digest) === digest) return { ...record, digest };
  return { digest, durationMs: record?.durationMs, standing: 'unproven', tests: [] };
}

/** The record while a run is under way, and so after one that never gets to the file or is killed. */
export const startedRecord = (record: FileRecord, keepsPasses = false): FileRecord => ({
  ...record,
  standing: 'unproven',
  tests: keepsPasses ? record.tests : withoutPasses(record.tests),
});

/** A pass that `--rerun-failures` reported again is no new evidence. */
const wasPassedOver = (test: TestRecord): boolean => test.status === 'filtered' || test.passedOnAttempt !== undefined;

export const isPartial = (tests: readonly TestRecord[]): boolean =>
  tests.some((test) => wasPassedOver(test) || isPartial(test.children));

/** What is known of a test's children or of a file's tests: each by itself, or only that all of them have passed. */
type Earlier = readonly RecordedTest[] | 'all passed';

const listedOrAll = (tests: readonly RecordedTest[], passed: boolean): Earlier =>
  passed && tests.length === 0 ? 'all passed' : tests;

function updateTest(earlier: RecordedTest | undefined, result: TestRecord, attempt: number): RecordedTest {
  const { name, occurrence, suite, status, ownError } = result;
  const isPartOfTest = !suite && status === 'pass' && isPartial(result.children);
  if (wasPassedOver(result) || isPartOfTest) return earlier ?? { name, occurrence, suite, children: [] };
  const known =
    suite && earlier ? listedOrAll(earlier.children, hasPassed(earlier)) : withoutPasses(earlier?.children ?? []);
  const below = updateTests(known, result.children, attempt);
  if (status === 'pass' && below.every(hasPassed))
    return { name, occurrence, suite, passedOn: attempt, children: below };
  const keepsPasses = suite && (status === 'pass' || (status === 'fail' && !ownError));
  const children = keepsPasses ? below : withoutPasses(below);
  const failed =
    status === 'fail' ||
    (suite && status === 'pass' ? children.some((each) => each.failed) : earlier?.failed) ||
    undefined;
  const skipped = status === 'skip' || status === 'todo' || (status === 'pass' && !suite) || undefined;
  return { name, occurrence, suite, failed, skipped, children };
}

function updateTests(earlier: Earlier, results: readonly TestRecord[], attempt: number): RecordedTest[] {
  if (earlier === 'all passed') {
    return results.map((result) => {
      const { name, occurrence, suite } = result;
      return updateTest({ name, occurrence, suite, passedOn: attempt, children: [] }, result, attempt);
    });
  }
  if (earlier.length === 0) return results.map((result) => updateTest(undefined, result, attempt));
  const undeclared = new Map(earlier.map((test) => [idSegment(test), test]));
  const tests = results.map((result) => {
    const key = idSegment(result);
    const test = updateTest(undeclared.get(key), result, attempt);
    undeclared.delete(key);
    return test;
  });
  return [...tests, ...withoutPasses([...undeclared.values()])];
}

function standingOf({ ok, clean, skipped, tests: results }: FileResult, tests: readonly RecordedTest[]): Standing {
  if (!ok) return 'failed';
  if (!clean) return skipped ? 'skipped' : 'unproven';
  // A file is also reported as skipped when a filter left out all its tests, and those may have passed before.
  const hasSkip = skipped && !(results.length > 0 && results.every(wasPassedOver));
  return !hasSkip && tests.every(hasPassed) ? 'passed' : 'skipped';
}

const ranAndPassed = (test: TestRecord): boolean =>
  test.status === 'pass' && !wasPassedOver(test) && test.children.every(ranAndPassed);

/**
 * The record after a run of the file, without the time and the evidence of its passes. `attempt` is given for
 * `--rerun-failures`, which reports each pass again under that number. Without it, a file that owes nothing lists no
 * tests, as every run reads and writes all the records.
 */
export function finishedRecord(earlier: FileRecord, result: FileResult, attempt?: number): FileRecord {
  const needsNoList = attempt === undefined && earlier.tests.length === 0 && result.tests.every(ranAndPassed);
  const known = listedOrAll(earlier.tests, earlier.standing === 'passed');
  const updated = needsNoList ? [] : updateTests(known, result.tests, attempt ?? 0);
  const isClean = result.clean && (result.ok || result.tests.some(({ status }) => status === 'fail'));
  const tests = isClean ? updated : withoutPasses(updated);
  const ranWhole = isClean && (needsNoList || !isPartial(result.tests));
  const durationMs = (ranWhole ? undefined : earlier.durationMs) ?? Math.round(result.durationMs);
  const standing = standingOf(result, tests);
  return {
    digest: earlier.digest,
    durationMs,
    standing,
    tests: standing === 'passed' && attempt === undefined ? [] : tests,
  };
}

/** Drops the passes of subtests whose test has none, which earlier releases kept. */
export const withoutPartsOfTests = (tests: readonly KnownTest[]): KnownTest[] =>
  tests.map((test) =>
    hasPassed(test) ? test : { ...test, children: test.suite ? withoutPartsOfTests(test.children) : [] },
  );

/**
 * Drops the passes of tests that share their name with an owed one. Only their order tells them apart, and when they
 * are made from data, a fix that removes a row moves a failure into the place of a pass.
 */
export function withoutNamesakesOfOwed(tests: readonly KnownTest[]): KnownTest[] {
  const shared = new Set(tests.filter(({ occurrence }) => occurrence > 0).map(({ name }) => name));
  const doubtful = new Set(tests.filter((test) => !hasPassed(test) && shared.has(test.name)).map(({ name }) => name));
  return tests
    .filter(({ name }) => !doubtful.has(name))
    .map((test) => (hasPassed(test) ? test : { ...test, children: withoutNamesakesOfOwed(test.children) }));
}
