// The harness for one job from the runner, and the facts by which the runner judges and times the process.
import { AccessLog } from '../channel/access-log.js';
import { INTERRUPT_SIGNAL, type Job } from '../channel/job.js';
import type { Journal, ProcessFact } from '../channel/journal.js';
import { saveCompiledCode } from '../common/code-cache.js';
import { attempt } from '../common/errors.js';
import { closeIdleConnections, watchConnections } from '../common/idle-connections.js';
import { MAX_DELAY } from '../common/limits.js';
import type { MainWatcher } from '../loader/main.js';
import { createApi } from './api/api.js';
import type { Teardown } from './environment/environment.js';
import { prepareProcess } from './environment/prepare.js';
import { codeFailure } from './errors/failure.js';
import { collectAndRun, type Dialect } from './execution/dialect.js';
import type { Session } from './execution/session.js';
import { clearTimeout, exit, setImmediate, setTimeout } from './originals.js';
import { Lifecycle } from './process/lifecycle.js';
import { type FileLoader, LoadProgress } from './process/load-progress.js';
import { isNodeRunnerActive } from './process/node-runner.js';
import { OpenHandles } from './process/open-handles.js';
import { ThreadRelay } from './threads/relay.js';
import type { Api } from './types/api.js';

/** After this long, a process that outstays its tests says what holds it. */
const LINGER_MS = 2000;

/** Time for the last response to be read, after which its connection is idle. */
const LAST_RESPONSE_MS = 10;

