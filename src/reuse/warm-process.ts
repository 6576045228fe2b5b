// Runs one test file in a warm process, from its start to what would have been the end of its own process.
import timers = require('node:timers');
import v8 = require('node:v8');

import type { Job } from '../channel/job.js';
import type { Release } from '../channel/journal.js';
import { isTsx } from '../common/loader-names.js';
import { state } from '../loader/state.js';
import type { ProcessArguments } from './command-line.js';
import { FirstLook, V8_FLAGS } from './first-look.js';
import { observeCalls } from './guard/calls.js';
import { Guard } from './guard/guard.js';
import { offBecauseOf } from './obstacles.js';
import type { MainModule } from './registry/main-module.js';
import { Module, type NodeImportMeta } from './registry/node.js';
import { Registry, type RegistryHost } from './registry/registry.js';

/** The harness of one test file. */
export interface FileHarness {
  /** The exports of `node:test`. */
  readonly api: unknown;
  /** Sets up the environment. Call it before the preloads. */
  prepare(): void;
  /** `loadFile` calls `began` once the preloads are over. */
  load(loadFile: (path: string, began: () => void) => unknown): void;
  /** Present for a file that is written in a dialect. */
  readonly evaluate: MainModule['evaluate'];
  hasTests(): boolean;
  /** Resolves when the file's own process would exit: its event loop has drained, or the exit is forced. */
  readonly ended: Promise<{ wasCutShort: boolean }>;
  release(): void;
}

/** What the entry point supplies from the folders that this one may not import. */
export interface WarmHost {
  startHarness(job: Job): FileHarness;
  /** Loads the exports of `node:test/reporters`. */
  reporters(): unknown;
  /** Objects of the harness that outlive a file and that a test can reach, by name. */
  shared: Record<string, object>;
  /** The module that sets up a worker thread. */
  threadPreload: string;
  /** Blocks until the runner sends a job. Null when it has no more. */
  nextJob(): Job | null;
  /** Fails the present file, outside its tests. */
  failFile(message: string): void;
  /** Gives the present job back. */
  release(release: Release): void;
}

const { nextTick, uptime } = process;
const { setImmediate } = timers;

/**
 * Raises what `load` throws or rejects with as an uncaught exception, as Node does for a main module. If a listener
 * swallows it, a file that has declared no test still fails, by the rejection of the result.
 */
function raising(load: () => Promise<void> | undefined, hasTests: () => boolean): Promise<void> | undefined {
  const raise = (error: unknown) =>
    new Promise<void>((resolve, reject) =>
      nextTick(() => {
        if (hasTests()) resolve();
        else reject(error);
        throw error;
      }),
    );
  try {
    return load()?.catch(raise);
  } catch (error) {
    return raise(error);
  }
}

/**
 * Runs the file's `exit` listeners while the harness still hears of errors and output. The second immediate comes
 * after the listeners' promises and before any timer or immediate that they set, which the guard is to find pending.
 */
function emitExit(): Promise<void> {
  setImmediate(() => {
    // A listener that calls `process.exit` must not set them all off again.
    process.prependListener('exit', () => process.removeAllListeners('exit'));
    process.emit('exit', Number(process.exitCode ?? 0));
  });
  return new Promise((resolve) => setImmediate(resolve));
}

/** After a pause this long, as between the runs of `--watch`, the project may have been edited. */
const PAUSE_SECONDS = 0.02;

export interface WarmSetup {
  commandLine: ProcessArguments;
  meta: NodeImportMeta;
  /** Gives the job back and ends the process. */
  leave(release: Release): never;
}

export class WarmProcess {
  readonly #host: WarmHost;
  readonly #commandLine: ProcessArguments;
  readonly #registry: Registry;
  readonly #guard: Guard;
  readonly #firstLook = new FirstLook();
  #harness: FileHarness | undefined;
  /** When the last file ended, in seconds of uptime. */
  #idleSince: number | undefined;
  #hasSetV8Flags = false;

