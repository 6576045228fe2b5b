// The two kinds of node in the tree. A `Test` is a test or suite as it was declared. A `Scope` is the state of one run
// of something that can hold tests: one attempt at a test, a suite, or the root.
import type { AsyncResource } from 'node:async_hooks';
import type { ErrorDiagnostics, PointDiagnostics } from '../../tap/diagnostics.js';
import { codeFailure, type Failure, wrapFailure } from '../errors/failure.js';
import { warn } from '../errors/warn.js';
import { MockTracker } from '../mock/tracker.js';
import { now } from '../originals.js';
import type { SuiteContext } from '../types/context.js';
import type { Body } from './call.js';
import { Children } from './children.js';
import { type Hook as HookFor, HookLists } from './hook-lists.js';
import type { InheritedOptions } from './options.js';
import { AssertionPlan } from './plan.js';
import { Verdict } from './verdict.js';

/** What a dialect, the API of another test runner, decides about one of its tests or suites in place of Node's rules. */
export interface DialectRules {
  /** A name pattern is matched against these alone. */
  readonly fullNames: readonly string[];
  /** How many may run at once, of it and the siblings next to it. The lowest of their numbers holds. */
  readonly concurrency: number;
  /** How many more times a test runs, each time with its retries. It passes if every run does. */
  readonly repeats: number;
  /** The seed by which a suite's children are shuffled. Without one they keep their order, whatever the run asks. */
  readonly seed: number | undefined;
  /** Runs one attempt at a test, or a suite's hooks around `runChildren`. It records failures in the scope, and never rejects. */
  run(scope: Scope, runChildren: () => Promise<void>): Promise<void>;
  /** Is asked after a failed attempt, while retries are left. */
  mayRetry(): Promise<boolean>;
}

export interface Test extends InheritedOptions {
  readonly id: number;
  readonly name: string;
  /** Its index among the siblings of that name. */
  readonly occurrence: number;
  readonly suite: boolean;
  readonly parent: Scope;
  readonly body: Body;
  /** Makes the fixtures for an attempt. It records a failure in the scope, and never rejects. */
  readonly prepare: ((scope: Scope) => Promise<void>) | undefined;
  readonly rules: DialectRules | undefined;
  /** The asynchronous context of the declaration, in which the body runs. */
  readonly resource: AsyncResource;
  /** The index of its file in the job. */
  readonly file: number;
  readonly location: string;
  readonly signal: AbortSignal | undefined;
  readonly skip: unknown;
  readonly only: boolean | undefined;
  readonly plan: number | undefined;
  /** Why it fails without running: it was declared after its parent had ended. */
  readonly tooLate: Failure | undefined;
  /** A suite has one scope, from its declaration on. */
  suiteScope: Scope | undefined;
  /** Resolves the promise that `test()` returned. */
  done: (() => void) | undefined;
  reported: boolean;
}

export type Hook = HookFor<Scope>;

/** What goes into a result beside the verdict. */
interface Notes {
  readonly remarks: string[];
  readonly logs: NonNullable<PointDiagnostics['logs']>;
  /** The errors below a test that may be retried. */
  readonly subtestErrors: ErrorDiagnostics[];
}

export class Scope {
  readonly kind: 'root' | 'suite' | 'test';
  /** What the body and the hooks are given. */
  readonly context: SuiteContext;
  readonly verdict: Verdict;
  readonly hooks = new HookLists<Scope>();
  readonly children = new Children<Test>();
  readonly notes: Notes = { remarks: [], logs: [], subtestErrors: [] };
  #phase: 'open' | 'ended' | 'retried' = 'open';
  #startedAt = 0;
  #durationMs: number | undefined;
  #plan: AssertionPlan | undefined;
  #mock: MockTracker | undefined;
  #awaited: { end(): void } | undefined;
  #undo: (() => void)[] | undefined;
  #controller: AbortController | undefined;
  #aborted = false;

  /** A root has no test, and its `options` are the run's defaults. */
  constructor(
    readonly test: Test | undefined,
    readonly options: InheritedOptions,
    readonly attempt: number,
    createContext: (scope: Scope) => SuiteContext,
  ) {
    this.kind = !test ? 'root' : test.suite ? 'suite' : 'test';
    this.verdict = new Verdict(options.todo);
    this.context = createContext(this);
  }

  get ended(): boolean {
    return this.#phase !== 'open';
  }

  /** Whether a later attempt has replaced this one. */
  get retried(): boolean {
    return this.#phase === 'retried';
  }

  get durationMs(): number {
    return this.#durationMs ?? now() - this.#startedAt;
  }

  get plan(): AssertionPlan | undefined {
    return this.#plan;
  }

  get mock(): MockTracker {
    this.#mock ??= new MockTracker((text) => warn(this.context, text));
    return this.#mock;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#aborted) this.#controller.abort();
    return this.#controller.signal;
  }

  begin(): void {
    this.#startedAt = now();
    if (this.test) this.hooks.inherit(this.test.parent.hooks);
  }

  startPlan(count: unknown, options?: unknown): void {
    if (this.#plan) throw wrapFailure(codeFailure('cannot set plan more than once'));
    this.#plan = new AssertionPlan(count, options);
  }

  /** Names the body or hook that `stop` ends. Cleanup hooks are not named, and so are left to finish. */
  waitOn(awaited: { end(): void }): void {
    this.#awaited = awaited;
  }

  /** Fails the scope from outside, and gives up on what it is waiting on. */
  stop(failure: Failure): void {
    this.verdict.fail(failure);
    this.abort();
    this.#awaited?.end();
  }

  abort(): void {
    this.#aborted = true;
    this.#controller?.abort();
  }

  /** Throws if a mock cannot be restored. */
  restoreMocks(): void {
    this.#mock?.reset();
  }

  end(): void {
    this.#durationMs = this.durationMs;
    this.#phase = 'ended';
  }

  /** Calls `undo` if this attempt, or that of a test above it, is retried or already has been. */
  undoOnRetry(undo: () => void): void {
    if (!this.test) return;
    if (this.retried) undo();
    this.#undo ??= [];
    this.#undo.push(undo);
    this.test.parent.undoOnRetry(undo);
  }

  retry(): void {
    this.#phase = 'retried';
    for (const undo of this.#undo ?? []) undo();
  }
}
