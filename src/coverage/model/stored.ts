// Coverage as it is stored in the diagnostics of the coverage point. docs/reference/coverage.md describes the format to others.

import { JobError } from '../../common/job-error.js';
import { isMapping, type Mapping } from '../../common/objects.js';
import { joinRanges } from './changed.js';
import { hasThresholds } from './gates.js';
import { coverageOf, type FileEntry } from './merge.js';
import { type Coverage, type FileCoverage, type Gate, METRICS, type Thresholds, type UnmeasuredFile } from './types.js';
import { branchWord, functionWord, rangeWord, statementWord, type WordFormat, writeWords } from './words.js';

/** Changes only when an older reader would misread the data. Readers pass over keys that they do not know. */
const VERSION = 1;
/** For a point that leaves its `gates` to the merge. A reader of version 1 may not know the key, and would pass them. */
const VERSION_WITH_OPEN_GATES = 2;
const HASH_PREFIX = 'sha256-';

export function storeCoverage(coverage: Coverage, { enforced = true } = {}): Record<string, unknown> {
  const { files, unmeasured, empty, thresholds, gates } = coverage;
  const marks = ({ loaded, changed }: FileEntry) => ({
    ...(!loaded && { loaded }),
    ...(changed && { changed: writeWords(changed, rangeWord) }),
  });
  return {
    version: !enforced && gates?.some(hasThresholds) ? VERSION_WITH_OPEN_GATES : VERSION,
    thresholds: readThresholds(thresholds),
    ...(gates && { gates: gates.map(storeGate) }),
    files: files.map((file) => ({
      path: file.path,
      hash: HASH_PREFIX + file.hash,
      ...marks(file),
      statements: writeWords(file.statements, statementWord),
      branches: writeWords(file.branches, branchWord),
      functions: writeWords(file.functions, functionWord),
    })),
    unmeasured: unmeasured.map((file) => ({ path: file.path, ...marks(file), reason: file.reason })),
    ...(empty && { empty }),
  };
}

const storeGate = ({ thresholds, folder, outside, perFile, changedSince }: Gate) => ({
  ...(folder !== '' && { folder }),
  ...(outside.length > 0 && { outside }),
  ...(perFile && { per_file: true }),
  ...(changedSince !== null && { changed_since: changedSince }),
  thresholds: readThresholds(thresholds),
});

/** The coverage in a coverage point's diagnostics. Throws when it is damaged, or of a version that is not known. */
export function readCoverage(diagnostics: Mapping): Coverage {
  const { version, thresholds, gates = [], files, unmeasured, empty = [] } = diagnostics;
  if (typeof version !== 'number') throw damaged('it has no version');
  if (version !== VERSION && !(version === VERSION_WITH_OPEN_GATES && diagnostics.gates)) {
    throw new JobError(`the coverage data has format version ${version}, and this tsr reads only version ${VERSION}`);
  }
  const entries = [...list(files, 'files').map(readFile), ...list(unmeasured, 'unmeasured').map(readUnmeasured)];
  return coverageOf(entries, [{ thresholds }, ...list(gates, 'gates')].map(readGate), paths(empty, 'empty'));
}

function readGate({ thresholds, folder = '', outside = [], per_file, changed_since }: Mapping): Gate {
  return {
    thresholds: readThresholds(mapping(thresholds, 'thresholds')),
    folder: text(folder, 'the folder of a gate'),
    outside: paths(outside, 'outside'),
    perFile: per_file === true,
    changedSince: changed_since === undefined ? null : text(changed_since, '"changed_since"'),
  };
}

function readThresholds(stored: Mapping): Thresholds {
  const thresholds: Thresholds = {};
  for (const metric of METRICS) {
    const value = stored[metric];
    if (value === undefined) continue;
    if (typeof value === 'number' && value >= 0 && value <= 100) thresholds[metric] = value;
    else throw damaged(`the threshold for ${metric} is not a number from 0 to 100`);
  }
  return thresholds;
}

function readWords<Item>(file: Mapping, key: string, format: WordFormat<Item>): Item[] {
  const what = `"${key}" of ${JSON.stringify(file.path)}`;
  return (text(file[key], what).match(/\S+/g) ?? []).map((word) => {
    const item = format.read(word);
    if (!item) throw damaged(`${what} holds ${JSON.stringify(word.slice(0, 40))}`);
    return item;
  });
}

const readSourceFile = (stored: Mapping) => ({
  path: text(stored.path, 'the path of a file'),
  loaded: stored.loaded !== false,
  ...(stored.changed !== undefined && { changed: joinRanges(readWords(stored, 'changed', rangeWord)) }),
});

function readFile(stored: Mapping): FileCoverage {
  const items = <Item extends { line: number }>(key: string, format: WordFormat<Item>) =>
    readWords(stored, key, format).sort((a, b) => a.line - b.line);
  return {
    ...readSourceFile(stored),
    hash: text(stored.hash, `"hash" of ${JSON.stringify(stored.path)}`).replace(HASH_PREFIX, ''),
    statements: items('statements', statementWord),
    branches: items('branches', branchWord),
    functions: items('functions', functionWord),
  };
}

const readUnmeasured = (stored: Mapping): UnmeasuredFile => ({
  ...readSourceFile(stored),
  reason: text(stored.reason, 'the reason of an unmeasured file'),
});

function text(value: unknown, what: string): string {
  if (typeof value !== 'string') throw damaged(`${what} is not a string`);
  return value;
}

function mapping(value: unknown, what: string): Mapping {
  if (!isMapping(value)) throw damaged(`${what} is not a mapping`);
  return value;
}

function list(value: unknown, key: string): Mapping[] {
  if (!Array.isArray(value)) throw damaged(`"${key}" is not a list`);
  return value.map((entry) => mapping(entry, `an entry of "${key}"`));
}

function paths(value: unknown, key: string): string[] {
  if (!Array.isArray(value)) throw damaged(`"${key}" is not a list`);
  return value.map((path) => text(path, `an entry of "${key}"`));
}

const damaged = (detail: string) => new JobError(`the coverage data is damaged: ${detail}`);