  constructor(host: WarmHost, { commandLine, meta, leave }: WarmSetup) {
    this.#host = host;
    this.#commandLine = commandLine;
    const api = () => this.#harness?.api;
    const reporters = () => this.#guard.share(host.reporters(), 'node:test/reporters');
    const registryHost: RegistryHost = {
      provided: { 'node:test': api, 'tsr-tap': api, 'node:test/reporters': reporters },
      beforeBuiltin: (id) => this.#guard.beforeBuiltin(id),
      beforeModule: (path, code) => this.#guard.beforeModule(path, code),
      loadOwn: (_, load) => this.#guard.loadOwn(load),
      abandon(culprit, cause) {
        if (culprit === 'preload') return leave({ declined: offBecauseOf(`a preload that needs ${cause}`) });
        return leave(culprit === 'file' ? { handOver: cause } : { handOver: cause, once: true });
      },
    };
    this.#registry = new Registry(registryHost, meta);
    observeCalls(v8, 'setFlagsFromString', () => {
      this.#hasSetV8Flags = true;
      this.#registry.forgetCode();
    });
    observeCalls(process, 'reallyExit', () => {
      if (this.#harness) this.#checkModules();
    });
    state.restoreAfterEachFile = (object, label) => this.#guard.share(object, label);
    // Last, so that all that the process sets up for itself is part of its clean state.
    this.#guard = new Guard([Module._cache, Module._pathCache], (cause) => this.#registry.handOver(cause));
    for (const [name, object] of Object.entries(host.shared)) this.#guard.share(object, name);
  }

  async run(job: Job, usesTsx: boolean): Promise<Release> {
    const isPreloaded = (specifier: string) => !isTsx(specifier);
    const main: MainModule = {
      path: job.files[0]?.path ?? '',
      cwd: job.cwd,
      requires: job.requires.filter(isPreloaded),
      imports: job.imports.filter(isPreloaded),
    };
    const stale = this.#whyStale(main.path);
    if (stale) return { stale };
    this.#registry.renew(usesTsx);
    // The file starts in a callback, not in a microtask, so its next ticks run before its promises, as in a new process.
    const harness = await new Promise<FileHarness>((resolve) => setImmediate(() => resolve(this.#start(job, main))));
    const { wasCutShort } = await harness.ended;
    this.#guard.stopTimers();
    await emitExit();
    const exitCode = Number(process.exitCode ?? 0) & 0xff;
    try {
      harness.release();
    } catch {
      // The file has broken a built-in function that the harness needs.
      this.#guard.restoreObjects();
      harness.release();
    }
    this.#registry.removeHooks();
    const leak = await this.#guard.check(job.workers, wasCutShort);
    this.#harness = undefined;
    const change = this.#checkModules();
    this.#idleSince = uptime();
    const { staleness, handedOverFor } = this.#registry;
    const ownProcess = staleness.doubt ?? handedOverFor ?? (this.#hasSetV8Flags ? V8_FLAGS : undefined);
    return ownProcess
      ? { exitCode, retire: ownProcess, needsOwnProcess: true }
      : { exitCode, retire: leak ?? change ?? null };
  }

  /** Why the file should go to a new process. */
  #whyStale(path: string): string | undefined {
    if (this.#idleSince === undefined) return undefined;
    if (uptime() - this.#idleSince > PAUSE_SECONDS) {
      this.#firstLook.forget();
      const edited = this.#registry.revalidate() ?? this.#guard.revalidate();
      if (edited) return edited;
    }
    return this.#firstLook.whyNewProcess(path, this.#guard.hasWarned());
  }

  /**
   * Fails a file that may have been given the wrong modules, since its passes prove nothing. Returns why no further file
   * can be sure of the right ones.
   */
  #checkModules(): string | undefined {
    const { staleness } = this.#registry;
    const change = staleness.change();
    if (staleness.doubt) {
      const cause = `${staleness.doubt}, which Node had read for an earlier file`;
      this.#host.failFile(
        `the file may have got the wrong modules, because of ${cause}, and will get a process of its own next time`,
      );
    }
    return change;
  }

  #start(job: Job, main: MainModule): FileHarness {
    const harness = this.#host.startHarness(job);
    this.#harness = harness;
    this.#commandLine.show(job, main.path);
    const { evaluate, hasTests } = harness;
    harness.load((_path, began) => {
      harness.prepare();
      return raising(() => this.#registry.main.load({ ...main, began, evaluate }), hasTests);
    });
    return harness;
  }
}
