// The verdict of a run, from its results and its account.
import { listed } from '../common/text.js';
import { type Account, fileCount, omitted } from './types.js';
import { emptyFilters, emptyFilterText, fileLabel, gateLabel } from './words.js';

/** Why a run fails although no test did. `name` is short and holds no path, so that it can name a test point. */
export interface Fault {
  readonly name: string;
  readonly message: string;
}

export interface Verdict {
  readonly ok: boolean;
  readonly faults: Fault[];
}

const NO_FILES = 'no test files found';

/** What is wrong with the plan itself, whatever the results are. */
function searchFaults(account: Account): Fault[] {
  const isEmpty = fileCount(account) === omitted(account, 'not-chosen').length;
  const name = isEmpty ? NO_FILES : 'a pattern matches no file';
  if (account.unmatched.length > 0) return [{ name, message: account.unmatched.join('\n') }];
  return isEmpty && !account.mayBeEmpty ? [{ name, message: NO_FILES }] : [];
}

/** The entries that lack evidence. A failure often causes these, as when a failed setup keeps files from starting. */
function gaps(account: Account): Fault[] {
  const files = omitted(account, 'unsettled').map(fileLabel);
  const gates = account.gates.filter(({ settlement }) => settlement === 'unsettled');
  const filters = emptyFilters(account).filter(({ mustSelect }) => mustSelect);
  return [
    ...(files.length > 0
      ? [{ name: 'test files did not run', message: `there is no result for ${listed(files)}` }]
      : []),
    ...gates.map((gate) => ({
      name: 'coverage is incomplete',
      message: `${gateLabel(gate)} cannot be judged, because some tests ran without coverage or did not run`,
    })),
    ...filters.map((filter) => ({
      name: 'no test was selected',
      message: `${emptyFilterText(filter)}; --allow-no-tests allows that`,
    })),
  ];
}

/** `resultsOk` says that every test point passed: those of the files, of the global setups and of coverage. */
export function verdictOf(account: Account, resultsOk: boolean): Verdict {
  const search = searchFaults(account);
  const faults = search.length > 0 || !resultsOk ? search : gaps(account);
  return { ok: resultsOk && faults.length === 0, faults };
}

/** A fault as a top-level point of the stream. */
export const faultPoint = ({ name, message }: Fault) =>
  ({ ok: false, name, diagnostics: { type: 'file', message } }) as const;
