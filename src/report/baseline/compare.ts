// Compares a run with the tally of its baselines. All but `flaky` and the counts of failures go by the newest baseline.
import { isJobError } from '../../common/job-error.js';
import { coverageTotals, type Metric, mergeCoverage, percent, readCoverage } from '../../coverage/model.js';
import type { Summary, TestNode } from '../../tap/results.js';
import { Absences } from './absence.js';
import type { ComparedTest, Comparison, CoverageChange, NewSkip, SlowerTest } from './comparison.js';
import { type History, isCutShort, type TestHistory } from './history.js';
import { keysAbove, pathOf } from './identity.js';
import { listResults, type Outcome, type Result, type ShownResult } from './results.js';

/** A test is much slower when it meets both, so that the jitter of quick tests is not listed. */
const SLOWER_FACTOR = 2;
const SLOWER_BY_MS = 100;

/** A result of this run, with what the baselines say of its test. */
interface Pair extends ShownResult {
  readonly past: TestHistory | undefined;
  /** The same, if the newest baseline has the test. */
  readonly last: TestHistory | undefined;
}

const named = (path: readonly string[]): ComparedTest => ({ name: path.at(-1) ?? '', path });
const withFailures = ({ path, past }: Pair) => ({ ...named(path), failedBefore: past?.failures ?? 0 });
const isSkip = (outcome: Outcome | undefined) => outcome === 'skip' || outcome === 'todo';

/** A test that is written as a todo is a plan. One that ran and has become a todo can no longer fail, like a skip. */
function newSkipOf({ path, node, outcome, last }: Pair): NewSkip[] {
  // A suite that is skipped whole is listed by its tests.
  if (!node.counted || last?.isTest === false || isSkip(last?.outcome)) return [];
  if (outcome !== 'skip' && !(outcome === 'todo' && last)) return [];
  return [{ ...named(path), status: outcome, reason: node.reason || null }];
}

function slowerOf({ path, node, outcome, last }: Pair): SlowerTest[] {
  const [baselineMs, durationMs] = [last?.durationMs, node.durationMs];
  // The time of a parent is that of its children again, and that of a failure may be a timeout.
  if (node.childCount > 0 || outcome !== 'pass' || last?.outcome !== 'pass' || baselineMs == null || !durationMs)
    return [];
  const isSlower = durationMs >= baselineMs * SLOWER_FACTOR && durationMs - baselineMs >= SLOWER_BY_MS;
  return isSlower ? [{ ...named(path), baselineMs, durationMs }] : [];
}

function coverageChange(
  baseline: readonly TestNode[],
  current: TestNode | null,
  notes: string[],
): CoverageChange | null {
  if (baseline.length === 0 || !current) return null;
  const totalsOf = (points: readonly TestNode[]) =>
    coverageTotals(mergeCoverage(points.map(({ diagnostics }) => readCoverage(diagnostics))));
  try {
    const [before, now] = [totalsOf(baseline), totalsOf([current])];
    const of = (metric: Metric) => ({ baseline: percent(before[metric]), current: percent(now[metric]) });
    return { statements: of('statements'), branches: of('branches'), functions: of('functions'), lines: of('lines') };
  } catch (error) {
    if (!isJobError(error)) throw error;
    notes.push(`coverage is not compared: ${error.message}`);
    return null;
  }
}

/** The tests of the newest baseline that have no result in this run. */
function missingTests(results: readonly Result[], absences: Absences, history: History) {
  const present = new Set(results.map(({ key }) => key));
  const vanished: ComparedTest[] = [];
  const skipped: NewSkip[] = [];
  /** In JUnit XML, a suite has a case only while it fails by itself or is skipped whole. */
  let parents: Set<string> | undefined;
  for (const test of history.tests.values()) {
    if (test.run !== history.runs || !test.isTest || present.has(test.key)) continue;
    parents ??= new Set(results.flatMap(({ key }) => keysAbove(key)));
    if (parents.has(test.key)) continue;
    const absence = absences.of(test);
    if (absence === null) vanished.push(named(pathOf(test)));
    else if (absence !== 'notRun' && !isSkip(test.outcome))
      skipped.push({ ...named(pathOf(test)), status: absence, reason: null });
  }
  return { vanished, skipped };
}

export function compare(summary: Summary, history: History): Comparison {
  const pairs = listResults(summary).map((result): Pair => {
    const past = history.tests.get(result.key);
    return { ...result, past, last: past?.run === history.runs ? past : undefined };
  });
  const absences = new Absences();
  absences.add(summary, pairs);
  const { vanished, skipped } = missingTests(pairs, absences, history);
  const notes = [...history.notes];
  if (vanished.length > 0 && isCutShort(summary))
    notes.push('this run is incomplete, so tests that it did not reach count as vanished');
  const failed = pairs.filter(({ outcome }) => outcome === 'fail');
  const failedLast = ({ last }: Pair) => last?.outcome === 'fail';
  return {
    baselines: history.runs,
    newFailures: failed.filter((pair) => !failedLast(pair)).map(withFailures),
    oldFailures: failed.filter(failedLast).map(withFailures),
    fixed: pairs.filter((pair) => pair.outcome === 'pass' && failedLast(pair)).map(withFailures),
    flaky: pairs.filter(({ node, past }) => node.flaky || past?.isFlaky).map(withFailures),
    vanished,
    newSkips: [
      ...pairs.filter(({ node, file }) => node.kind !== 'file' || !absences.leavesOut(file)).flatMap(newSkipOf),
      ...skipped,
    ],
    slower: pairs
      .flatMap(slowerOf)
      .sort((one, other) => other.durationMs - other.baselineMs - (one.durationMs - one.baselineMs)),
    coverage: absences.isPartial ? null : coverageChange(history.coverage, summary.coverage, notes),
    notes,
    failures: new Map(
      failed.map((pair) => [pair.node, { isNew: !failedLast(pair), failedBefore: pair.past?.failures ?? 0 }]),
    ),
  };
}
