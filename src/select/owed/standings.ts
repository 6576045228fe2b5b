// What a project still owes, as `--failed`, `--rerun-failures` and a watch ask for it.
import { plural } from '../../common/text.js';
import { warn } from '../../common/warn.js';
import type { Project, ProjectFile } from '../project.js';
import { currentRecord, type FileRecord, type Standing, withoutNamesakesOfOwed } from './file-record.js';
import { lastRuns, lastRunsInMemory } from './last-runs.js';
import { digestOf, type RecordStore } from './record-store.js';
import { rerunFile } from './rerun-file.js';

/** Each package keeps its own records, so that runs from its folder and from the root know of each other. */
export function byStore(files: readonly ProjectFile[], project: Project): [RecordStore, readonly ProjectFile[]][] {
  if (project.programmatic) return [[lastRunsInMemory, files]];
  const folders = new Set(files.map(({ subproject }) => subproject.options.cwd));
  return [...folders].map((cwd) => [lastRuns(cwd), files.filter(({ subproject }) => subproject.options.cwd === cwd)]);
}

/** By absolute path, as they were written. Undefined when no package has any. */
export function lastRecords(files: readonly ProjectFile[], project: Project): Map<string, FileRecord> | undefined {
  const stored = byStore(files, project).map(([store, own]) => ({ records: store.read(), own }));
  if (!stored.some(({ records }) => records)) return undefined;
  const found = new Map<string, FileRecord>();
  for (const { records, own } of stored) {
    for (const { path } of own) {
      const record = records?.get(path);
      if (record) found.set(path, record);
    }
  }
  return found;
}

/** By absolute path, for every test file of the project. */
export function standings(project: Project): Map<string, Standing> {
  const records = lastRecords(project.files, project);
  return new Map(project.files.map(({ path }) => [path, currentRecord(records?.get(path), digestOf(path)).standing]));
}

const sources = () => require('./sources.js') as typeof import('./sources.js');

/** `--failed`: the files that owe something, each without its tests whose passes still hold. */
export function owedAmong(files: readonly ProjectFile[], project: Project): readonly ProjectFile[] {
  const stored = lastRecords(files, project);
  if (!stored) {
    warn('there is no usable record of an earlier run, so every test runs');
    return files;
  }
  const editedAt = sources().lastEdits(files, project);
  return files.flatMap((file) => {
    const record = currentRecord(stored.get(file.path), digestOf(file.path));
    const { standing, tests, since = Number.POSITIVE_INFINITY } = record;
    if ((editedAt.get(file.path) ?? 0) >= since) return { ...file, deferred: standing === 'passed' };
    if (standing === 'passed') return [];
    return tests.length === 0 ? file : { ...file, known: withoutNamesakesOfOwed(tests), omitPassed: true };
  });
}

export function withSourceDigests(files: readonly ProjectFile[], project: Project): ProjectFile[] {
  const digests = sources().sourceDigests(files, project);
  return files.map((file) => ({ ...file, sourceDigest: digests.get(file.path) }));
}

/** `--rerun-failures`: each file with the passes that it reports again without running them. */
export function withKeptPasses(files: readonly ProjectFile[], name: string, cwd: string): ProjectFile[] {
  const records = rerunFile(name, cwd).read();
  const isVoid = ({ path, sourceDigest }: ProjectFile) => (records?.get(path)?.digest ?? sourceDigest) !== sourceDigest;
  const count = files.filter(isVoid).length;
  if (count > 0) warn(`${name}: the sources of ${plural(count, 'test file')} have changed, which voids their passes`);
  return files.map((file) => (isVoid(file) ? file : { ...file, known: records?.get(file.path)?.tests }));
}
