// Sees one job through in a test process: passes its journal to the files' reports, and ends it when it will not end.

import type { Access } from '../channel/access-log.js';
import type { Job } from '../channel/job.js';
import { FILE_ID, isTestFact, type ProcessFact, type Release, type TestFact } from '../channel/journal.js';
import type { ErrorDiagnostics } from '../tap/diagnostics.js';
import type { FileReport } from './file/report.js';
import { CLEANUP_GRACE_MS, type ProcessEnd, STOPPED } from './processes/ending.js';
import type { Exit } from './processes/groups.js';
import type { TestProcess } from './processes/test-process.js';
import { type Deadline, deadline } from './processes/timers.js';
import { HeldFailures } from './snapshots/held-failures.js';
import { Watchdog } from './watchdog.js';

/** One for each file of the job. */
export type Reports = [FileReport, ...FileReport[]];

export interface Supervision {
  /** Aborts when the run is stopped. */
  readonly stop: AbortSignal;
  /** A flag opens the process's inspector, and it may be waiting for a debugger. */
  readonly debugging: boolean;
  accessed(access: Access): void;
  bail(): void;
  warn(message: string): void;
}

export interface JobEnd {
  readonly ending: ProcessEnd;
  /** The file that was running at the end. */
  readonly lastRunning: FileReport;
  /** Set when a warm process ended the job itself. */
  readonly release?: Release;
}

class Supervisor {
  readonly #watchdog: Watchdog;
  readonly #failures: HeldFailures;
  readonly #known: { -readonly [Key in keyof ProcessEnd]?: ProcessEnd[Key] } = {};
  /** The file that the journal's facts at the file's level belong to. */
  #current: FileReport;
  /** The file that last loaded or started a test. */
  #running: FileReport;
  #bailed = false;
  #killed = false;
  /** The time that the process has to clean up once the run is stopped. */
  #grace: Deadline | undefined;
  #finish: (exit: Exit, release?: Release) => void = () => {};

  constructor(
    private readonly testProcess: TestProcess,
    private readonly job: Job,
    private readonly reports: Reports,
    private readonly supervision: Supervision,
  ) {
    [this.#current] = reports;
    [this.#running] = reports;
    this.#failures = new HeldFailures(job);
    this.#watchdog = new Watchdog(job, (cause) => {
      if (!supervision.debugging && !testProcess.debugger.attached) this.#kill(cause);
    });
  }

