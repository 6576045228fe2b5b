// Vitest's rules for running a test and a suite, in the form that the harness takes.
import { obtain } from '../../common/memoized.js';
import { isObject } from '../../common/objects.js';
import type { Failure } from '../../harness/errors/failure.js';
import { assertingScope } from '../../harness/execution/expectations.js';
import { setTimeout } from '../../harness/originals.js';
import type { DialectRules, Scope } from '../../harness/tree/scope.js';
import { Attempt, type AttemptHost } from './attempt.js';
import { Calls, callAlone } from './calls.js';
import { createContext } from './context.js';
import { FileFixtures } from './fixture-values.js';
import { namesAskedBy } from './fixtures.js';
import {
  type FileState,
  type Hook,
  INTERNAL,
  type Retry,
  type Suite,
  suitesAround,
  type Task,
  type Test,
} from './tasks.js';

const { now } = Date;

export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

export const retryOf = ({ retry }: Test): Retry => (typeof retry === 'number' ? { count: retry } : retry);

async function mayRetry(test: Test): Promise<boolean> {
  const { condition, delay } = retryOf(test);
  const error = test.result?.errors?.at(-1);
  const message = isObject(error) ? String(error.message ?? '') : '';
  if (condition && !(typeof condition === 'function' ? condition(error) : message.search(condition) >= 0)) return false;
  if (delay) await pause(delay);
  return true;
}

export class Rules implements AttemptHost {
  readonly fileFixtures = new FileFixtures();
  readonly #attempts = new WeakMap<Scope, Attempt>();
  readonly #latest = new Map<Test, Attempt>();
  /** How many tests are running in the whole file, and those that wait for one of them to end. */
  #running = 0;
  readonly #waiting: (() => void)[] = [];
  /** For `describe.shuffle` in a run that is not shuffled. */
  #ownSeed: number | undefined;

  constructor(
    readonly state: FileState,
    readonly resetMocks: () => void,
    private readonly expectIn: (scope: Scope) => unknown,
  ) {}

  /** The attempt whose code is running. */
  get current(): Attempt | undefined {
    const scope = assertingScope(this.state.session);
    return scope.ended ? undefined : this.#attempts.get(scope);
  }

  scopeOf(test: Test): Scope | undefined {
    return this.#latest.get(test)?.scope;
  }

  /** With `refusal`, the task fails without running. */
  of(task: Task, refusal?: Failure): DialectRules {
    const { config, session } = this.state;
    return {
      get fullNames() {
        const names = [...suitesAround(task).slice(1), task].map(({ name }) => name);
        return [names.join(' '), names.join(' > ')];
      },
      concurrency: task.concurrent ? config.maxConcurrency || Infinity : 1,
      repeats: task.type === 'test' ? task.repeats : 0,
      seed: task.type === 'suite' ? this.#seedOf(task) : undefined,
      run: async (scope, runChildren) => {
        if (refusal) session.blame(scope, refusal);
        else await (task.type === 'test' ? this.#runTest(task, scope) : this.runSuite(task, scope, runChildren));
      },
      // A condition that throws allows no retry, and the test keeps its failure.
      mayRetry: async () => task.type === 'test' && !refusal && mayRetry(task).catch(() => false),
    };
  }

  async runSuite(suite: Suite, scope: Scope, runChildren: () => Promise<void>): Promise<void> {
    const { session } = this.state;
    if (suite.mode !== 'run' || session.settings.list) return runChildren();
    const { aroundAll = [], beforeAll = [], afterAll = [] } = suite[INTERNAL].hooks;
    const result = { state: 'run', startTime: now() } as const;
    suite.result = { ...result };
    const calls = new Calls(this.state, scope, (failure) => session.blame(scope, failure));
    const invoke = (hook: Hook, ...first: unknown[]) => this.#callSuiteHook(suite, hook, first);
    await calls.around('aroundAll', aroundAll, invoke, async () => {
      const cleanups: Hook[] = [];
      const isSetUp = await calls.sequence('before', beforeAll, invoke, cleanups);
      if (isSetUp && !scope.verdict.hasOwnFailure) await runChildren();
      if (await calls.sequence('after', afterAll, invoke)) await calls.sequence('after', cleanups, callAlone);
    });
    if (suite === suite.file) await calls.tearDown(this.fileFixtures.teardowns);
    suite.result = { ...result, state: scope.verdict.failed ? 'fail' : 'pass' };
  }

  #seedOf({ shuffle }: Suite): number | undefined {
    const { settings, root } = this.state.session;
    if (!shuffle || settings.seed !== undefined) return shuffle === false ? undefined : settings.seed;
    if (this.#ownSeed === undefined) {
      this.#ownSeed = now() >>> 0;
      root.context.diagnostic(`--seed ${this.#ownSeed} repeats the order within the suites that are shuffled`);
    }
    return this.#ownSeed;
  }

  /** Its arguments are `first`, the fixtures and the suite. Before Vitest 4.1, the suite stood in the fixtures' place. */
  async #callSuiteHook(suite: Suite, { fn, fixtures }: Hook, first: readonly unknown[]): Promise<unknown> {
    if (fixtures) {
      await this.fileFixtures.prepare(fixtures, suite, undefined, fn, first.length);
      return fn(...first, this.fileFixtures.of(fixtures).context, suite);
    }
    if (this.state.options.version < 5) return fn(...first, suite, suite);
    if (fn.length > first.length && namesAskedBy(fn, first.length).length > 0)
      throw new Error('This hook has no fixtures. Add it through the extended test function, as in test.beforeAll().');
    return fn(...first, {}, suite);
  }

  async #runTest(test: Test, scope: Scope): Promise<void> {
    if (test.mode !== 'run') {
      // A hook of its suite may have changed the mode.
      if (!scope.verdict.todo) scope.verdict.markSkipped(true);
      return;
    }
    const result = test.result ?? { state: 'run', startTime: now(), retryCount: 0, repeatCount: 0 };
    const counter = scope.attempt > 0 ? 'retryCount' : 'repeatCount';
    if (test.result) result[counter] = (result[counter] ?? 0) + 1;
    test.result = result;
    const latest = () => obtain(this.#latest, test, () => attempt);
    const context = test.context ?? createContext(test, latest, this.expectIn);
    Object.defineProperty(test, 'context', { value: context, configurable: true });
    const attempt: Attempt = new Attempt(this, test, scope, context, result);
    this.#attempts.set(scope, attempt);
    this.#latest.set(test, attempt);
    // `maxConcurrency` also holds across suites that run at once.
    if (this.#running++ >= (this.state.config.maxConcurrency || Infinity))
      await new Promise<void>((turn) => this.#waiting.push(turn));
    await attempt.run();
    this.#running--;
    this.#waiting.shift()?.();
  }
}
