// Calls the user's functions for one scope, each as a step of the harness, in the orders that Vitest has for hooks.
import { AsyncResource } from 'node:async_hooks';
import { MAX_DELAY } from '../../common/limits.js';
import { codeFailure, type Failure } from '../../harness/errors/failure.js';
import { Step, type StepSource } from '../../harness/execution/step.js';
import type { Scope } from '../../harness/tree/scope.js';
import type { HookKind } from '../../tap/diagnostics.js';
import type { FixtureValues } from './fixture-values.js';
import type { FileState, Hook, UserFunction } from './tasks.js';

type Invoke = (hook: Hook) => unknown;

export const callAlone: Invoke = ({ fn }) => fn();

export class Calls {
  constructor(
    private readonly state: FileState,
    private readonly scope: Scope,
    private readonly fail: (failure: Failure) => void,
  ) {}

  /** Resolves to the failure, which it does not record. `returned` is given the function's value. */
  step(
    source: Omit<StepSource, 'file'>,
    timeout: number,
    fn: () => unknown,
    returned?: UserFunction,
  ): Promise<Failure | undefined> {
    const { session } = this.state;
    const step = new Step(session, this.scope, { ...source, file: 0 });
    const isCleanup = source.hook !== undefined && !source.hook.startsWith('before');
    if (!isCleanup) this.scope.waitOn(step);
    step.limit(timeout > 0 && timeout <= MAX_DELAY ? timeout : undefined);
    // The function runs in the present asynchronous context, which a hook around it may have set.
    step.call({ body: () => fn(), resource: new AsyncResource('Test') }, (value) => {
      returned?.(value);
      step.end();
    });
    return step.outcome;
  }

  /** Resolves to whether the function ended well. */
  async run(...args: Parameters<Calls['step']>): Promise<boolean> {
    const failure = await this.step(...args);
    if (failure) this.fail(failure);
    return !failure && !this.scope.verdict.hasOwnFailure;
  }

  /** Runs hooks until one fails, and resolves to whether none did. The functions that they return go into `cleanups`. */
  async sequence(hook: HookKind, hooks: readonly Hook[], invoke: Invoke, cleanups?: Hook[]): Promise<boolean> {
    const order = this.state.config.sequence.hooks;
    const run = async (each: Hook): Promise<boolean> => {
      const keep = (fn: unknown) => typeof fn === 'function' && cleanups?.push({ ...each, fn: fn as UserFunction });
      const failure = await this.step({ hook }, each.timeout, () => invoke(each), keep);
      if (failure) this.fail(failure);
      return !failure;
    };
    if (order === 'parallel') return (await Promise.all(hooks.map(run))).every(Boolean);
    for (const each of order === 'stack' && !hook.startsWith('before') ? hooks.toReversed() : hooks)
      if (!(await run(each))) return false;
    return true;
  }

  /** Tears down the fixtures after the first `kept`, latest first, whatever fails. */
  async tearDown(teardowns: FixtureValues['teardowns'], kept = 0): Promise<void> {
    for (const { fixture, run } of teardowns.splice(kept).reverse())
      await this.run({ hook: 'after', fixture: fixture.name }, 0, run);
  }

  /** Runs `inner` inside the hooks, the first outermost. The code before and after it each have the hook's timeout. */
  async around(
    name: 'aroundEach' | 'aroundAll',
    [hook, ...rest]: readonly Hook[],
    invoke: (hook: Hook, proceed: () => Promise<void>) => unknown,
    inner: () => Promise<void>,
  ): Promise<void> {
    if (!hook) return inner();
    const [before, after] =
      name === 'aroundEach' ? (['beforeEach', 'afterEach'] as const) : (['before', 'after'] as const);
    let within: Promise<void> | undefined;
    let ended: Promise<unknown> | undefined;
    const setUp: Promise<boolean> = this.run(
      { hook: before },
      hook.timeout,
      () =>
        new Promise<void>((reached, failed) => {
          const proceed = async (): Promise<void> => {
            if (within) throw new Error(`An ${name} hook may call its first argument only once.`);
            reached();
            within = Promise.resolve().then(async () => {
              if (await setUp) await this.around(name, rest, invoke, inner);
            });
            await within;
          };
          ended = (async () => invoke(hook, proceed))();
          ended.then(() => reached(), failed);
        }),
    );
    if (!(await setUp)) return;
    if (!within)
      return this.fail({ ...codeFailure(`an ${name} hook ended without calling its first argument`), hook: before });
    await within;
    await this.run({ hook: after }, hook.timeout, () => ended);
  }
}
