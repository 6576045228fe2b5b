// The main thread's side of tests in worker threads: gives them the run's settings, and passes their journals on.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Worker } from 'node:worker_threads';
import type { Session } from '../execution/session.js';
import { openThreadChannel, THREADS_KEY, type ThreadMessage, type ThreadSettings, workerThreads } from './messages.js';
import { ThreadTests } from './thread-tests.js';

const FAILED_POINT = /^not ok \d/m;

export class ThreadRelay {
  #channel: ReturnType<typeof openThreadChannel> | undefined;
  /** The workers that the main thread has started, and the index of the file that did. By thread id. */
  readonly #started = new Map<number, { readonly worker: WeakRef<Worker>; readonly file: number }>();
  readonly #tests = new Map<number, ThreadTests>();
  readonly #hasSettings: boolean;

  constructor(private readonly session: Session) {
    const { settings, rootFolder } = session;
    const { forceExit, cloneValues, ...forTests } = settings;
    // Environment data must be set before a worker is made, and that takes 5 ms, so default settings are not sent.
    this.#hasSettings = rootFolder !== process.cwd() || Object.values(forTests).some((value) => value !== false);
    if (this.#hasSettings)
      workerThreads().setEnvironmentData(THREADS_KEY, { settings, rootFolder } satisfies ThreadSettings);
    subscribe('worker_threads', this.#onWorker);
  }

  /** Takes what the threads have sent, without waiting for the event loop. */
  receive(): void {
    this.#channel?.receive();
  }

  endAll(): void {
    this.receive();
    for (const thread of this.#tests.keys()) this.#end(thread);
  }

  stop(): void {
    unsubscribe('worker_threads', this.#onWorker);
    if (this.#hasSettings) workerThreads().setEnvironmentData(THREADS_KEY);
    this.#channel?.close();
    this.#channel = undefined;
  }

  readonly #onWorker = (message: unknown): void => {
    const { worker } = message as { worker: Worker };
    const file = this.session.fileOf(this.session.root);
    this.#channel ??= openThreadChannel((received) => this.#take(received));
    this.#started.set(worker.threadId, { worker: new WeakRef(worker), file });
    this.#watchOutput(worker, file);
  };

  /**
   * A worker with an `execArgv` of its own has no such harness. Its tests only print TAP and set its exit code. Either
   * alone could be anyone's, and both together fail the file.
   */
  #watchOutput(worker: Worker, file: number): void {
    const { stdout } = worker;
    const { push } = stdout;
    const message = 'a test failed in a worker thread with its own execArgv; see the TAP that the thread printed';
    let failed = false;
    const value: typeof push = (chunk, encoding) => {
      if (!failed && typeof chunk === 'string' && FAILED_POINT.test(chunk)) {
        failed = true;
        worker.once('exit', (code) => code === 0 || this.session.failFile(file, { message }));
      }
      return push.call(stdout, chunk, encoding);
    };
    Object.defineProperty(stdout, 'push', { value, configurable: true, writable: true });
  }

  #take({ thread, entries }: ThreadMessage): void {
    const { session } = this;
    let tests = this.#tests.get(thread);
    if (!tests) {
      const started = this.#started.get(thread);
      tests = new ThreadTests(session, started?.file ?? session.fileOf(session.root));
      this.#tests.set(thread, tests);
      if (started) this.#endWith(thread, started.worker.deref());
    }
    for (const entry of entries) tests.take(entry);
    session.journal.flush();
  }

  /** A thread that is terminated says nothing. The end of one that another worker started shows only at `endAll`. */
  #endWith(thread: number, worker: Worker | undefined): void {
    const end = (): void => {
      this.receive();
      this.#end(thread);
    };
    if (worker?.threadId === thread) worker.once('exit', end);
    else queueMicrotask(end);
  }

  #end(thread: number): void {
    this.#tests.get(thread)?.end();
    this.#tests.delete(thread);
    this.session.journal.flush();
  }
}
