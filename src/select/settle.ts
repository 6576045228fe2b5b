// Settles each entry of a plan by what the run gave for it. The result is the run's account.
import { accountNotices } from '../account/notice.js';
import type { Account, FilterEntry, Omission, SkipReason } from '../account/types.js';
import { faultPoint, verdictOf } from '../account/verdict.js';
import { remarksOn } from '../account/words.js';
import type { FileResult, TestRecord } from '../channel/file-result.js';
import { relativePath } from '../common/paths.js';
import { type Filter, filtersOf } from './filters.js';
import { unmatchedIncludes } from './gates.js';
import { isSpared, type PlanEntry, type RunPlan } from './plan.js';
import { resultsByKey } from './results-by-key.js';
import { commitUnderTest, digestOfPicks } from './shard.js';
import { fileKey, fileName } from './subproject.js';

interface Outcome extends PlanEntry {
  readonly result: FileResult | undefined;
}

const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);

const countLeftOut = (tests: readonly TestRecord[]): number =>
  sum(tests.map(({ status, children }) => countLeftOut(children) || Number(status === 'filtered')));

const leftOutOf = (outcomes: readonly Outcome[]): number =>
  sum(outcomes.map(({ result }) => countLeftOut(result?.tests ?? [])));

const countSelected = (tests: readonly TestRecord[]): number =>
  sum(tests.map(({ status, suite, children }) => (suite ? countSelected(children) : Number(status !== 'filtered'))));

function settleFilter(filter: Filter, outcomes: readonly Outcome[]): FilterEntry {
  const results = outcomes.flatMap(({ file, result }) => (result && filter.appliesTo(file) ? result : []));
  const tests = results.flatMap((result) => result.tests);
  // The file of another producer runs whole. It counts only where there is no test that a filter could select.
  const selected = tests.length > 0 ? countSelected(tests) : results.filter(({ skipped }) => !skipped).length;
  return { flags: filter.flags, selected, mustSelect: filter.mustSelect };
}

function reasonOf({ skip, result }: Outcome): Omission['reason'] | undefined {
  if (!result) return skip ?? 'unsettled';
  return countLeftOut(result.tests) > 0 ? 'partial' : undefined;
}

/** The packages in which a file that was to run has no result, so that their counts are not whole. */
export function unfinishedPackages(plan: RunPlan, results: readonly FileResult[]): Set<string> {
  const unsettled = outcomesOf(plan, results).filter((outcome) => reasonOf(outcome) === 'unsettled');
  return new Set(unsettled.map(({ file }) => file.subproject.options.cwd));
}

function outcomesOf(plan: RunPlan, results: readonly FileResult[]): Outcome[] {
  const byKey = resultsByKey(results, plan.options.cwd);
  return plan.entries.map((entry) => ({ ...entry, result: byKey.get(fileKey(entry.file)) }));
}

function settle(plan: RunPlan, results: readonly FileResult[]): Account {
  const { project, options, measured } = plan;
  const outcomes = outcomesOf(plan, results);
  const unfinished = unfinishedPackages(plan, results);
  const lacking = outcomes.filter((each) => isSpared(each) && !each.counts);
  const uncounted = new Set([...unfinished, ...lacking.map(({ file }) => file.subproject.options.cwd)]);
  const nameOf = (folder: string) => relativePath(options.cwd, folder);
  return {
    ran: outcomes.filter(({ result }) => result).length,
    omissions: outcomes.flatMap((outcome) => {
      const reason = reasonOf(outcome);
      return reason ? { ...fileName(outcome.file, options.cwd), reason } : [];
    }),
    testsFiltered: leftOutOf(outcomes.filter(({ file }) => !file.omitPassed)),
    testsPassedEarlier: leftOutOf(outcomes.filter(({ file }) => file.omitPassed)),
    gates: measured.flatMap(({ folder, gate }) => {
      const isUnsettled = gate !== 'not-judged' && unfinished.has(folder);
      return gate ? { folder: nameOf(folder), settlement: isUnsettled ? 'unsettled' : gate } : [];
    }),
    // The plan has seen to it that a package with a gate lacks no counts that the gate needs.
    counted: measured
      .filter(({ folder, gate }) => !(gate && gate !== 'not-judged' ? unfinished : uncounted).has(folder))
      .map(({ folder }) => nameOf(folder)),
    filters: filtersOf(project).map((filter) => settleFilter(filter, outcomes)),
    unmatched: [...project.unmatched, ...unmatchedIncludes(measured, project)],
    mayBeEmpty: project.emptyReason !== undefined,
    namedFilesOnly: project.namedFilesOnly,
    commit: options.shard && commitUnderTest(options.cwd),
    picks: options.shard && digestOfPicks(project),
    isListing: options.harness.list,
  };
}

/** The run's verdict, and what its stream says last. `resultsOk` says that no point has failed and nothing stopped it. */
export function closeAccount(plan: RunPlan, results: readonly FileResult[], resultsOk: boolean) {
  const account = settle(plan, results);
  const { ok, faults } = verdictOf(account, resultsOk);
  // The caller of `run()` gets the events that Node would give, and `--list` has its own way to say what is left out.
  const isSilent = plan.project.programmatic || plan.options.harness.list;
  const remarks = isSilent ? [] : remarksOn(account);
  return { ok, points: faults.map(faultPoint), notices: [...remarks, ...accountNotices(account)] };
}

const NOTHING_LEFT: [SkipReason, string][] = [
  ['recorded-pass', 'no test failed when it last ran'],
  ['unaffected', 'the changes affect no test file'],
  ['other-shard', 'this shard has no test files'],
];

/** For the `1..0` of a plan that runs no file: what took its last files away. */
export const emptyReasonOf = ({ entries, project }: RunPlan): string | undefined =>
  NOTHING_LEFT.find(([reason]) => entries.some(({ skip }) => skip === reason))?.[1] ?? project.emptyReason;
