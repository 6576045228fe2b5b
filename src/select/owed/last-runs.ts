// The records of a package's last runs, in node_modules/.cache/tsr/last-run.json. Every run reads and writes that
// file whole, so the evidence of each test file, which is far larger, has a file of its own in the folder `evidence`.
import { accessSync, constants, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { statOf } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { isMapping } from '../../common/objects.js';
import { cacheFolder, relativePath } from '../../common/paths.js';
import { writeWhole } from '../../common/whole-file.js';
import { digestOfText } from '../inputs/disk-view.js';
import { type Evidence, isEvidence } from '../inputs/evidence.js';
import { packageRoot } from '../package-root.js';
import type { FileRecord } from './file-record.js';
import { isFileRecord, type RecordStore, type Records } from './record-store.js';

const VERSION = 2;

/** Version 1 named the failed tests and not the passed ones, so a file with any failure is owed whole. */
function fromVersion1(record: unknown): unknown {
  if (!isMapping(record) || typeof record.durationMs !== 'number') return undefined;
  return { durationMs: record.durationMs, standing: record.failed ? 'failed' : 'passed', tests: [] };
}

function parse(text: string, root: string): Records | undefined {
  const { version, files } = JSON.parse(text) as { version: unknown; files: [string, unknown][] };
  if (version !== VERSION && version !== 1) return undefined;
  const records = new Map<string, FileRecord>();
  for (const [name, stored] of files) {
    const record = version === 1 ? fromVersion1(stored) : stored;
    if (!isFileRecord(record)) return undefined;
    records.set(resolve(root, name), record);
  }
  return records;
}

/** A file that later runs could not have updated may lack their failures, so it counts as missing. */
const readIfWritable = (path: string): string | undefined =>
  attempt(() => {
    accessSync(dirname(path), constants.W_OK);
    return readFileSync(path, 'utf8');
  });

/** For each file, its text and the records in it, so that they are not parsed again while that text stays. */
const remembered = new Map<string, { text: string | undefined; records: Records | undefined }>();

/** For the package that `cwd` lies in. */
export function lastRuns(cwd: string): RecordStore {
  const root = packageRoot(cwd);
  const path = join(cacheFolder(root), 'last-run.json');
  const evidencePath = (key: string) =>
    join(dirname(path), 'evidence', `${digestOfText(relativePath(root, key)).replace(' ', '-')}.json`);
  const evidenceText = (key: string) => attempt(() => readFileSync(evidencePath(key), 'utf8'));

  function read(): Records | undefined {
    const text = readIfWritable(path);
    const last = remembered.get(path);
    if (last && last.text === text) return last.records;
    const records = text === undefined ? undefined : attempt(() => parse(text, root));
    remembered.set(path, { text, records });
    return records;
  }

  /** The digest in the record shows whether the file is whole, and of the same run. */
  function withEvidence(key: string, record: FileRecord): FileRecord {
    const text = record.evidenceDigest && evidenceText(key);
    const evidence: unknown = text && digestOfText(text) === record.evidenceDigest && JSON.parse(text);
    return isEvidence(evidence) ? { ...record, evidence } : record;
  }

  function keepApart(key: string, evidence: Evidence): string {
    const text = JSON.stringify(evidence);
    if (text !== evidenceText(key)) attempt(() => writeWhole(evidencePath(key), text));
    return digestOfText(text);
  }

  function update(changed: Records): void {
    const own = [...changed].map(([key, { evidence, ...record }]): [string, FileRecord] => [
      key,
      evidence ? { ...record, evidenceDigest: keepApart(key, evidence) } : record,
    ]);
    const records = new Map([...(read() ?? []), ...own]);
    for (const key of records.keys()) {
      if (changed.has(key) || statOf(key.split('\0')[0] as string)) continue;
      records.delete(key);
      attempt(() => rmSync(evidencePath(key)));
    }
    const files = [...records].map(([key, record]) => [relativePath(root, key), record]);
    const text = JSON.stringify({ version: VERSION, files });
    try {
      writeWhole(path, text);
      remembered.set(path, { text, records });
    } catch {
      // What is there lacks this run's failures, so it must not stay.
      attempt(() => rmSync(path, { force: true, recursive: true }));
    }
  }

  return { read, withEvidence, update };
}
