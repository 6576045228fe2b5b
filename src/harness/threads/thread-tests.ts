// The tests of one worker thread, as the main thread sees them: they become top-level tests of the file that started it.
import { FILE_ID, type Result } from '../../channel/journal.js';
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';
import type { Session } from '../execution/session.js';
import type { JournalEntry } from './messages.js';

interface OpenTest {
  /** In the main thread's journal. */
  readonly id: number;
  readonly location: string;
  readonly topLevel: boolean;
}

/** Negative, to differ from those of the main thread's own steps. */
let lastDeadlineId = 0;

export class ThreadTests {
  /** Both by the thread's own ids. */
  readonly #open = new Map<number, OpenTest>();
  readonly #deadlines = new Map<number, number>();
  #cause: ErrorDiagnostics | undefined;

  constructor(
    private readonly session: Session,
    private readonly file: number,
  ) {}

  take(entry: JournalEntry): void {
    const { session } = this;
    const { journal } = session;
    switch (entry.type) {
      case 'declare':
        this.#declare(entry);
        break;
      case 'start':
      case 'retry':
        journal.fact({ type: entry.type, id: this.#idOf(entry.id) });
        break;
      case 'drop':
        journal.fact({ type: 'drop', id: this.#idOf(entry.id) });
        this.#close(entry.id);
        break;
      case 'result':
        this.#report(entry.result);
        break;
      case 'deadline':
        this.#deadlines.set(entry.step, --lastDeadlineId);
        journal.fact({ ...entry, step: lastDeadlineId, id: this.#idOf(entry.id) });
        break;
      case 'met':
        this.#meet(entry.step);
        break;
      case 'note':
      case 'snapshots':
        session.enterFile(this.file);
        journal.fact(entry);
        break;
      case 'bail':
        session.bail();
        break;
      case 'exit':
        this.#cause = entry.error;
        break;
    }
  }

  /** The thread has ended, or is about to with the process. Fails the tests that have no result. */
  end(): void {
    for (const step of this.#deadlines.keys()) this.#meet(step);
    const error = this.#cause ?? { message: 'its worker thread ended before this did', failureType: 'processEnded' };
    for (const [id, { location }] of [...this.#open].reverse()) {
      this.#report({ id, ok: false, diagnostics: { location: location || undefined, ...error } });
    }
  }

  #idOf(id: number): number {
    return this.#open.get(id)?.id ?? FILE_ID;
  }

  #declare(fact: Extract<JournalEntry, { type: 'declare' }>): void {
    const { session, file } = this;
    const { name, location, filtered } = fact;
    const topLevel = fact.parent === FILE_ID;
    // Its parent is a suite that a filter has left out, and that is closed already.
    if (!topLevel && !this.#open.has(fact.parent)) return;
    const id = session.nextId();
    const { children } = session.root;
    if (topLevel) {
      session.owner.declaring();
      session.enterFile(file);
      session.noteThreads();
    }
    const occurrence = topLevel ? children.countNamesake(name, file) : fact.occurrence;
    session.journal.fact({ ...fact, id, parent: this.#idOf(fact.parent), occurrence });
    if (topLevel) children.expectOne();
    this.#open.set(fact.id, { id, location, topLevel });
    if (filtered) this.#close(fact.id);
  }

  #report(result: Result): void {
    const { session } = this;
    if (result.id === FILE_ID) {
      session.failFile(this.file, result.diagnostics as ErrorDiagnostics);
      return;
    }
    session.journal.result({ ...result, id: this.#idOf(result.id) });
    // The test that starts the thread may pass, and a rerun that left that one out would never get to this one.
    if (!result.ok && !result.directive && this.#open.get(result.id)?.topLevel) {
      session.enterFile(this.file);
      session.journal.fact({ type: 'rerunWhole' });
    }
    this.#close(result.id);
  }

  #close(id: number): void {
    const topLevel = this.#open.get(id)?.topLevel;
    this.#open.delete(id);
    if (!topLevel) return;
    this.session.root.children.finishOne(false);
    this.session.owner.testsEnded();
  }

  #meet(step: number): void {
    this.session.journal.fact({ type: 'met', step: this.#deadlines.get(step) ?? 0 });
    this.#deadlines.delete(step);
  }
}
