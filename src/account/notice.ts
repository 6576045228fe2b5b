// The account in the stream: the notice `account JSON`, and after it the omissions in notices `account files PIECE`.
import { posix } from 'node:path';
import { attempt } from '../common/errors.js';
import { isMapping } from '../common/objects.js';
import { pack, unpack } from './packed.js';
import { type Account, GATE_SETTLEMENTS, type Omission, SKIP_REASONS } from './types.js';

const HEAD = 'account {';
const FILES = 'account files ';
const VERSION = 1;

/** A key that is empty, false or 0 is not written, which keeps the notice of a plain run short. */
export const DEFAULT_ACCOUNT: Account = {
  ran: 0,
  omissions: [],
  testsFiltered: 0,
  testsPassedEarlier: 0,
  gates: [],
  counted: [],
  filters: [],
  unmatched: [],
  mayBeEmpty: false,
  namedFilesOnly: false,
};

export const isAccountNotice = (notice: string): boolean => notice.startsWith(HEAD) || notice.startsWith(FILES);

export function accountNotices({ omissions, ...rest }: Account): string[] {
  const keys = Object.entries({ version: VERSION, ...rest, omitted: omissions.length });
  const written = keys.filter(([, value]) => (Array.isArray(value) ? value.length : value));
  const head = `account ${JSON.stringify(Object.fromEntries(written))}`;
  return [head, ...(omissions.length > 0 ? pack(omissions).map((piece) => FILES + piece) : [])];
}

const isListOf = (value: unknown, isItem: (item: unknown) => boolean) => Array.isArray(value) && value.every(isItem);
const isText = (value: unknown) => typeof value === 'string';
const isOneOf = (value: unknown, known: readonly unknown[]) => known.includes(value);

const isOmission = (value: unknown): value is Omission =>
  isMapping(value) && isText(value.file) && isOneOf(value.reason, [...SKIP_REASONS, 'partial', 'unsettled']);

function isAccount(value: Record<string, unknown>): value is Record<string, unknown> & Account {
  const { ran, testsFiltered, testsPassedEarlier, omissions, gates, counted, unmatched, filters } = value;
  return (
    [ran, testsFiltered, testsPassedEarlier].every(Number.isInteger) &&
    isListOf(omissions, isOmission) &&
    isListOf(gates, (gate) => isMapping(gate) && isText(gate.folder) && isOneOf(gate.settlement, GATE_SETTLEMENTS)) &&
    [counted, unmatched].every((list) => isListOf(list, isText)) &&
    isListOf(filters, (filter) => isMapping(filter) && isText(filter.flags) && Number.isInteger(filter.selected))
  );
}

/** The notice for a reader in another folder, from which `way` leads to that of the run. Others stay as they are. */
export const accountNoticeFrom = (notice: string, way: string): string =>
  notice.startsWith(HEAD) ? `${HEAD}"from":${JSON.stringify(way)},${notice.slice(HEAD.length)}` : notice;

function moved(account: Account, way: string): Account {
  const move = (path: string) => (path && way ? posix.join(way, path) : path || way);
  return {
    ...account,
    omissions: account.omissions.map((omission) => ({ ...omission, file: move(omission.file) })),
    gates: account.gates.map((gate) => ({ ...gate, folder: move(gate.folder) })),
    counted: account.counted.map(move),
  };
}

function readOne(head: string, pieces: readonly string[]): Account | 'unreadable' {
  const json: unknown = attempt(() => JSON.parse(head.slice(HEAD.length - 1)));
  if (!isMapping(json)) return 'unreadable';
  const { version, omitted = 0, from = '', ...keys } = json;
  const account = { ...DEFAULT_ACCOUNT, ...keys, omissions: pieces.length > 0 ? unpack(pieces) : [] };
  const isWhole = version === VERSION && isAccount(account) && account.omissions.length === omitted;
  return isWhole ? moved(account, String(from)) : 'unreadable';
}

/**
 * The accounts among a stream's notices: none for another producer or an earlier release, and several when the stream
 * holds several runs. One that is damaged, or names a reason that this release does not know, is `unreadable`.
 */
export function readAccounts(notices: readonly string[]): (Account | 'unreadable')[] {
  const groups: { head: string; pieces: string[] }[] = [];
  for (const notice of notices) {
    if (notice.startsWith(HEAD)) groups.push({ head: notice, pieces: [] });
    else if (notice.startsWith(FILES)) groups.at(-1)?.pieces.push(notice.slice(FILES.length));
  }
  return groups.map(({ head, pieces }) => readOne(head, pieces));
}
