// The account in words, for the reports.
import { plural } from '../common/text.js';
import {
  type Account,
  type FileName,
  type FilterEntry,
  fileCount,
  type GateEntry,
  type GateSettlement,
  omitted,
  type SkipReason,
} from './types.js';

/** Each completes "1 file …" and "2 files …". */
const WHY_NOT: Record<SkipReason | 'unsettled', [one: string, many: string]> = {
  'not-chosen': ['was not asked for', 'were not asked for'],
  'other-shard': ['belongs to another shard', 'belong to other shards'],
  unaffected: ['is not affected by the changes', 'are not affected by the changes'],
  'recorded-pass': ['passed earlier with the same inputs', 'passed earlier with the same inputs'],
  unsettled: ['did not get to run', 'did not get to run'],
};

export const whyNot = (reason: SkipReason): string => WHY_NOT[reason][0];

/** Two named projects may run one file, and its tests in one are not those in the other. */
export const fileLabel = ({ file, project }: FileName): string => (project ? `[${project}] ${file}` : file);

export const gateLabel = ({ folder }: Pick<GateEntry, 'folder'>): string =>
  `the coverage thresholds${folder && ` of ${folder}`}`;

/** The filters that selected no test of a whole run. In a part of one, their tests may be in another part. */
export function emptyFilters(account: Account): FilterEntry[] {
  const { filters, ran, testsPassedEarlier } = account;
  const isWhole = omitted(account, 'other-shard', 'unaffected', 'recorded-pass', 'unsettled').length === 0;
  return isWhole && testsPassedEarlier === 0 && ran > 0 ? filters.filter(({ selected }) => selected === 0) : [];
}

export const emptyFilterText = ({ flags }: FilterEntry): string => `${flags} selects no test`;

export const filtersText = ({ filters }: Account): string => filters.map(({ flags }) => flags).join(' and ');

/** How much ran, and why the rest did not. Undefined when nothing was left out. */
function skippedWork(account: Account): string | undefined {
  const { ran, testsFiltered, testsPassedEarlier, filters } = account;
  const files = (Object.keys(WHY_NOT) as (keyof typeof WHY_NOT)[]).flatMap((reason) => {
    const count = omitted(account, reason).length;
    return count > 0 ? plural(count, ...WHY_NOT[reason]) : [];
  });
  const tests = [
    testsFiltered > 0 &&
      `${plural(testsFiltered, 'test or suite was', 'tests or suites were')} left out${filters.length > 0 ? ` by ${filtersText(account)}` : ''}`,
    testsPassedEarlier > 0 &&
      `${plural(testsPassedEarlier, 'test or suite', 'tests or suites')} passed earlier and did not run again`,
  ].filter(Boolean);
  if (files.length + tests.length === 0) return undefined;
  const all = plural(fileCount(account), 'test file');
  return [files.length > 0 ? `${ran} of ${all} ran: ${files.join(', ')}` : `${all} ran`, ...tests].join('; ');
}

/** What a reader must know of a run that did less than all. */
export function remarksOn(account: Account): string[] {
  const hasGate = (wanted: GateSettlement) => account.gates.some(({ settlement }) => settlement === wanted);
  const isChoice = omitted(account, 'not-chosen').length + account.testsFiltered > 0;
  const allowed = emptyFilters(account).filter(({ mustSelect }) => !mustSelect);
  return [
    skippedWork(account),
    ...allowed.map(emptyFilterText),
    hasGate('judged') && isChoice && 'the coverage thresholds were judged only on the tests that were asked for',
    hasGate('left-to-merge') && 'the coverage thresholds are judged when tsr-merge joins the shards',
    hasGate('not-judged') && 'the coverage thresholds of package.json were not judged, as only some tests ran',
  ].filter((remark) => typeof remark === 'string');
}
