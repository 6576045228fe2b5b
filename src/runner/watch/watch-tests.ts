// Runs the test files, and after each change those that it may affect. It needs no terminal.
import { basename } from 'node:path';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import { realPath } from '../../common/disk.js';
import { memoized } from '../../common/memoized.js';
import { isInPackage, isModuleFile } from '../../common/paths.js';
import { measuredPackages } from '../../select/gates.js';
import { affectsEveryTest } from '../../select/inputs/setup.js';
import { Uses } from '../../select/inputs/uses.js';
import { isPartial } from '../../select/owed/file-record.js';
import type { RecordedProject } from '../../select/owed/standings.js';
import { type Narrowing, planRun, type RunPlan } from '../../select/plan.js';
import type { Project, ProjectFile } from '../../select/project.js';
import { resultsByKey } from '../../select/results-by-key.js';
import { shardFiles } from '../../select/shard.js';
import { fileKey } from '../../select/subproject.js';
import type { RunHost, RunResult } from '../host.js';
import { WarmProcesses } from '../processes/warm.js';
import { Dependents } from './dependents.js';
import { DiskWatcher, type FileChange } from './disk-watcher.js';
import { type FinishedRun, RunOutput } from './run-output.js';
import { Running } from './running.js';
import { isPicked, WatchRecords, type WatchState } from './state.js';

/** `update` runs the files that fail, and is the caller's cue to have their snapshots written. */
export type Request = 'all' | 'failed' | 'update';

export type RunCause =
  | { readonly kind: 'first' }
  | { readonly kind: 'change'; readonly changed: readonly string[] }
  | { readonly kind: 'request'; readonly request: Request };

export interface WatchOptions {
  readonly first: RunPlan;
  /** When the making of that plan began, if it can take long enough for a save to fall into it. */
  readonly plannedAt?: number;
  /** The project as it is now. Asked after each change, and for each request. */
  survey(request?: Request): Project;
  /** Whether a file may run. One that may not is still watched, and counts as not run after a change. */
  isChosen?(file: ProjectFile): boolean;
  /** Calls never overlap. `cancel` aborts when the run has become stale. */
  run(
    plan: RunPlan,
    host: Pick<RunHost, 'warm' | 'accessed'>,
    cause: RunCause,
    cancel: AbortSignal,
  ): Promise<RunResult>;
  /** Nothing is left to run until the next change. */
  rested?(state: WatchState): void;
  warn?(message: string): void;
  /** Ends the watch, once the current run is over. */
  readonly signal: AbortSignal;
}

/** Long enough to join the steps of a save. */
const QUIET_MS = 20;
/** A file that never stops changing must not hold the others back. */
const MAX_WAIT_MS = 1000;
/** How often a run that goes on is checked against the files that its processes have used meanwhile. */
const CHECK_MS = 1000;

const NO_RUN: FinishedRun = { number: 0, start: 0, end: 0, own: new Uses(), ofTests: [], hasGaps: false };

export class TestWatch {
  /** Resolves after the signal. Rejects when a callback throws or the disk cannot be watched. */
  readonly ended: Promise<WatchState>;
  readonly #warm = new WarmProcesses();
  readonly #dependents: Dependents;
  readonly #disk: DiskWatcher;
  readonly #output: RunOutput;
  readonly #records: WatchRecords;
  /** The states of files that have cancelled a run, and may have been its own output. */
  readonly #tried = new Set<string>();
  /** The changes that were heard of during the last run. */
  #heard: FileChange[] = [];
  /** By `fileKey`, the files that a cancelled run did not finish. */
  #unfinished = new Set<string>();
  #project: RecordedProject;
  #lastRun = NO_RUN;
  #running: Running | undefined;
  #lastEvent = 0;
  #requested: Request | undefined;
  #wake = () => {};

