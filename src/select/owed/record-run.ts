// Writes a run into the records: before it starts, that its files are owed; when it has ended, what passed and on what
// evidence.
import type { FileResult } from '../../channel/file-result.js';
import { obtain } from '../../common/memoized.js';
import type { Coverage } from '../../coverage/model.js';
import { DiskView, digestOf, fileTimeNow } from '../inputs/disk-view.js';
import { type Evidence, evidenceTaker, joinedEvidence, measuringOf, UNSETTLED } from '../inputs/evidence.js';
import { RunAccesses } from '../inputs/run-accesses.js';
import type { RunPlan } from '../plan.js';
import type { ProjectFile } from '../project.js';
import { resultsByKey } from '../results-by-key.js';
import { fileKey, type Subproject } from '../subproject.js';
import { currentRecord, type FileRecord, finishedRecord, hasPasses, isPartial, startedRecord } from './file-record.js';
import type { RecordStore } from './record-store.js';
import { rerunFile } from './rerun-file.js';
import { cachesOf, type RecordedProject } from './standings.js';

interface FinishedRun {
  readonly ok: boolean;
  readonly files: readonly FileResult[];
  /** By `fileKey`, where the coverage of each file was measured by itself. */
  readonly counts?: ReadonlyMap<string, Coverage>;
}

/** What the run has shown of one file. */
interface Finding {
  readonly result: FileResult;
  /** `imported` are further paths to keep a digest of. */
  evidence(imported?: readonly string[]): Evidence;
  /** A file that it used has changed since the run began. */
  isOutdated(): boolean;
}

/** What is special about the file of `--rerun-failures`, whose passes must hold in a fresh checkout. */
interface Retry {
  readonly attempt: number;
  evidenceOf(file: ProjectFile, finding: Finding): Evidence;
}

/** A retry has to tell every change by content, so it also keeps digests of what no process is seen to use. */
function retryOf({ files, project }: RunPlan, attempt: number): Retry {
  const { PresentInputs } = require('../inputs/present-inputs.js') as typeof import('../inputs/present-inputs.js');
  const present = new PresentInputs(files, project);
  const before = new Map(files.map((file) => [file, present.beyondUses(file)]));
  return {
    attempt,
    evidenceOf(file, finding) {
      const { imported, everything } = before.get(file) ?? {};
      return { ...finding.evidence(imported), everything };
    },
  };
}

/** One store's part in a run. */
class Recording {
  readonly #entries: { file: ProjectFile; key: string; earlier: FileRecord; started: FileRecord }[];

