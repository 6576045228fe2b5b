// Follows the evaluation of a job's files, and tells the runner: no file passes that is not known to have loaded.
import { executionAsyncId } from 'node:async_hooks';
import type { MainWatcher } from '../../loader/main.js';
import { codeFailure, type Failure } from '../errors/failure.js';
import type { Session } from '../execution/session.js';
import { isPromise } from '../originals.js';

/** Calls `began` once any preloads are over, before it evaluates the file. */
export type FileLoader = (path: string, began: () => void) => unknown;

export class LoadProgress {
  /** Resolves when every file has been evaluated, whether it returned or threw. */
  readonly loaded: Promise<void>;
  #resolve!: () => void;
  #loadedFiles = 0;
  #main: MainWatcher | undefined;
  #inLoadEach = false;
  #awaited = false;
  #swallowed: Failure | undefined;

  constructor(private readonly session: Session) {
    this.loaded = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  get #allLoaded(): boolean {
    return this.#loadedFiles === this.session.files.length;
  }

  /** For a job's one file that Node loads as its main module. */
  follow(main: MainWatcher): void {
    this.#main = main;
    void main.loaded().then(() => {
      this.#markLoaded(0);
      this.#resolve();
    });
  }

  /** The preloads are over, and the file's own evaluation begins. */
  markBegun(index: number): void {
    this.session.journal.fact({ type: 'began', index });
    this.session.journal.flush();
  }

  async loadEach(loadFile: FileLoader): Promise<void> {
    const { session } = this;
    this.#inLoadEach = true;
    for (const [index, { path }] of session.files.entries()) {
      session.beginLoading(index);
      session.journal.flush();
      try {
        const loading = loadFile(path, () => this.markBegun(index));
        // The file's own ticks come before the next line, and one of them may exit.
        if (!isPromise(loading)) this.#markLoaded(index);
        await loading;
      } catch (thrown) {
        session.blame(session.root, codeFailure(thrown), index);
      }
      this.#markLoaded(index);
    }
    this.#inLoadEach = false;
    session.barrier.open();
    this.#resolve();
  }

  /** Says whether the tests so far are over. No timeout of theirs runs then, so the runner times a top-level `await`. */
  setAwaited(testsAreOver: boolean): void {
    const awaited = testsAreOver && !this.#allLoaded;
    if (awaited !== this.#awaited) this.session.journal.fact({ type: 'loading', loading: awaited });
    this.#awaited = awaited;
  }

  /** Call it when the event loop has drained. For a main module, Node has an exit code that says the same. */
  failIfUnsettled(): void {
    if (!this.#inLoadEach) return;
    this.#inLoadEach = false;
    const thrown = 'the file never finished loading: a top-level await is still pending';
    this.session.blame(this.session.root, { type: 'neverSettled', thrown });
  }

  /**
   * Node raises the error that ends a file's evaluation as uncaught, where a logger's listener can swallow it. That of an
   * ES module comes as a rejection, and that of CommonJS from outside any timer or tick.
   */
  noteHandled(thrown: unknown, origin: NodeJS.UncaughtExceptionOrigin): void {
    const endsLoading = !this.#allLoaded && (origin === 'unhandledRejection' || executionAsyncId() <= 1);
    if (endsLoading) this.#swallowed ??= codeFailure(thrown);
  }

  /** Call it at the exit, which may come before `loaded` has resolved. Returns whether every file has loaded. */
  catchUp(): boolean {
    if (this.#swallowed && !this.session.hasTests) this.session.blame(this.session.root, this.#swallowed);
    if (this.#main?.hasEnded()) this.#markLoaded(0);
    return this.#allLoaded;
  }

  #markLoaded(index: number): void {
    if (index < this.#loadedFiles) return;
    this.#loadedFiles = index + 1;
    this.session.journal.fact({ type: 'loaded', index });
    this.setAwaited(this.#awaited);
    this.session.journal.flush();
  }
}
