// Where the records of a project's files are kept.
import type { Coverage } from '../../coverage/model.js';
import { digestOf } from '../inputs/disk-view.js';
import { measuringOf } from '../inputs/evidence.js';
import type { Project, ProjectFile } from '../project.js';
import { fileKey } from '../subproject.js';
import { currentRecord, type FileRecord } from './file-record.js';
import { lastRuns } from './last-runs.js';
import type { RecordStore } from './record-store.js';

/** A watch keeps records of its own, and reads no others. */
export type RecordedProject = Project & { readonly ownRecords?: RecordStore };

type StoreOfFiles = [RecordStore, readonly ProjectFile[]];

/** Each package keeps its own records, so that runs from its folder and from the root know of each other. */
export function cachesOf(files: readonly ProjectFile[], project: Project): StoreOfFiles[] {
  const folders = new Set(project.programmatic ? [] : files.map(({ subproject }) => subproject.options.cwd));
  return [...folders].map((cwd) => [lastRuns(cwd), files.filter(({ subproject }) => subproject.options.cwd === cwd)]);
}

export interface LastRecords {
  /** As it was written, and perhaps without its evidence. */
  stored(file: ProjectFile): FileRecord | undefined;
  /** What holds of it for the file's present text, with its evidence. */
  of(file: ProjectFile): FileRecord;
}

/** Undefined when no package has any. */
export function lastRecords(files: readonly ProjectFile[], project: RecordedProject): LastRecords | undefined {
  const stores: StoreOfFiles[] = project.ownRecords ? [[project.ownRecords, files]] : cachesOf(files, project);
  const found = stores.map(([store, own]) => ({ store, own, records: store.read() }));
  if (!found.some(({ records }) => records)) return undefined;
  const byKey = new Map(found.flatMap((each) => each.own.map((file) => [fileKey(file), each])));
  const stored = (file: ProjectFile) => byKey.get(fileKey(file))?.records?.get(fileKey(file));
  return {
    stored,
    of(file) {
      const record = currentRecord(stored(file), digestOf(file.path));
      return byKey.get(fileKey(file))?.store.withEvidence?.(fileKey(file), record) ?? record;
    },
  };
}

/** For a record whose passes hold. */
export function keptCounts({ subproject }: ProjectFile, { evidence }: FileRecord): Coverage | undefined {
  const counts = subproject.options.coverage && evidence?.counts;
  return counts?.settings === measuringOf(subproject) ? counts.coverage : undefined;
}
