// The account of a whole run, from those of all its shards.
import { type Account, type GateEntry, omitted } from './types.js';

const sum = <Item>(items: readonly Item[], of: (item: Item) => number): number =>
  items.reduce((total, item) => total + of(item), 0);

/** A gate that any shard has is judged on the sum, which must have the counts of every shard. */
function gatesOf(shards: readonly Account[], counted: readonly string[]): GateEntry[] {
  const all = shards.flatMap(({ gates }) => gates);
  return [...new Set(all.map(({ folder }) => folder))].map((folder) => {
    const isAsked = all.some((gate) => gate.folder === folder && gate.settlement !== 'not-judged');
    if (!isAsked) return { folder, settlement: 'not-judged' };
    return { folder, settlement: counted.includes(folder) ? 'judged' : 'unsettled' };
  });
}

/** The caller has checked that each test file is in exactly one of the shards, and that their filters are the same. */
export function sumOfShards(first: Account, others: readonly Account[]): Account {
  const shards = [first, ...others];
  // A shard that was given no file lacks no counts, whether or not it measured.
  const hasNoFiles = (shard: Account) => shard.ran + omitted(shard, 'unaffected', 'recorded-pass').length === 0;
  const counted = [...new Set(shards.flatMap((shard) => shard.counted))].filter((folder) =>
    shards.every((shard) => hasNoFiles(shard) || shard.counted.includes(folder)),
  );
  return {
    ...first,
    ran: sum(shards, ({ ran }) => ran),
    omissions: [
      ...omitted(first, 'not-chosen'),
      ...shards.flatMap((shard) => omitted(shard, 'unaffected', 'recorded-pass', 'partial', 'unsettled')),
    ],
    testsFiltered: sum(shards, ({ testsFiltered }) => testsFiltered),
    testsPassedEarlier: sum(shards, ({ testsPassedEarlier }) => testsPassedEarlier),
    gates: gatesOf(shards, counted),
    counted,
    filters: first.filters.map(({ flags }) => {
      const same = shards.flatMap(({ filters }) => filters.filter((filter) => filter.flags === flags));
      return {
        flags,
        selected: sum(same, ({ selected }) => selected),
        mustSelect: same.some(({ mustSelect }) => mustSelect),
      };
    }),
  };
}