  /** The digests are taken now, so that a save during the run is not taken for the text that passed. */
  constructor(
    private readonly store: RecordStore,
    files: readonly ProjectFile[],
    run: string,
    private readonly retry?: Retry,
  ) {
    const stored = store.read();
    this.#entries = files.map((file) => {
      const key = fileKey(file);
      const digest = digestOf(file.path);
      const record = stored?.get(key);
      // The plan has given a retry the passes that hold, by whatever digest their record had.
      const kept = retry && !file.omitPassed ? file.known && record && { ...record, digest } : record;
      const earlier = currentRecord(kept, digest);
      // A deferred file's record is older than its inputs, which keeps it owed, and deferred, until it has run.
      const started = file.deferred ? earlier : startedRecord(earlier, file.omitPassed || retry !== undefined);
      return { file, key, earlier, started: { ...started, run } };
    });
    store.update(new Map(this.#entries.map(({ key, started }) => [key, started])));
  }

  finish(findingOf: (file: ProjectFile) => Finding | undefined, start: number): void {
    const stored = this.store.read();
    const records = new Map<string, FileRecord>();
    for (const { file, key, earlier, started } of this.#entries) {
      const finding = findingOf(file);
      const present = stored?.get(key) ?? started;
      if (!finding) continue;
      if (present.run === started.run)
        records.set(key, { ...this.#finished(file, earlier, finding, start), run: started.run });
      // A run that began later has the say, unless it hides a failure on inputs that are still there.
      else if (!finding.result.ok && !finding.isOutdated())
        records.set(key, { ...startedRecord(present), standing: 'failed' });
    }
    this.store.update(records);
  }

  #finished(file: ProjectFile, earlier: FileRecord, finding: Finding, start: number): FileRecord {
    const { store, retry } = this;
    const record = finishedRecord(earlier, finding.result, retry?.attempt);
    if (!hasPasses(record)) return record;
    const evidence = retry?.evidenceOf(file, finding) ?? finding.evidence();
    if (!hasPasses(earlier) || !isPartial(finding.result.tests)) return { ...record, since: start, evidence };
    const before = (store.withEvidence?.(fileKey(file), earlier) ?? earlier).evidence;
    const joined = joinedEvidence(before, evidence);
    // The plan has just found that a retry's earlier passes hold.
    if (retry && !file.omitPassed)
      return { ...record, since: start, evidence: { ...joined, copy: evidence.copy, everything: evidence.everything } };
    return { ...record, since: earlier.since ?? start, evidence: joined };
  }
}

export interface RunRecorder {
  /** Under `--rerun-failures`, the number of this run, from 0. */
  readonly attempt: number | undefined;
  readonly accesses: RunAccesses;
  /** Until it is called, all the files of the plan are owed. */
  finish(run: FinishedRun): void;
}

/** Undefined when the run leaves no record. */
export function recordRun(plan: RunPlan): RunRecorder | undefined {
  const { project, files, options } = plan;
  if (options.harness.list || files.length === 0) return undefined;
  const { ownRecords, settings }: RecordedProject = project;
  const rerun = settings.rerunFailures ? rerunFile(settings.rerunFailures, options.cwd) : undefined;
  const id = `${process.pid} ${process.hrtime.bigint()}`;
  const recordings = [
    ...(rerun ? [new Recording(rerun, files, id, retryOf(plan, rerun.attempt))] : []),
    ...cachesOf(files, project).map(([store, own]) => new Recording(store, own, id)),
    ...(ownRecords ? [new Recording(ownRecords, files, id)] : []),
  ];
  // A process takes longer to start than file times lag, so only a watch, whose processes are running, allows for that.
  const start = ownRecords ? fileTimeNow() : Date.now() + 1;
  const accesses = new RunAccesses();

  function finish(run: FinishedRun): void {
    // Every file passed and the run did not, as when it missed a coverage threshold: a retry has to run them again.
    // A watch keeps that verdict by itself.
    const failedAsWhole =
      !ownRecords &&
      !run.ok &&
      run.files.length === files.length &&
      run.files.every(({ ok, clean, skipped }) => ok && (clean || skipped));
    const results = resultsByKey(
      run.files.map((each) => (failedAsWhole ? { ...each, clean: false } : each)),
      options.cwd,
    );
    const disk = new DiskView();
    const takers = new Map<Subproject, ReturnType<typeof evidenceTaker>>();

    function findingOf(file: ProjectFile): Finding | undefined {
      const { subproject } = file;
      const result = results.get(fileKey(file));
      if (!result) return undefined;
      const take = obtain(takers, subproject, () => evidenceTaker(subproject, project, start, disk));
      // A test that failed or was left out may cover other lines than it does when it passes.
      const coverage = result.ok && !isPartial(result.tests) ? run.counts?.get(fileKey(file)) : undefined;
      const counts = coverage && { settings: measuringOf(subproject), coverage };
      return {
        result,
        isOutdated: () => Object.values(take(accesses.usesOf(fileKey(file))).files).includes(UNSETTLED),
        evidence: (imported) => ({ ...take(accesses.usesOfPasses(fileKey(file), result), imported), counts }),
      };
    }
    for (const recording of recordings) recording.finish(findingOf, start);
  }

  return { attempt: rerun?.attempt, accesses, finish };
}
