// Checks that the shards of a run cover it: each shard is there once, and each test file is in exactly one.
import { listed } from '../../common/text.js';
import { SHARD_FILES_NOTICE } from '../../tap/diagnostics.js';
import { readShardFiles, type ShardFiles } from './shard-files.js';

export interface ShardStream {
  readonly index: number;
  readonly total: number;
  /** That of its run, from the folder of the merge. */
  readonly folder: string;
  /** The name of the input that says it is this shard. */
  readonly input: string;
  /** Absent in older streams. */
  readonly files?: ShardFiles | 'damaged';
}

const MOST_NAMED = 10;
/** When the streams come from several folders, the reader adds the folder. */
const SHARD_NOTICE = /^shard (\d+)\/(\d+)\b(?: in (.+)$)?/s;
const SAME_TIMINGS = 'the shards split the files in different ways, as they do when their --timings differ';

function missingShards(present: ReadonlySet<number>, total: number): string[] {
  const named: number[] = [];
  for (let index = 1; index <= total && named.length < MOST_NAMED; index++) if (!present.has(index)) named.push(index);
  const others = total - present.size - named.length;
  const faults = named.map((index) => `shard ${index}/${total} is missing`);
  return others > 0 ? [...faults, `${others} more of the ${total} shards are missing`] : faults;
}

function numberingFaults(shards: readonly ShardStream[]): string[] {
  const [first] = shards;
  if (!first) return [];
  const describe = ({ input, index, total }: ShardStream) => `${input} is shard ${index}/${total}`;
  const other = shards.find(({ total }) => total !== first.total);
  if (other) return [`the shards are of different runs: ${describe(first)} and ${describe(other)}`];

  const inputs = new Map<number, string>();
  const faults: string[] = [];
  for (const shard of shards) {
    const { index, total, input } = shard;
    const earlier = inputs.get(index);
    if (index < 1 || index > total) faults.push(`${describe(shard)}, which cannot exist`);
    else if (earlier === undefined) inputs.set(index, input);
    else faults.push(`shard ${index}/${total} is repeated: in ${earlier} and in ${input}`);
  }
  return [...faults, ...missingShards(new Set(inputs.keys()), first.total)];
}

type Split = ShardFiles & { readonly input: string };

function foundOnlyBy(one: Split, other: Split): string[] {
  const known = new Set([...other.own, ...other.others]);
  const extra = [...one.own, ...one.others].filter((name) => !known.has(name));
  return extra.length > 0 ? [`${one.input} has ${listed(extra)}, which ${other.input} lacks`] : [];
}

/** For a whole set of shards. A gap can only be told when all of them list their files. */
function fileFaults(shards: readonly ShardStream[]): string[] {
  const splits = shards.flatMap(({ input, files }): Split[] =>
    typeof files === 'object' ? [{ input, ...files }] : [],
  );
  const [first] = splits;
  if (!first) return [];
  const other = splits.find(({ digest }) => digest !== first.digest);
  if (other) {
    const differences = [...foundOnlyBy(first, other), ...foundOnlyBy(other, first)];
    return [`the shards found different test files: ${differences.join('; ')}`];
  }

  const [taken, twice] = [new Set<string>(), new Set<string>()];
  for (const name of splits.flatMap(({ own }) => own)) (taken.has(name) ? twice : taken).add(name);
  const left = splits.length === shards.length ? first.others.filter((name) => !taken.has(name)) : [];
  return [
    ...(left.length > 0 ? [`no shard took ${listed(left)}: ${SAME_TIMINGS}`] : []),
    ...(twice.size > 0 ? [`more than one shard took ${listed([...twice])}: ${SAME_TIMINGS}`] : []),
  ];
}

export const isShardNotice = (notice: string): boolean =>
  SHARD_NOTICE.test(notice) || notice.startsWith(SHARD_FILES_NOTICE);

/** Undefined when the notices are those of a whole run. */
export function shardIn(input: string, notices: readonly string[]): ShardStream | undefined {
  const [, index, total, folder = ''] = notices.map((notice) => SHARD_NOTICE.exec(notice)).find(Boolean) ?? [];
  if (!index || !total) return undefined;
  const lists = notices.filter((notice) => notice.startsWith(SHARD_FILES_NOTICE));
  const files = lists.length > 0 ? (readShardFiles(lists) ?? 'damaged') : undefined;
  return { index: Number(index), total: Number(total), folder, input, files };
}

/** One sentence for each way in which the shards fail to cover one run. */
export function shardFaults(shards: readonly ShardStream[]): string[] {
  const damaged = shards.filter(({ files }) => files === 'damaged');
  const numbering = numberingFaults(shards);
  return [
    ...damaged.map(({ input }) => `the list of test files in ${input} is damaged`),
    ...(numbering.length > 0 ? numbering : fileFaults(shards)),
  ];
}
