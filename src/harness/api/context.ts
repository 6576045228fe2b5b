// What bodies and hooks are given as their first argument. types/context.ts documents each member.
import { checkString, invalidType } from '../../common/argument-errors.js';
import type { HookKind } from '../../tap/diagnostics.js';
import { renderValue } from '../../tap/errors/values.js';
import { callerOf } from '../errors/callers.js';
import { wrapFailure } from '../errors/failure.js';
import { declare, refuseOnly } from '../execution/declare.js';
import { addHook } from '../execution/hooks.js';
import type { Session } from '../execution/session.js';
import { waitFor } from '../execution/wait-for.js';
import type { MockTracker } from '../mock/tracker.js';
import { readCall } from '../tree/call.js';
import type { Scope } from '../tree/scope.js';
import { fullNameOf } from '../tree/test.js';
import type { TestAssertions } from '../types/assertions.js';
import type * as Public from '../types/context.js';
import type { HookOptions, PlanOptions, WaitForOptions } from '../types/options.js';
import { adaptCall } from './habits.js';
import { declareHook, deferred } from './hooks.js';

export class SuiteContext implements Public.SuiteContext {
  readonly #session: Session;
  readonly #scope: Scope;

  constructor(session: Session, scope: Scope) {
    this.#session = session;
    this.#scope = scope;
  }

  get name(): string {
    return this.#scope.test?.name ?? '<root>';
  }

  get fullName(): string {
    return this.#scope.test ? fullNameOf(this.#scope.test) : this.name;
  }

  get filePath(): string | undefined {
    return this.#session.files[this.#session.fileOf(this.#scope)]?.path;
  }

  get signal(): AbortSignal {
    return this.#scope.signal;
  }

  get tags(): readonly string[] {
    return this.#scope.options.tags;
  }

  get attempt(): number {
    return this.#scope.attempt;
  }

  get passed(): boolean {
    const { bodyPassed, failed } = this.#scope.verdict;
    return bodyPassed && !failed;
  }

  get workerId(): number | undefined {
    return Number(process.env.NODE_TEST_WORKER_ID) || undefined;
  }

  diagnostic(message: string): void {
    const session = this.#session;
    const scope = this.#scope;
    if (scope.test && !scope.ended) scope.notes.remarks.push(String(message));
    else {
      session.enterFile(session.fileOf(scope));
      session.journal.fact({ type: 'note', text: String(message) });
      session.journal.flush();
    }
  }

  log(message: string, data?: unknown): void {
    checkString(message, 'message');
    const { test, ended, notes } = this.#scope;
    if (!test || ended) {
      this.diagnostic(message);
      return;
    }
    const log = { message, data: data === undefined ? undefined : renderValue(data) };
    notes.logs.push(log);
    // A suite's function runs before the journal has heard of the suite, so its logs come only with its result.
    if (test.suite) return;
    this.#session.journal.fact({ type: 'log', id: test.id, ...log });
    this.#session.journal.flush();
  }
}

export class TestContext extends SuiteContext implements Omit<Public.TestContext, 'test'> {
  readonly #session: Session;
  readonly #scope: Scope;
  #assert: TestAssertions | undefined;

  constructor(session: Session, scope: Scope) {
    super(session, scope);
    this.#session = session;
    this.#scope = scope;
  }

  get error(): Public.TestContext['error'] {
    const [first] = this.#scope.verdict.failures;
    return first ? wrapFailure(first) : null;
  }

  get assert(): TestAssertions {
    // Loaded late, as `node:assert` must not load before `loadAssertWithoutStream` has run.
    const { createAssertions } = require('./assertions.js') as typeof import('./assertions.js');
    this.#assert ??= createAssertions(this.#session, this.#scope);
    return this.#assert;
  }

  get mock(): MockTracker {
    return this.#scope.mock;
  }

  plan(count: number, options?: PlanOptions): void {
    this.#scope.startPlan(count, options);
  }

  skip(reason?: string): void {
    this.#scope.verdict.markSkipped(reason);
  }

  todo(reason?: string): void {
    this.#scope.verdict.markTodo(reason);
  }

  runOnly(only: boolean): void {
    if (only) refuseOnly(this.#session, this.#scope, `"${this.fullName}" calls runOnly`);
    this.#scope.children.requireOnly(Boolean(only));
  }

  test(first?: unknown, second?: unknown, third?: unknown, fourth?: unknown): Promise<void> {
    this.#scope.plan?.count();
    const place = callerOf(methods.test);
    const site = { session: this.#session, place: () => place };
    const call = adaptCall(site, readCall(first, second, third), [first, second, third, fourth], true);
    return declare(this.#session, this.#scope, { call, place, suite: false });
  }

  before(fn?: Public.TestFn, options?: HookOptions): void {
    this.#addHook('before', fn, options);
  }

  after(fn?: Public.TestFn, options?: HookOptions): void {
    this.#addHook('after', fn, options);
  }

  beforeEach(fn?: Public.TestFn, options?: HookOptions): void {
    this.#addHook('beforeEach', fn, options);
  }

  afterEach(fn?: Public.TestFn, options?: HookOptions): void {
    this.#addHook('afterEach', fn, options);
  }

  defer<Given extends Public.Cleanup>(cleanup: Given): Given {
    const resource: Partial<Disposable & AsyncDisposable> = Object(cleanup);
    const dispose = resource[Symbol.asyncDispose] ?? resource[Symbol.dispose];
    if (typeof dispose === 'function') addHook(this.#session, this.#scope, 'defer', () => dispose.call(cleanup));
    else if (typeof cleanup === 'function') addHook(this.#session, this.#scope, 'defer', () => cleanup());
    else throw invalidType('cleanup', 'a function or a disposable', cleanup);
    deferred.add(cleanup);
    return cleanup;
  }

  waitFor<Value>(condition: () => Value, options?: WaitForOptions): Promise<Awaited<Value>> {
    return waitFor(this.#scope, condition, options);
  }

  #addHook(kind: Exclude<HookKind, 'defer'>, ...args: unknown[]): void {
    declareHook({ session: this.#session, place: () => callerOf(methods[kind]) }, this.#scope, kind, args);
  }
}

/** As they were before any test could replace one. */
const { test, before, after, beforeEach, afterEach } = TestContext.prototype;
const methods = { test, before, after, beforeEach, afterEach };

export const createContext = (session: Session, scope: Scope): SuiteContext =>
  scope.kind === 'suite' ? new SuiteContext(session, scope) : new TestContext(session, scope);
