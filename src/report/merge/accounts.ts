// Joins the accounts of the streams that are merged. Those of a run's shards add up to the account of the whole run,
// which is then judged as the runner judges its own.
import { accountsIn } from '../../account/check.js';
import { accountNotices, DEFAULT_ACCOUNT, isAccountNotice } from '../../account/notice.js';
import { sumOfShards } from '../../account/sum.js';
import type { Account } from '../../account/types.js';
import { verdictOf } from '../../account/verdict.js';
import { filtersText, remarksOn } from '../../account/words.js';
import { hasGates, readCoverage } from '../../coverage/model.js';
import type { Summary } from '../../tap/results.js';
import { isShardNotice, type ShardStream, shardFaults, shardIn } from './shards.js';

export interface AccountSum {
  /** Takes one run, and returns its notices that the merged stream repeats. */
  take(input: string, summary: Summary): string[];
  /** `faults` has one sentence for each fault that only the runs together show. */
  end(): { faults: string[]; notices: string[] };
}

interface Shard extends ShardStream {
  readonly ok: boolean;
  readonly account: Account;
  /** False when an earlier release wrote it. Its account then holds only what its points show. */
  readonly hasAccount: boolean;
}

function accountFromPoints({ counts, coverage }: Summary, folder: string): Account {
  const isGated = coverage !== null && hasGates(readCoverage(coverage.diagnostics));
  const gates = isGated ? [{ folder, settlement: 'left-to-merge' as const }] : [];
  return { ...DEFAULT_ACCOUNT, ran: counts.tests, mayBeEmpty: true, gates, counted: coverage ? [folder] : [] };
}

/** Shards add up to a run only if they ran the same code, and the same tests of it. */
function originFaults(shards: readonly Shard[]): string[] {
  function differing(what: string, inWords: (account: Account) => string | undefined): string[] {
    const of = ({ account, hasAccount }: Shard) => (hasAccount ? inWords(account) : undefined);
    const [first, ...rest] = shards.filter((shard) => of(shard) !== undefined);
    const other = first && rest.find((shard) => of(shard) !== of(first));
    return other ? [`the shards ${what}: ${first.input} has ${of(first)}, and ${other.input} has ${of(other)}`] : [];
  }
  return [
    ...differing('ran different commits', ({ commit }) => commit?.slice(0, 12)),
    ...differing('ran with different filters', (account) => filtersText(account) || 'no filter'),
    ...differing('picked different tests by line or id', ({ picks }) => (picks ? `the choice ${picks}` : 'all tests')),
    ...differing('did not all run their tests', ({ isListing }) => (isListing ? 'the output of --list' : 'results')),
  ];
}

function joinShards([first, ...others]: readonly [Shard, ...Shard[]]): { faults: string[]; accounts: Account[] } {
  const shards = [first, ...others];
  const misfits = [...shardFaults(shards), ...originFaults(shards)];
  if (misfits.length > 0)
    return { faults: misfits.map((fault) => (first.folder ? `in ${first.folder}, ${fault}` : fault)), accounts: [] };
  const rest = others.map(({ account }) => account);
  const whole = sumOfShards(first.account, rest);
  // A shard that failed has its own failing points, those for the faults of its account among them.
  const faults = shards.every(({ ok }) => ok) ? verdictOf(whole, true).faults.map(({ message }) => message) : [];
  return { faults, accounts: shards.every(({ hasAccount }) => hasAccount) ? [whole] : [] };
}

export function createAccountSum(): AccountSum {
  /** The runs of different packages are split each by itself. */
  const byFolder = new Map<string, [Shard, ...Shard[]]>();
  const ofWholeRuns: Account[] = [];
  return {
    take(input, summary) {
      const accounts = accountsIn(summary);
      const notices = summary.notices.filter((notice) => !isAccountNotice(notice) && !isShardNotice(notice));
      const stream = shardIn(input, summary.notices);
      if (!stream) {
        ofWholeRuns.push(...accounts);
        return notices;
      }
      const [account = accountFromPoints(summary, stream.folder)] = accounts;
      const shard = { ...stream, ok: summary.ok, account, hasAccount: accounts.length > 0 };
      byFolder.set(stream.folder, [...(byFolder.get(stream.folder) ?? []), shard] as [Shard, ...Shard[]]);
      const aboutThePart = remarksOn(account);
      return notices.filter((notice) => !aboutThePart.includes(notice));
    },
    end() {
      const runs = [...byFolder.values()].map(joinShards);
      const sums = runs.flatMap(({ accounts }) => accounts);
      return {
        faults: runs.flatMap(({ faults }) => faults),
        notices: [...sums.flatMap(remarksOn), ...[...ofWholeRuns, ...sums].flatMap(accountNotices)],
      };
    },
  };
}