export class SupervisedHarness<RunFunction> {
  readonly api: Api<RunFunction>;
  readonly #session: Session;
  readonly #lifecycle: Lifecycle;
  readonly #progress: LoadProgress;
  readonly #threads: ThreadRelay;
  readonly #accesses: AccessLog | undefined;
  readonly #openHandles = new OpenHandles();
  #teardown: Teardown | undefined;
  #toldIdle: boolean | undefined;
  #lingering: NodeJS.Timeout | undefined;
  #closingConnections: NodeJS.Timeout | undefined;
  #onEnded: ((ending: { wasCutShort: boolean }) => void) | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly job: Job,
    run: RunFunction,
  ) {
    const { files, root, settings, exitTimeout } = job;
    this.#accesses = job.observed && new AccessLog(job.observed, (access) => this.#tell({ type: 'access', access }));
    this.#lifecycle = new Lifecycle(
      { journal, settings, files, rootFolder: root, honoursOnly: job.shared || files[0]?.honoursOnly === true },
      {
        patienceMs: exitTimeout,
        loaded: () => this.#progress.loaded,
        declaring: () => this.#declaring(),
        handledByFile: (thrown, origin) => this.#progress.noteHandled(thrown, origin),
        testsEnded: () => this.#progress.setAwaited(true),
        idle: () => this.#idle(),
        endThreads: () => this.#threads.endAll(),
        drained: () => this.#drained(),
        exiting: (finished) => this.#exiting(finished),
      },
    );
    this.#session = this.#lifecycle.session;
    this.#progress = new LoadProgress(this.#session);
    this.#threads = new ThreadRelay(this.#session);
    this.#lifecycle.attach();
    watchConnections();
    if (process.platform !== 'win32') process.on(INTERRUPT_SIGNAL, () => void this.#interrupt());
    this.#afterLinger(() => this.#finishScript());
    this.#session.enterFile(0);
    this.api = createApi(() => this.#session, run);
  }

  /** Sets up the job's environment. Call it once the loader is installed, and before the user's preloads. */
  prepare(): void {
    this.#teardown = prepareProcess(this.job);
  }

  /** Loads each of the job's files in turn. An error of one fails that file. */
  load(loadFile: FileLoader): void {
    const { barrier } = this.#session;
    let patience: NodeJS.Timeout | undefined;
    if (this.job.shared) {
      // As in Node, files that share a process are all loaded before the first test, so `only` and root hooks span them.
      barrier.hold();
      // A file that stays in a top-level await may be waiting for what its tests do.
      patience = setTimeout(() => barrier.open(), Math.min(this.job.exitTimeout, MAX_DELAY)).unref();
    }
    const loading = this.#progress.loadEach((path, began) => {
      patience?.refresh();
      return loadFile(path, began);
    });
    void loading.then(() => clearTimeout(patience?.ref()));
    // `beforeExit` is emitted only after a turn of the loop.
    setImmediate(() => {});
  }

  /** For `load`: has a dialect load the file and declare its tests. */
  loaderFor(dialect: Dialect): (path: string) => Promise<void> {
    return (path) => collectAndRun(this.#session, dialect(this.#session, this.job, path));
  }

  /** In place of `load`, when Node loads the file as its main module. Returns what to call once the preloads are over. */
  follow(main: MainWatcher): () => void {
    this.#progress.follow(main);
    return () => this.#progress.markBegun(0);
  }

  /** For a process that goes on: resolves when it would have exited, with its loop drained or by force. */
  get ended(): Promise<{ wasCutShort: boolean }> {
    return new Promise((resolve) => {
      this.#onEnded = resolve;
    });
  }

  /** Call it after `ended`. Takes the harness down, except for its listeners, which are removed with the file's. */
  release(): void {
    this.#accesses?.stop();
    this.#stopLingering();
    this.#openHandles.stop();
    this.#threads.stop();
    this.#lifecycle.release();
    this.api.mock.reset();
    void this.#teardown?.();
  }

  /** A script without tests has no end but its exit. Once it has loaded, the runner gives it as long as it keeps printing. */
  async #finishScript(): Promise<void> {
    const session = this.#session;
    if (session.hasTests) return;
    await this.#progress.loaded;
    await session.root.hooks.started;
    // The root's `after` hooks wait, as tests may still be declared.
    if (!session.hasTests) this.#lifecycle.reportIdle();
  }

  #declaring(): void {
    // Hooks alone do not show that tests will follow.
    if (!this.#session.hasTests) return;
    this.#progress.setAwaited(false);
    this.#tellIdle(false);
    if (this.#lingering) this.#stopLingering();
  }

  #idle(): void {
    const session = this.#session;
    this.#tellIdle(true);
    // A turn later, so that a rejection that the last test left unhandled is still heard of.
    if (session.dialect || (session.hasTests && this.#mustNotLinger)) setImmediate(() => this.#forceExit());
    else {
      this.#reportLingering();
      this.#closingConnections = setTimeout(() => attempt(closeIdleConnections), LAST_RESPONSE_MS).unref();
    }
  }

  /** A listing and a bail leave out tests and hooks, and those may be what closes the file's servers. */
  get #mustNotLinger(): boolean {
    const { forceExit, list } = this.job.settings;
    return Boolean(forceExit || list || this.#session.stopped);
  }

  #forceExit(): void {
    this.#threads.receive();
    if (this.#session.busy) return;
    if (this.#session.dialect) this.#progress.failIfUnsettled();
    if (this.#session.stopped) exit();
    if (!isNodeRunnerActive()) {
      if (!this.#onEnded) exit();
      this.#onEnded?.({ wasCutShort: true });
      return;
    }
    const text = "the exit is not forced, as some tests reached Node's own runner, which reports them at the end";
    this.journal.fact({ type: 'note', text });
    this.#reportLingering();
  }

  #reportLingering(): void {
    this.#afterLinger(() => this.#tell({ type: 'held', by: this.#openHandles.describe(this.job.root) }));
  }

  #drained(): void {
    this.#progress.failIfUnsettled();
    // A script may have removed the `exit` listeners, and this is then the only sign that it finished.
    this.#accesses?.noteNativeReaders();
    if (!this.#session.busy) this.#tellIdle(true);
    if (this.#onEnded) endUnlessRevived(() => this.#onEnded?.({ wasCutShort: false }));
  }

  #exiting(finished: boolean): void {
    const session = this.#session;
    const loaded = this.#progress.catchUp();
    if (finished && loaded && !session.stopped) {
      for (const file of session.files.keys()) {
        const missed = session.lineFilter?.missesOf(file);
        if (missed) session.blame(session.root, codeFailure(missed), file);
      }
    }
    this.#accesses?.noteNativeReaders();
    if (finished) this.#tell({ type: 'finished' });
    if (!this.#onEnded) saveCompiledCode();
  }

  async #interrupt(): Promise<void> {
    await this.#lifecycle.interrupt('the run was stopped while this was running');
    exit();
  }

  #tellIdle(idle: boolean): void {
    if (idle !== this.#toldIdle) this.#tell({ type: 'idle', idle });
    this.#toldIdle = idle;
  }

  #tell(fact: ProcessFact): void {
    this.journal.fact(fact);
    this.journal.flush();
  }

  #afterLinger(then: () => void): void {
    this.#stopLingering();
    this.#lingering = setTimeout(then, Math.min(LINGER_MS, this.job.exitTimeout / 2)).unref();
  }

  #stopLingering(): void {
    // See `Step.disarm` for the `ref`.
    clearTimeout(this.#lingering?.ref());
    clearTimeout(this.#closingConnections?.ref());
    this.#lingering = this.#closingConnections = undefined;
  }
}

export const startSupervised = <RunFunction>(journal: Journal, job: Job, run: RunFunction) =>
  new SupervisedHarness(journal, job, run);

/** The file's own `beforeExit` listeners come after ours, and may give the loop more to do. */
function endUnlessRevived(end: () => void): void {
  if (process.listenerCount('beforeExit') === 1) {
    end();
    return;
  }
  const before = process.getActiveResourcesInfo().length;
  queueMicrotask(() => process.nextTick(() => process.getActiveResourcesInfo().length > before || end()));
}