  constructor(private readonly options: WatchOptions) {
    this.#records = new WatchRecords(options.first);
    this.#project = { ...options.first.project, ownRecords: this.#records.store };
    const { cwd } = this.#project.options;
    const onEvent = () => {
      this.#lastEvent = performance.now();
      this.#wake();
    };
    this.#disk = new DiskWatcher(cwd, onEvent, options.plannedAt);
    this.#dependents = new Dependents(this.#project);
    this.#output = new RunOutput(cwd, this.#dependents, options.warn);
    options.signal.addEventListener('abort', () => this.#wake(), { once: true });
    this.ended = this.#loop().finally(() => {
      this.#disk.close();
      return this.#warm.close();
    });
  }

  /** A request for all files cancels the run that goes on. The others need its results, so they wait for it. */
  request(request: Request): void {
    this.#requested = request;
    if (request === 'all') this.#running?.cancel.abort('cancelled for another run');
    this.#wake();
  }

  get #state(): WatchState {
    return this.#records.stateOf(shardFiles(this.#project));
  }

  async #loop(): Promise<WatchState> {
    const { first, signal, rested } = this.options;
    // No later change would bring back a deferred file that the first run left out.
    const files = first.files.map((file) => ({ ...file, deferred: false }));
    await this.#run({ ...first, project: this.#project, files }, { kind: 'first' });
    let announced: string | undefined;
    for (;;) {
      if (!signal.aborted) await this.#quiet();
      const { due, changed } = this.#takeChanges();
      const request = this.#requested;
      if (signal.aborted) return this.#state;
      if (due && request !== 'all') await this.#run(this.#plan({ keys: due }), { kind: 'change', changed });
      else if (request) {
        this.#requested = undefined;
        await this.#run(this.#planFor(request), { kind: 'request', request });
      } else {
        const woken = this.#nextEvent();
        const state = this.#state;
        const counts = `${this.#lastRun.number} ${Object.values(state).map((each) => each.length)}`;
        if (counts !== announced) rested?.(state);
        announced = counts;
        await woken;
      }
    }
  }

  #nextEvent(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  async #quiet(): Promise<void> {
    const limit = performance.now() + MAX_WAIT_MS;
    const left = () => Math.min(this.#lastEvent + QUIET_MS, limit) - performance.now();
    while (left() > 0) await pause(Math.max(1, left()));
  }

  #survey(request?: Request): RecordedProject {
    return { ...this.options.survey(request), ownRecords: this.#records.store };
  }

  #isChosen = (file: ProjectFile): boolean => this.options.isChosen?.(file) ?? true;

  #plan(narrowing: Narrowing, project = this.#project): RunPlan {
    return planRun(project, { ...narrowing, isChosen: this.#isChosen });
  }

  #planFor(request: Request): RunPlan {
    const failing = this.#state.failing.map(({ file }) => fileKey(file));
    if (request === 'update') return this.#plan({ keys: failing }, this.#survey(request));
    this.#project = this.#survey();
    return this.#plan({ failed: request === 'failed' });
  }

  /**
   * `due` is absent when no run is needed. The imports as they were before the changes tell what is affected, so they are
   * read again only after the run.
   */
  #takeChanges(): { due?: string[]; changed: string[] } {
    const changes = [...this.#heard.splice(0), ...this.#disk.take()];
    const edits = this.#output.editsAmong(changes, this.#lastRun);
    const unfinished = this.#unfinished;
    this.#unfinished = new Set();
    this.#dependents.forget(changes, edits);
    // Whoever adds a file, it may be a test.
    const hasNews = edits.length + unfinished.size > 0 || changes.some(({ kind }) => kind === 'added');
    if (!hasNews) return { changed: [] };

    const isRemembered = (path: string) =>
      affectsEveryTest(path) || basename(path) === 'package.json' || isInPackage(path);
    if (edits.some(({ path }) => isRemembered(path))) this.#warm.discard();
    this.#project = this.#survey();
    const files = shardFiles(this.#project);
    const affected = this.#dependents.affectedBy(edits, files);
    const { failing, notRun } = this.#state;
    // A file that a bail stopped midway is reported as failed, perhaps through no fault of its own.
    const stopped = this.#project.options.harness.bail ? failing.map(({ file }) => file) : [];
    const owed = edits.some(({ byTest }) => !byTest) ? [...notRun, ...stopped] : [];
    const due = [...affected, ...owed, ...files.filter((file) => unfinished.has(fileKey(file)))];
    this.#records.forget(due);
    this.#dependents.forgetRuns(due);
    const causes = edits.length > 0 ? edits : changes;
    const named = causes.filter(({ isFolder }) => !isFolder);
    const keys = due.filter(this.#isChosen).map(fileKey);
    // A source that no test loads, or a test file that has gone, may take coverage below a threshold.
    const affectsGate =
      edits.some(({ path, byTest }) => !byTest && isModuleFile(path)) &&
      measuredPackages(this.#project).some(({ gate }) => gate === 'judged');
    return {
      due: keys.length > 0 || affectsGate ? keys : undefined,
      changed: [...new Set((named.length > 0 ? named : causes).map(({ path }) => path))],
    };
  }

  async #run(plan: RunPlan, cause: RunCause): Promise<void> {
    const running = new Running(plan, {
      dependents: this.#dependents,
      tried: this.#tried,
      survey: () => this.#survey(),
    });
    this.#running = running;
    this.#records.take(plan.files);
    const host = { warm: this.#warm, accessed: running.accessed };
    const ended = this.options.run(plan, host, cause, running.cancel.signal).finally(() => {
      running.stopListening();
      this.#running = undefined;
      this.#wake();
    });
    const [result] = await Promise.all([ended, this.#cancelWhenStale(running)]);
    const end = Date.now() + 1;
    const results = resultsByKey(result.files, plan.options.cwd);
    const real = memoized(realPath);
    for (const file of plan.files) {
      const own = results.get(fileKey(file));
      if (running.cancel.signal.aborted && !own?.clean) this.#unfinished.add(fileKey(file));
      if (!file.omitPassed && !isPicked(file)) this.#records.noteFiltered(file, isPartial(own?.tests ?? []));
      this.#dependents.ran(file, running.usesOf(file).followLinks(real), own);
    }
    this.#watchInputs(running);
    this.#lastRun = running.finished(this.#lastRun.number + 1, end);
    // After two turns of the loop, the watcher has heard of the run's last writes.
    await nextTurn();
    await nextTurn();
  }

  /** Resolves when the run has ended or is cancelled. A short run that nothing disturbs does not wait for the imports. */
  async #cancelWhenStale(running: Running): Promise<void> {
    const timer = setInterval(() => this.#wake(), CHECK_MS);
    const isOn = () => this.#running === running && !running.cancel.signal.aborted;
    try {
      while (isOn()) {
        await this.#nextEvent();
        if (isOn()) await this.#quiet();
        if (!isOn()) return;
        this.#watchInputs(running);
        const changes = this.#disk.take();
        this.#heard.push(...changes);
        if (running.isStaleFor(changes)) running.cancel.abort('cancelled, as a file has changed');
      }
    } finally {
      clearInterval(timer);
    }
  }

  /** Reads what the files import and what they have used, and watches all that. */
  #watchInputs(running: Running): void {
    const imported = this.#dependents.update(shardFiles(this.#project), this.#project);
    const { used } = running;
    this.#disk.include({ ...used, paths: [...imported, ...used.paths] }, running.start);
  }
}
