// Starts the children of a scope in order, within its concurrency, and reports their results.
import type { Result } from '../../channel/journal.js';
import type { Failure } from '../errors/failure.js';
import type { Scope, Test } from '../tree/scope.js';
import type { Session } from './session.js';

/** A child that has started. `scope` is its current attempt. */
export interface RunningTest {
  scope?: Scope;
  cancelled?: Failure;
}

type RunChild = (session: Session, test: Test, running: RunningTest) => Promise<Result>;

const queues = new WeakMap<Scope, Queue>();

export class Queue {
  readonly #waiting: (Test | undefined)[] = [];
  #next = 0;
  /** That of the child that started last. */
  #lastConcurrency = 1;
  readonly #running = new Set<RunningTest>();
  #cancelled: Failure | undefined;
  readonly #onDrained: (() => void)[] = [];

  /** A scope has a queue once it has admitted children. */
  static of(scope: Scope): Queue | undefined {
    return queues.get(scope);
  }

  constructor(
    private readonly session: Session,
    private readonly scope: Scope,
    private readonly run: RunChild,
  ) {
    queues.set(scope, this);
  }

  get empty(): boolean {
    return this.#running.size === 0 && this.#next === this.#waiting.length;
  }

  /** Takes a child without starting it. */
  add(test: Test): void {
    this.#waiting.push(test);
  }

  /** Starts as many children as the concurrency allows. */
  start(): void {
    const { session, scope } = this;
    for (let child = this.#waiting[this.#next]; child; child = this.#waiting[this.#next]) {
      const concurrency = child.rules?.concurrency ?? scope.options.concurrency;
      if (this.#running.size >= Math.min(concurrency, this.#lastConcurrency) && !this.#cancelled) break;
      this.#lastConcurrency = concurrency;
      this.#waiting[this.#next++] = undefined;
      if (session.stopped) {
        session.journal.fact({ type: 'drop', id: child.id });
        scope.children.finishOne(false);
        child.done?.();
      } else this.#begin(child);
    }
    if (this.empty) {
      for (const drained of this.#onDrained.splice(0)) drained();
      if (!scope.test) session.owner.testsEnded();
    }
    session.journal.flush();
  }

  drained(): Promise<void> {
    return this.empty ? Promise.resolve() : new Promise((resolve) => this.#onDrained.push(resolve));
  }

  /** Fails the children that have no result yet. Those that have started still clean up. */
  cancel(failure: Failure): Promise<void> {
    this.#cancelled = failure;
    for (const running of this.#running) {
      running.cancelled = failure;
      const { scope } = running;
      if (scope && !scope.verdict.bodyPassed && !scope.verdict.hasOwnFailure) scope.stop(failure);
    }
    this.start();
    this.#cancelled = undefined;
    return this.drained();
  }

  #begin(test: Test): void {
    const { session, scope } = this;
    const running: RunningTest = { scope: undefined, cancelled: this.#cancelled };
    this.#running.add(running);
    session.journal.fact({ type: 'start', id: test.id });
    void this.run(session, test, running).then((result) => {
      this.#running.delete(running);
      scope.children.finishOne(true);
      if (!result.ok && !result.directive) scope.verdict.failByChild();
      session.report(test, result);
      test.done?.();
      this.start();
    });
  }
}
