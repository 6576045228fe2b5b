// What a report checks of the account in a stream. The runner has written each fault as a failing point, so this finds
// only what happened to the stream since: points that a filter removed, or an account that cannot be read.
import { plural } from '../common/text.js';
import type { Summary, TestNode } from '../tap/results.js';
import { readAccounts } from './notice.js';
import type { Account, Omission } from './types.js';
import { verdictOf } from './verdict.js';

/** Takes a summary as the fold gives it. A report's own has no notices for programs. */
export const accountsIn = ({ notices }: Pick<Summary, 'notices'>): Account[] =>
  readAccounts(notices).filter((account) => account !== 'unreadable');

/** The test files that did not run whole, each with its reason. Their absent tests have not vanished. */
export const omissionsIn = (summary: Pick<Summary, 'notices'>): Omission[] =>
  accountsIn(summary).flatMap(({ omissions }) => omissions);

function discrepancies(summary: Summary, filePoints: number): string[] {
  const read = readAccounts(summary.notices);
  const accounts = read.filter((account) => account !== 'unreadable');
  if (accounts.length < read.length) return ['the account of the run is damaged, or is that of a later release of tsr'];
  const ran = accounts.reduce((sum, account) => sum + account.ran, 0);
  const hasGate = accounts.some(({ gates, ran }) => ran > 0 && gates.some(({ settlement }) => settlement === 'judged'));
  return [
    ...accounts.flatMap((account) => verdictOf(account, true).faults.map(({ message }) => message)),
    ...(filePoints < ran ? [`${plural(ran, 'test file')} ran, but the stream has the results of ${filePoints}`] : []),
    ...(hasGate && !summary.coverage ? ['the run had coverage thresholds, but the stream has no coverage'] : []),
  ];
}

/** Give `result` each node of one fold. `check` then fails a passing summary that its account does not bear out. */
export function createAccountCheck(): { result(node: TestNode): void; check(summary: Summary): Summary } {
  let filePoints = 0;
  return {
    result({ kind }) {
      if (kind === 'file') filePoints++;
    },
    check(summary) {
      const problems = summary.ok ? discrepancies(summary, filePoints).map((message) => ({ line: 0, message })) : [];
      return problems.length > 0 ? { ...summary, ok: false, problems: [...summary.problems, ...problems] } : summary;
    },
  };
}
