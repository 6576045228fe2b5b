// What the places that keep records have in common: the cache, the file of `--rerun-failures` and a watch's memory.
import { isMapping } from '../../common/objects.js';
import { type FileRecord, STANDINGS } from './file-record.js';

/** By `fileKey`. */
export type Records = ReadonlyMap<string, FileRecord>;

export interface RecordStore {
  /** Undefined when there is nothing to trust. The records may lack their evidence. */
  read(): Records | undefined;
  /** One of those records with its evidence. Only a store that keeps the two apart has this. */
  withEvidence?(key: string, record: FileRecord): FileRecord;
  /** Replaces the records of these files. It reads the others again, as another run may have written since. */
  update(records: Records): void;
}

/** A store that no other run can write to. */
export function recordsInMemory(): RecordStore {
  let all: Records = new Map();
  return {
    read: () => all,
    update(records) {
      all = new Map([...all, ...records]);
    },
  };
}

function isRecordedTests(value: unknown): boolean {
  const isTest = ({ name, occurrence, passedOn = 0, children }: Record<string, unknown>) =>
    typeof name === 'string' && Number.isInteger(occurrence) && Number.isInteger(passedOn) && isRecordedTests(children);
  return Array.isArray(value) && value.every((test) => isMapping(test) && isTest(test));
}

export function isFileRecord(value: unknown): value is FileRecord {
  if (!isMapping(value)) return false;
  const { standing, durationMs = 0, since = 0, tests } = value;
  const hasTimes = typeof durationMs === 'number' && typeof since === 'number';
  return STANDINGS.some((known) => known === standing) && hasTimes && isRecordedTests(tests);
}
