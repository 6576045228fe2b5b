// Adds and runs hooks.
import { AsyncResource } from 'node:async_hooks';
import type { HookKind } from '../../tap/diagnostics.js';
import { codeFailure, type Failure } from '../errors/failure.js';
import { type Body, nothing } from '../tree/call.js';
import { ownOptions, readSignal, readTimeout } from '../tree/options.js';
import type { Hook, Scope } from '../tree/scope.js';
import type { HookOptions } from '../types/options.js';
import { Queue } from './queue.js';
import type { Session } from './session.js';
import { Step } from './step.js';

/** Runs a hook for `scope`, which gets its output and whose context it is given. */
function startHook(session: Session, scope: Scope, hook: Hook): Step {
  const { kind, file, owner, fixture } = hook;
  const step = new Step(session, scope, { file, hook: kind, fixture, owner });
  if (!scope.test) session.enterFile(file);
  step.limit(hook.timeout ?? session.settings.timeout);
  step.follow(hook.signal);
  step.call(hook, (value) => {
    hook.returned?.(value, scope);
    step.end();
  });
  return step;
}

function runAtOnce(session: Session, scope: Scope, hook: Hook): Promise<Failure | undefined> {
  const run = () =>
    startHook(session, scope, hook).outcome.then((failure) => {
      if (failure) session.blame(scope, failure, hook.file);
      return failure;
    });
  return hook.prepare ? hook.prepare(scope).then((ready) => (ready ? run() : undefined)) : run();
}

export function addHook(
  session: Session,
  scope: Scope,
  kind: HookKind,
  body: unknown,
  options?: HookOptions,
  extras?: Pick<Hook, 'prepare' | 'returned'>,
): void {
  const { timeout, signal } = ownOptions<HookOptions>(options);
  const hook: Hook = {
    kind,
    owner: scope.context,
    body: typeof body === 'function' ? (body as Body) : nothing,
    resource: new AsyncResource('TestHook'),
    timeout: readTimeout(timeout),
    signal: readSignal(signal),
    file: session.fileOf(scope),
    fixture: session.currentStep?.source.fixture,
    ...extras,
  };
  if (session.settings.list) return;
  if (kind === 'before' && (scope.kind !== 'suite' || Queue.of(scope))) {
    // In a test, the root or a suite that has already begun, it runs at once, as in Node.
    scope.hooks.addStarted(runAtOnce(session, scope, hook));
  } else if (scope.ended && (kind === 'after' || kind === 'defer')) {
    // Code that goes on after its timeout still has something to clean up.
    if (scope.verdict.hasOwnFailure) void runAtOnce(session, scope, hook);
  } else scope.hooks.add(hook);
}

/** Fails `scope` with its parent's failed `before` hook. */
export async function waitForBeforeHooks(scope: Scope, started: Promise<Failure | undefined>): Promise<void> {
  const failure = await started;
  if (!scope.verdict.hasOwnFailure) scope.verdict.fail(failure);
}

/** Runs hooks that set up, until the scope has a failure. */
export async function runSetUp(session: Session, scope: Scope, hooks: readonly Hook[]): Promise<void> {
  const { verdict } = scope;
  for (const hook of hooks) {
    if (verdict.hasOwnFailure) return;
    if (hook.prepare && !(await hook.prepare(scope))) continue;
    const step = startHook(session, scope, hook);
    scope.waitOn(step);
    // The hook itself may have stopped the scope, before there was a step to end.
    if (verdict.hasOwnFailure) step.end();
    verdict.fail(await step.outcome);
  }
}

/** Runs the hooks of `first`, and then the scope's own cleanup, whatever fails. */
export async function runCleanUp(session: Session, scope: Scope, first: readonly Hook[] = []): Promise<void> {
  let taken = 0;
  const next = (): Hook | undefined => first[taken++] ?? scope.hooks.takeCleanup();
  for (let hook = next(); hook; hook = next()) {
    if (hook.prepare && !(await hook.prepare(scope))) continue;
    const failure = await startHook(session, scope, hook).outcome;
    if (failure) session.blame(scope, failure, hook.file);
  }
}

/** The last of the cleanup: the scope's signal aborts, and its mocks are restored. */
export function releaseScope(session: Session, scope: Scope, file: number): void {
  scope.abort();
  try {
    scope.restoreMocks();
  } catch (thrown) {
    session.blame(scope, codeFailure(thrown), file);
  }
}
