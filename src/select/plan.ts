// The plan of one run: an entry for every test file that was found, and for every coverage gate. A feature that runs
// less gives a decision for each file that it is shown. It returns no list, so it has no way to drop an entry.
import type { SkipReason } from '../account/types.js';
import type { Coverage } from '../coverage/model.js';
import type { Settings } from '../settings/flags/table.js';
import type { RunnerOptions } from '../settings/options.js';
import { type MeasuredPackage, measuredPackages, needsCounts } from './gates.js';
import { inStartingOrder } from './order.js';
import type { Project, ProjectFile } from './project.js';
import { shardFiles } from './shard.js';
import { fileKey } from './subproject.js';

/** What a run takes of its shard's files. With none of these, all. */
export interface Narrowing extends Pick<Settings, 'changed' | 'failed'> {
  /** In a watch: the `fileKey` of each file that a change has affected. */
  readonly keys?: readonly string[];
  /** In a watch: the user's filter of files. */
  readonly isChosen?: (file: ProjectFile) => boolean;
}

interface Grounds {
  /** What `--list` says of the file. It completes a sentence about it, as in "imports src/cart.js, which changed". */
  readonly why?: string;
  /** The coverage of all the file's tests, kept with their recorded pass. Its paths are from the file's package. */
  readonly counts?: Coverage;
}

/** The file runs, with what `run` adds to it, or it is skipped for one of the closed set of reasons. */
export type Decision = Grounds &
  ({ readonly run: Partial<Omit<ProjectFile, 'path' | 'subproject'>> } | { readonly skip: SkipReason });

/** Is shown the files that are still to run, and then asked about each of them. */
export type Selector = (files: readonly ProjectFile[]) => (file: ProjectFile) => Decision;

export interface PlanEntry extends Grounds {
  readonly file: ProjectFile;
  /** Absent for a file that is to run. */
  readonly skip?: SkipReason;
}

export interface RunPlan {
  readonly project: Project;
  /** The project's. */
  readonly options: RunnerOptions;
  readonly entries: readonly PlanEntry[];
  /** The packages whose coverage is measured, each with its gate. */
  readonly measured: readonly MeasuredPackage[];
  /** Those of the entries that are to run, in the order in which they start. */
  readonly files: readonly ProjectFile[];
}

const toRun = (entries: readonly PlanEntry[]): ProjectFile[] => entries.flatMap(({ file, skip }) => (skip ? [] : file));

function decide(entries: readonly PlanEntry[], selector: Selector): readonly PlanEntry[] {
  const files = toRun(entries);
  if (files.length === 0) return entries;
  const decisionFor = selector(files);
  return entries.map((entry) => {
    if (entry.skip) return entry;
    const decision = decisionFor(entry.file);
    const { why = entry.why, counts = entry.counts } = decision;
    if ('skip' in decision) return { file: entry.file, skip: decision.skip, why: decision.why, counts };
    return { file: { ...entry.file, ...decision.run }, why, counts };
  });
}

const owed = () => require('./owed/selectors.js') as typeof import('./owed/selectors.js');
const git = () => require('./changed.js') as typeof import('./changed.js');

const keeping =
  (isKept: (file: ProjectFile) => boolean, skip: SkipReason): Selector =>
  () =>
  (file) =>
    isKept(file) ? { run: {} } : { skip };

/** Sharding comes before anything that depends on this machine, so that all machines split the same list. */
function selectorsOf(project: Project, { keys, isChosen, changed, failed }: Narrowing): Selector[] {
  const { rerunFailures, list } = project.settings;
  const inShard = new Set(shardFiles(project).map(fileKey));
  const selectors = [keeping((file) => inShard.has(fileKey(file)), 'other-shard')];
  if (isChosen) selectors.push(keeping(isChosen, 'not-chosen'));
  if (keys) selectors.push(owed().withoutUnaffected(new Set(keys), project));
  if (changed) selectors.push(git().changedSince(changed === true ? undefined : changed, project));
  if (failed) selectors.push(owed().withoutPassed(project));
  else if (rerunFailures && !list) selectors.push(owed().withKeptPasses(rerunFailures, project));
  return selectors;
}

/** Whether the run will not execute all the tests of an entry, on the strength of an earlier run or of the changes. */
export const isSpared = ({ file, skip }: PlanEntry): boolean =>
  skip === 'unaffected' || skip === 'recorded-pass' || (!skip && file.known !== undefined);

/** A gate needs the counts of every test. Where none were kept, the file runs whole after all. */
function withEvidence(entry: PlanEntry, measured: readonly MeasuredPackage[], { changed }: Narrowing): PlanEntry {
  if (!isSpared(entry) || entry.counts || !needsCounts(entry, measured, changed)) return entry;
  const file = { ...entry.file, known: undefined, omitPassed: undefined };
  return { file, why: 'has no kept counts, which the coverage thresholds need' };
}

export function planRun(project: Project, narrowing: Narrowing = project.settings): RunPlan {
  const measured = measuredPackages(project);
  const found: readonly PlanEntry[] = [
    ...project.files.map((file) => ({ file })),
    ...project.notChosen.map((file) => ({ file, skip: 'not-chosen' as const })),
  ];
  const decided = selectorsOf(project, narrowing).reduce(decide, found);
  const entries = decided.map((entry) => withEvidence(entry, measured, narrowing));
  return { project, options: project.options, entries, measured, files: inStartingOrder(toRun(entries), project) };
}
