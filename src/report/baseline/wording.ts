// A comparison in words, the same in every report that people read. Text from a stream is not yet made safe.
import { plural } from '../../common/text.js';
import type { TestNode } from '../../tap/results.js';
import type { ListedFailure } from '../failure.js';
import { formatDuration } from '../text/lines.js';
import type { ComparedTest, Comparison } from './comparison.js';

export interface ChangeList {
  readonly kind: 'fixed' | 'flaky' | 'newSkips' | 'vanished' | 'slower';
  readonly title: string;
  readonly tests: readonly (ComparedTest & { readonly remark: string })[];
}

export const comparisonTitle = ({ baselines }: Comparison): string =>
  `Compared with ${baselines === 1 ? 'the baseline' : `${baselines} baselines`}`;

const howOften = (failedBefore: number, { baselines }: Comparison) =>
  baselines === 1 ? 'failed in the baseline' : `failed in ${failedBefore} of ${baselines} baselines`;

/** `new`, or such as `old, failed in 2 of 5 baselines`. Empty without a comparison, and for a fault of the whole run. */
export function failureMark(node: TestNode | null, comparison: Comparison | undefined): string {
  const failure = node && comparison?.failures.get(node);
  if (!comparison || !failure) return '';
  const age = failure.isNew ? 'new' : 'old';
  return failure.failedBefore === 0 ? age : `${age}, ${howOften(failure.failedBefore, comparison)}`;
}

/** For the reports in which only the first ten failures stand out. */
export function newFirst(failures: ListedFailure[], comparison: Comparison | undefined): ListedFailure[] {
  const isOld = ({ node }: ListedFailure) => Number(node !== null && comparison?.failures.get(node)?.isNew === false);
  return failures.toSorted((one, other) => isOld(one) - isOld(other));
}

/** The lists that have any test. Failures are not among them, since each is marked where it is shown. */
export function changeLists(comparison: Comparison): ChangeList[] {
  const { fixed, flaky, newSkips, vanished, slower } = comparison;
  const list = <Test extends ComparedTest>(
    kind: ChangeList['kind'],
    title: string,
    tests: readonly Test[],
    remarkOn: (test: Test) => string,
  ): ChangeList => ({ kind, title, tests: tests.map((test) => ({ ...test, remark: remarkOn(test) })) });
  return [
    list('fixed', 'Fixed', fixed, ({ failedBefore }) => howOften(failedBefore, comparison)),
    list('flaky', 'Flaky', flaky, ({ failedBefore }) =>
      failedBefore > 0 ? howOften(failedBefore, comparison) : 'passed on a retry',
    ),
    list('newSkips', 'Newly skipped', newSkips, ({ status, reason }) =>
      [status === 'todo' && status, reason].filter(Boolean).join(': '),
    ),
    list('vanished', 'Vanished', vanished, () => ''),
    list(
      'slower',
      'Much slower',
      slower,
      (test) => `${formatDuration(test.baselineMs)} → ${formatDuration(test.durationMs)}`,
    ),
  ].filter(({ tests }) => tests.length > 0);
}

/** Such as `lines 80.00% → 78.50% (-1.50)`, for the metrics that changed. */
function coverageChanges({ coverage }: Comparison): string[] {
  return Object.entries(coverage ?? {})
    .filter(([, { baseline, current }]) => baseline !== current)
    .map(([metric, { baseline, current }]) => {
      const difference = `${current > baseline ? '+' : ''}${(current - baseline).toFixed(2)}`;
      return `${metric} ${baseline.toFixed(2)}% → ${current.toFixed(2)}% (${difference})`;
    });
}

/** What follows the lists: the change in coverage, and the notes. */
export const closingLines = (comparison: Comparison): string[] => [
  ...(comparison.coverage ? [`Coverage: ${coverageChanges(comparison).join(', ') || 'unchanged'}`] : []),
  ...comparison.notes.map((note) => `Note: ${note}`),
];

/** Such as `1 new failure, 2 fixed`. */
export function comparisonCounts(comparison: Comparison): string {
  const { newFailures, oldFailures } = comparison;
  return [
    newFailures.length > 0 ? plural(newFailures.length, 'new failure') : 'no new failures',
    ...(oldFailures.length > 0 ? [plural(oldFailures.length, 'old failure')] : []),
    ...changeLists(comparison).map(({ title, tests }) => `${tests.length} ${title.toLowerCase()}`),
  ].join(', ');
}

/** The whole comparison in one line, for where there is no room for its lists. */
export const comparisonLine = (comparison: Comparison): string =>
  `${comparisonTitle(comparison)}: ${comparisonCounts(comparison)}`;

export const comparisonInShort = (comparison: Comparison): string[] => [
  comparisonLine(comparison),
  ...closingLines(comparison),
];