  run(): Promise<JobEnd> {
    const { stop, debugging } = this.supervision;
    const onStop = (): void => this.#stop();
    stop.addEventListener('abort', onStop);
    return new Promise<JobEnd>((resolve) => {
      this.#finish = (exit, release) =>
        resolve({ ending: { ...this.#known, ...exit }, lastRunning: this.#running, release });
      this.testProcess.start(this.job, {
        fact: (fact) => (isTestFact(fact) ? this.#testFact(fact) : this.#processFact(fact)),
        result: (result) => this.#failures.pass(result, this.#ownerOf(result.id)),
        raw: (stream, chunk) => {
          this.#watchdog.printed();
          // The user needs the inspector's address now, while the process waits for a debugger.
          if (debugging && stream === 'stderr') process.stderr.write(chunk);
          else this.#running.raw(stream, chunk);
        },
        damaged: (cause) =>
          this.#kill({ message: `the results could not be read: ${cause}`, failureType: 'invalidStream' }),
      });
      if (stop.aborted) {
        this.#known.stopped = true;
        this.#kill(STOPPED);
      }
      void this.testProcess.exited.then(this.#finish);
    }).finally(() => {
      this.#failures.release();
      stop.removeEventListener('abort', onStop);
      this.#watchdog.stop();
      this.#grace?.clear();
      this.testProcess.rest();
    });
  }

  #ownerOf(id: number): FileReport {
    return (id !== FILE_ID && this.reports.find((report) => report.has(id))) || this.#current;
  }

  #testFact(fact: TestFact): void {
    const owner = this.#ownerOf(fact.type === 'note' ? FILE_ID : fact.type === 'declare' ? fact.parent : fact.id);
    if (fact.type === 'print') this.#watchdog.printed();
    else if (fact.type === 'start') {
      this.#running = owner;
      // No `idle` fact announces a test that was declared before the previous one ended.
      this.#watchdog.setAwaiting(false);
    }
    owner.fact(fact);
  }

  #processFact(fact: ProcessFact): void {
    const watchdog = this.#watchdog;
    switch (fact.type) {
      case 'file':
        this.#current = this.reports[fact.index] ?? this.#current;
        break;
      case 'began':
        this.#running = this.reports[fact.index] ?? this.#current;
        this.#running.reach('began');
        break;
      case 'deadline':
        watchdog.stepBegan(fact);
        break;
      case 'met':
        watchdog.stepEnded(fact.step);
        break;
      case 'loading':
        watchdog.setAwaiting(fact.loading);
        break;
      case 'loaded':
        (this.reports[fact.index] ?? this.#current).reach('loaded');
        break;
      case 'finished':
        for (const report of this.reports) report.reach('idle');
        break;
      case 'rerunWhole':
        this.#running.mustRerunWhole = true;
        break;
      case 'nodeRunner':
        this.#current.output.noteNodeRunner();
        break;
      case 'loadCost':
        this.#current.noteLoadCost(fact.cpuMs);
        break;
      case 'idle':
        this.#setIdle(fact.idle);
        break;
      case 'held':
        watchdog.openHandles = fact.by;
        if (!watchdog.hasTests) break;
        this.#running.fact({ type: 'note', text: `the tests had ended, and the process was held by ${fact.by}` });
        this.supervision.warn(
          `the tests of ${this.#running.run.file.name} have ended, and its process is held by ${fact.by}`,
        );
        break;
      case 'exit':
        this.#known.cause ??= fact.error;
        break;
      case 'access':
        this.supervision.accessed(fact.access);
        break;
      case 'snapshots':
        for (const { run } of this.reports) run.snapshots = [...(run.snapshots ?? []), fact.findings];
        this.#failures.moveBy(fact.findings);
        break;
      case 'bail':
        this.#bailed = true;
        this.supervision.bail();
        break;
      case 'release':
        // Output that it wrote to descriptors 1 and 2 before the release is read in this same turn of the loop.
        setImmediate(
          this.#finish,
          { code: 'exitCode' in fact.release ? fact.release.exitCode : 0, signal: null },
          fact.release,
        );
        break;
    }
  }

  #setIdle(idle: boolean): void {
    this.#watchdog.setIdle(idle);
    // The process is still running, so the `exit` fact came from a test that called `process.emit('exit')`.
    if (!this.#killed && this.#known.cause?.failureType === 'processEnded') this.#known.cause = undefined;
    // In a shared process, this is told once for all its files, and does not say which of them has the tests.
    if (!idle && !this.job.shared) this.#current.noteTests();
    else for (const report of this.reports) report.reach(idle ? 'idle' : 'busy');
  }

  #stop(): void {
    // A file that bailed is already cleaning up, and one whose tests are over has nothing to cancel.
    this.#known.stopped = !this.#bailed && !(this.#watchdog.hasTests && this.#watchdog.idle);
    if (!this.#bailed) this.testProcess.interrupt();
    this.#grace = deadline(this.#bailed ? this.job.exitTimeout : CLEANUP_GRACE_MS, () => this.#kill(STOPPED));
  }

  #kill(cause: ErrorDiagnostics): void {
    if (!this.#killed) this.#known.cause = cause;
    this.#killed = true;
    this.testProcess.kill();
  }
}

export const supervise = (...given: ConstructorParameters<typeof Supervisor>): Promise<JobEnd> =>
  new Supervisor(...given).run();
