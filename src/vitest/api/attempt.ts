// One attempt at a test: its hooks, fixtures and body in Vitest's order, and the verdict that follows from them.
import { checkFunction } from '../../common/argument-errors.js';
import { isObject } from '../../common/objects.js';
import { codeFailure, type Failure } from '../../harness/errors/failure.js';
import { Expectations } from '../../harness/execution/expectations.js';
import { hasTakenSnapshots } from '../../harness/execution/snapshots.js';
import type { Scope } from '../../harness/tree/scope.js';
import { Calls, callAlone } from './calls.js';
import { type FileFixtures, FixtureValues } from './fixture-values.js';
import {
  callBody,
  type FileState,
  type Hook,
  type HookName,
  INTERNAL,
  type Suite,
  suitesAround,
  type TaskResult,
  type Test,
  type UserFunction,
  type Values,
} from './tasks.js';

export interface AttemptHost {
  readonly state: FileState;
  readonly fileFixtures: FileFixtures;
  /** Applies the options that clear mocks and stubs before each test. */
  resetMocks(): void;
}

export type Listener = 'onTestFinished' | 'onTestFailed';

const hooksOf = (suite: Suite, name: HookName): Hook[] => suite[INTERNAL].hooks[name] ?? [];

export class Attempt {
  readonly #calls: Calls;
  readonly #fixtures: FixtureValues;
  readonly #failures: Failure[] = [];
  readonly #listeners: Record<Listener, Hook[]> = { onTestFinished: [], onTestFailed: [] };
  #hearsListeners = false;

  constructor(
    private readonly host: AttemptHost,
    readonly test: Test,
    readonly scope: Scope,
    readonly context: Values,
    readonly result: TaskResult,
  ) {
    this.#calls = new Calls(host.state, scope, (failure) => this.#fail(failure));
    this.#fixtures = new FixtureValues(context);
  }

  listen(name: Listener, fn: unknown, timeout = this.host.state.config.hookTimeout): void {
    checkFunction(fn, name);
    if (this.#hearsListeners) throw new Error(`${name} cannot be called from a function that was given to it.`);
    this.#listeners[name].push({ fn: fn as UserFunction, timeout });
  }

  async run(): Promise<void> {
    const { test, result, context } = this;
    const suites = suitesAround(test);
    const parent = test.suite ?? test.file;
    const earlierErrors = result.errors?.length ?? 0;
    result.state = 'run';
    await this.#calls.around(
      'aroundEach',
      suites.flatMap((suite) => hooksOf(suite, 'aroundEach')),
      ({ fn }, proceed) => this.#withFixtures(parent, fn, 1, () => fn(proceed, context, parent)),
      () => this.#runWithin(suites),
    );
    await this.#calls.tearDown(this.#fixtures.teardowns);
    for (const failure of Expectations.in(this.scope)?.close() ?? []) this.#fail(failure);
    this.#judge(earlierErrors);
  }

  /** What the hooks around the test enclose. */
  async #runWithin(suites: readonly Suite[]): Promise<void> {
    const { result, context } = this;
    const calls = this.#calls;
    const { teardowns } = this.#fixtures;
    const outerFixtures = teardowns.length;
    const cleanups: Hook[] = [];
    try {
      this.host.resetMocks();
    } catch (thrown) {
      this.#fail(codeFailure(thrown));
    }
    if (result.state === 'run' && (await this.#runHooks('beforeEach', suites, cleanups))) await this.#runBody();
    if (result.state === 'run') result.state = 'pass';
    if (await this.#runHooks('afterEach', suites.toReversed())) await calls.sequence('afterEach', cleanups, callAlone);
    await calls.tearDown(teardowns, outerFixtures);

    this.#hearsListeners = true;
    const notify = async (hooks: readonly Hook[]): Promise<void> => {
      for (const { fn, timeout } of hooks) await calls.run({ hook: 'after' }, timeout, () => fn(context));
    };
    const { onTestFinished, onTestFailed } = this.#listeners;
    await notify(onTestFinished.toReversed());
    const isStack = this.host.state.config.sequence.hooks === 'stack';
    if (result.state === 'fail') await notify(isStack ? onTestFailed.toReversed() : onTestFailed);
  }

  async #runHooks(name: 'beforeEach' | 'afterEach', suites: readonly Suite[], cleanups?: Hook[]): Promise<boolean> {
    const parent = this.test.suite ?? this.test.file;
    const invoke = ({ fn }: Hook) => this.#withFixtures(parent, fn, 0, () => fn(this.context, parent));
    for (const suite of suites) {
      const hooks = hooksOf(suite, name);
      if (hooks.length > 0 && !(await this.#calls.sequence(name, hooks, invoke, cleanups))) return false;
    }
    return true;
  }

  #withFixtures(suite: Suite, fn: UserFunction | undefined, index: number, call: () => unknown): unknown {
    const preparing = this.host.fileFixtures.prepare(this.test[INTERNAL].fixtures, suite, this.#fixtures, fn, index);
    return preparing ? preparing.then(call) : call();
  }

  async #runBody(): Promise<void> {
    const { test, scope, context } = this;
    const { body } = test[INTERNAL];
    // The run may have been stopped during a hook.
    if (!body || scope.verdict.hasOwnFailure) return;
    const { fn, row, takesContext } = body;
    const call = () => callBody(body, context);
    const own = await this.#calls.step({}, test.timeout, async () => {
      await this.#withFixtures(test.suite ?? test.file, takesContext ? fn : undefined, row.length, call);
      for (let running = this.#runningAssertions(); running; running = this.#runningAssertions()) await running;
    });
    if (this.host.state.config.expect.requireAssertions && !Expectations.of(scope).counts.assertionCalls)
      Expectations.of(scope).addCheck(() => {
        throw new Error('expected at least one assertion, as expect.requireAssertions asks, but none ran');
      });
    for (const failure of Expectations.in(scope)?.judgeBody(own) ?? (own ? [own] : [])) this.#fail(failure);
  }

  /** Before version 5, Vitest awaits the assertions that the test has not. */
  #runningAssertions(): Promise<unknown> | undefined {
    const expectations = Expectations.in(this.scope);
    if (this.host.state.options.version < 5) for (const { adopt } of expectations?.open ?? []) adopt?.();
    return expectations?.running;
  }

  #fail(failure: Failure): void {
    const { result } = this;
    if (result.pending) return;
    const { thrown, type } = failure;
    this.#failures.push(failure);
    result.state = 'fail';
    result.errors = [...(result.errors ?? []), isObject(thrown) ? thrown : new Error(String(thrown))];
    if (type !== 'testCodeFailure') this.scope.abort();
  }

  /** The state of the result decides, as a hook may have changed it. */
  #judge(earlierErrors: number): void {
    const { result, test } = this;
    const { verdict } = this.scope;
    if (result.pending || result.state === 'skip') {
      result.state = test.mode = 'skip';
      verdict.markSkipped(result.note);
    } else if (test.fails && this.host.state.options.version >= 5 && hasTakenSnapshots(this.scope)) {
      this.#fail(codeFailure('a test that is expected to fail cannot take snapshots'));
    } else if (test.fails && result.state === 'fail') {
      result.state = 'pass';
      result.errors?.splice(earlierErrors);
    } else if (test.fails) {
      this.#fail({ type: 'expectedFailure', thrown: 'test was expected to fail but passed' });
    }
    if (result.state !== 'fail') return;
    if (this.#failures.length === 0)
      verdict.fail(codeFailure(result.errors?.at(-1) ?? 'a hook marked the test as failed'));
    for (const failure of this.#failures) verdict.fail(failure);
  }
}
