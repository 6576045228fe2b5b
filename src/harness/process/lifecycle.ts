// Ties a session to its process or thread: uncaught errors, output, the root's `after` hooks, a drained event loop and
// the exit.
import { FILE_ID, type StreamName } from '../../channel/journal.js';
import { createContext } from '../api/context.js';
import { admit } from '../execution/admit.js';
import { closeFileScopes, hasUnclosedFileScopes } from '../execution/file-scope.js';
import { runCleanUp } from '../execution/hooks.js';
import { Queue } from '../execution/queue.js';
import { Session, type SessionOptions, type SessionOwner } from '../execution/session.js';
import { setImmediate } from '../originals.js';
import { closeSuitesAtExit } from './exit-from-hook.js';
import { setOutputSink } from './output.js';
import { StallWatch } from './stall.js';
import { assignUncaught, reportFatal } from './uncaught.js';

/** What differs between a process under the runner, one without, and a worker thread. */
export interface LifecycleHost {
  /** Resolves when the test files have been evaluated. */
  loaded(): Promise<unknown>;
  /** How long a test without a timeout may wait on unreferenced timers and handles alone. */
  readonly patienceMs: number;
  /** A top-level test or a root hook is being declared. */
  declaring?(): void;
  /** Before any test or hook, an uncaught error goes to a listener of the file's own. */
  handledByFile?(thrown: unknown, origin: NodeJS.UncaughtExceptionOrigin): void;
  /** The tests so far have ended. The root's `after` hooks follow once the files have loaded. */
  testsEnded?(): void;
  /** All tests and root hooks so far are over. */
  idle?(): void;
  /** Takes the last results of worker threads, which cannot outlive the event loop. */
  endThreads?(): void;
  /** The event loop has drained with nothing left to do. */
  drained?(): void;
  /** The process is exiting. `finished` says that it leaves no test or hook unfinished. */
  exiting?(finished: boolean): void;
}

/** For `loaded` where nothing tells of it: a turn of the loop lets a module go on after an `await test()`. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export class Lifecycle implements SessionOwner {
  readonly session: Session;
  readonly createContext = createContext;
  readonly #stall: StallWatch;
  #hasDeclared = false;
  #idle = false;
  #awaitsLoading = false;
  #crashing = false;
  #cleaning: Promise<void> | undefined;

  constructor(
    options: SessionOptions,
    private readonly host: LifecycleHost,
  ) {
    this.session = new Session(options, this);
    this.#stall = new StallWatch(this.session, host.patienceMs);
  }

  /** Starts to listen to the process. */
  attach(): void {
    setOutputSink((stream, text) => this.#print(stream, text));
    process.on('uncaughtExceptionMonitor', (thrown, origin) => {
      this.#crashing ||= reportFatal(this.session, thrown);
      if (!this.#crashing && !this.#hasDeclared) this.host.handledByFile?.(thrown, origin);
    });
    process.on('beforeExit', () => this.#beforeExit());
    process.on('exit', (code) => this.#exit(code));
  }

  /** Gives back the output and the root's mocks, for the next file. */
  release(): void {
    setOutputSink(undefined);
    this.session.root.restoreMocks();
  }

  /** Until a file declares something it is a plain script, which an uncaught error ends as usual. */
  declaring(): void {
    this.host.declaring?.();
    this.#idle = false;
    if (this.#hasDeclared) return;
    this.#hasDeclared = true;
    for (const type of ['uncaughtException', 'unhandledRejection'] as const) {
      process.on(type, (thrown: unknown) => assignUncaught(this.session, { type, thrown }));
    }
  }

  testsEnded(): void {
    if (this.session.busy) return;
    this.host.testsEnded?.();
    if (this.#awaitsLoading) return;
    this.#awaitsLoading = true;
    void this.host.loaded().then(() => {
      this.#awaitsLoading = false;
      return this.#finish();
    });
  }

  /** Cancels the tests that are running, and resolves when they and the root have cleaned up. */
  async interrupt(reason: string): Promise<void> {
    const failure = this.session.stop(reason);
    await Queue.of(this.session.root)?.cancel(failure);
    await this.session.dialect?.ended;
    await this.#cleanUp();
  }

  /** Tells the host that nothing of the harness's is running, if that is so. */
  reportIdle(): void {
    if (this.session.busy || this.#idle) return;
    this.#idle = true;
    this.host.idle?.();
  }

  #print(stream: StreamName, text: string): void {
    const { session } = this;
    const step = session.currentStep;
    const test = step?.scope.test;
    // A suite's body runs before the journal has heard of the suite.
    const known = test && !test.reported && (!test.suite || step.source.hook);
    if (!known) session.enterFile(session.fileOf(session.root));
    session.journal.fact({ type: 'print', id: known ? test.id : FILE_ID, stream, text });
    session.journal.flush();
  }

  #cleanUp(): Promise<void> {
    const { session } = this;
    this.#cleaning ??= (async () => {
      await session.root.hooks.started;
      await closeFileScopes(session);
      await runCleanUp(session, session.root);
      this.#cleaning = undefined;
    })();
    return this.#cleaning;
  }

  /** The root's `after` hooks do not wait for the loop to drain, as they may have to close what keeps it alive. */
  async #finish(): Promise<void> {
    if (this.session.busy) return;
    await this.#cleanUp();
    this.reportIdle();
  }

  #beforeExit(): void {
    const { session } = this;
    if (session.steps.size === 0) this.host.endThreads?.();
    if (session.barrier.held && session.busy) session.barrier.open();
    else if (session.steps.size > 0) {
      this.#stall.check();
      return;
    } else if (this.#hasDeclared && (!this.#idle || session.root.hooks.hasCleanup) && !session.busy)
      void this.#finish();
    else {
      this.host.drained?.();
      return;
    }
    // `beforeExit` is emitted again only after another turn of the loop.
    setImmediate(() => {});
  }

  #exit(code: unknown): void {
    const { session } = this;
    this.host.endThreads?.();
    // The root's last `after` hook may still be running: it often exits from a callback, as of `server.close`.
    const hasWork = session.busy || (session.hasTests && session.root.hooks.hasCleanup);
    const inFixtures = hasUnclosedFileScopes(session);
    const finished = !inFixtures && (!hasWork || (code === 0 && !this.#crashing && closeSuitesAtExit(session)));
    if (!finished) {
      const what = session.busy ? 'the tests had' : `the file's ${inFixtures ? 'fixtures' : 'hooks'} had`;
      // Tests that still wait at the start barrier must be heard of, or the file would look complete.
      admit(session, session.root);
      if (!this.#crashing) {
        const thrown = new Error(`process.exit(${code}) was called before ${what} ended`);
        const error = { ...session.describe({ type: 'processEnded', thrown }), name: undefined };
        session.journal.fact({ type: 'exit', error });
      }
    }
    session.tellSnapshots();
    this.host.exiting?.(finished && !this.#crashing);
    session.journal.flush();
  }
}
