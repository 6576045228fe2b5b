// The notice in which a shard says how it split the test files: `shard files DIGEST LISTS`. It has every name and not
// only their digest, because a file that no shard took is in nobody's own part.
import { pack, unpack } from '../../account/packed.js';
import { isMapping } from '../../common/objects.js';
import { SHARD_FILES_NOTICE } from '../../tap/diagnostics.js';

export interface ShardFiles {
  /** Of the whole list. */
  readonly digest: string;
  /** What this shard answers for, also where `--changed` or `--failed` found no need to run a file. */
  readonly own: readonly string[];
  readonly others: readonly string[];
}

// Every transform loads this file, and few meet a shard.
const crypto = () => require('node:crypto') as typeof import('node:crypto');

export const digestOfNames = (names: readonly string[]): string =>
  crypto().createHash('sha256').update(JSON.stringify(names.toSorted())).digest('hex').slice(0, 16);

export function shardFilesNotices(own: readonly string[], others: readonly string[]): string[] {
  const digest = digestOfNames([...own, ...others]);
  return pack({ own, others }).map((piece) => `${SHARD_FILES_NOTICE}${digest} ${piece}`);
}

const isNames = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((name) => typeof name === 'string');

/** Joins the notices of one shard. Undefined when one is damaged or missing. */
export function readShardFiles(notices: readonly string[]): ShardFiles | undefined {
  const words = notices.map((notice) => notice.slice(SHARD_FILES_NOTICE.length).split(' '));
  const lists = unpack(words.map(([, piece = '']) => piece));
  if (!isMapping(lists) || !isNames(lists.own) || !isNames(lists.others)) return undefined;
  const digest = digestOfNames([...lists.own, ...lists.others]);
  return words.every(([given]) => given === digest) ? { digest, own: lists.own, others: lists.others } : undefined;
}
