// One call of the user's code, a body, a hook or a fixture's setup, from its start until it ends or is given up on.
import { AsyncLocalStorage, type AsyncResource } from 'node:async_hooks';
import { FILE_ID, type Journal } from '../../channel/journal.js';
import type { HookKind } from '../../tap/diagnostics.js';
import { isDebugged } from '../debugger.js';
import { codeFailure, type Failure, wrapFailure } from '../errors/failure.js';
import { clearTimeout, isPromise, now, setTimeout } from '../originals.js';
import type { Body } from '../tree/call.js';
import type { Scope } from '../tree/scope.js';
import type { SuiteContext } from '../types/context.js';
import { traceStart } from './tracing.js';

/** Code that blocks past its timeout and then returns has failed. The slack is for timers that merely fire late. */
const OVERRUN_SLACK_MS = 25;
/** A timeout up to this long keeps the process alive, as "timed out" tells the user more than "can never settle". */
const WORTH_WAITING_MS = 5000;

/** The step whose code is running, through all its asynchronous calls. */
export const runningStep = new AsyncLocalStorage<Step>();

export interface StepHost {
  readonly journal: Journal;
  /** The steps that have begun and not ended, oldest first. */
  readonly steps: Set<Step>;
}

/** Whose code a step runs. Without `hook` and `fixture`, it is the scope's body. */
export interface StepSource {
  /** The index of the file that the code is from. */
  readonly file: number;
  readonly hook?: HookKind;
  readonly fixture?: string;
  /** The context of what declared the code, if that is above the scope, as for a hook around each test. */
  readonly owner?: SuiteContext;
}

interface Callable {
  readonly body: Body;
  readonly resource: AsyncResource;
}

let lastDeadlineId = 0;

export class Step {
  /** Resolves when the step has ended, to its failure if it has one. */
  readonly outcome: Promise<Failure | undefined>;
  #ended = false;
  #resolve!: (failure: Failure | undefined) => void;
  #deadline: { readonly id: number; readonly ms: number; readonly at: number } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopFollowing: (() => void) | undefined;

  constructor(
    readonly host: StepHost,
    readonly scope: Scope,
    readonly source: StepSource,
  ) {
    this.outcome = new Promise((resolve) => {
      this.#resolve = resolve;
    });
    host.steps.add(this);
  }

  get ended(): boolean {
    return this.#ended;
  }

  get hasDeadline(): boolean {
    return this.#deadline !== undefined;
  }

  /** What a message calls it. */
  get subject(): string {
    return this.source.hook ? 'hook' : this.#isBody ? this.scope.kind : 'setup';
  }

  /** What a message adds about an unmet plan. */
  get shortfall(): string {
    return (this.#isBody && this.scope.plan?.shortfall()) || '';
  }

  get #isBody(): boolean {
    return this.source.hook === undefined && this.source.fixture === undefined;
  }

  /** Ends the step as a failure after `timeout`. The runner is told, as it alone can stop code that never yields. */
  limit(timeout: number | undefined): void {
    if (timeout === undefined || timeout === Infinity) return;
    const id = ++lastDeadlineId;
    this.#deadline = { id, ms: timeout, at: now() + timeout };
    this.host.journal.fact({ type: 'deadline', step: id, id: this.scope.test?.id ?? FILE_ID, ms: timeout });
    this.arm();
  }

  /** Ends the step as a failure when `signal` aborts. */
  follow(signal: AbortSignal | undefined): void {
    if (signal) this.#stopFollowing = onAbort(signal, (failure) => this.end(failure));
  }

  arm(): void {
    if (!this.#deadline || this.#ended) return;
    const { ms, at } = this.#deadline;
    this.#timer = setTimeout(() => isDebugged() || this.end(this.#timedOut(ms)), Math.max(1, Math.ceil(at - now())));
    if (ms > WORTH_WAITING_MS) this.#timer.unref();
  }

  disarm(): void {
    // When an unreferenced timer is cleared, Node leaves its list scheduled, which stall.ts would take for a live timer.
    clearTimeout(this.#timer?.ref());
  }

  /** Calls a body with the scope's context, and `returned` when it has ended well. The step ends if it does not. */
  call({ body, resource }: Callable, returned: (value: unknown) => void): void {
    if (this.#ended) return;
    const { scope } = this;
    const threw = (thrown: unknown): void => this.end(codeFailure(thrown));
    const withCallback = body.length === 2 && (this.source.hook !== undefined || scope.kind === 'test');
    const callback = withCallback ? doneCallback() : undefined;
    const args = callback ? [scope.context, callback.done] : [scope.context];
    this.host.journal.flush();
    try {
      const apply = (): unknown => Reflect.apply(body, scope.context, args);
      const value = resource.runInAsyncScope(() =>
        this.#isBody ? runningStep.run(this, traceStart, scope, apply) : runningStep.run(this, apply),
      );
      if (!callback || !isPromise(value)) {
        (callback?.called ?? Promise.resolve(value)).then(returned, threw);
        return;
      }
      const both: Failure = {
        type: 'callbackAndPromisePresent',
        thrown: 'passed a callback but also returned a Promise',
      };
      callback.called.catch(threw);
      value.then(() => this.end(both), threw);
    } catch (thrown) {
      callback?.called.catch(threw);
      threw(thrown);
    }
  }

  /** The first call decides. */
  end(failure?: Failure): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#stopFollowing?.();
    this.host.steps.delete(this);
    let outcome = failure;
    if (this.#deadline) {
      this.disarm();
      this.host.journal.fact({ type: 'met', step: this.#deadline.id });
      this.host.journal.flush();
      const overran = now() > this.#deadline.at + OVERRUN_SLACK_MS && !this.scope.verdict.hasOwnFailure;
      if (overran && !isDebugged()) outcome ??= this.#timedOut(this.#deadline.ms);
    }
    this.#resolve(outcome && this.attribute(outcome));
  }

  /** Adds to a failure the hook or fixture that it came from. */
  attribute(failure: Failure): Failure {
    return { ...failure, hook: this.source.hook, fixture: this.source.fixture };
  }

  #timedOut(ms: number): Failure {
    return { type: 'testTimeoutFailure', thrown: `${this.subject} timed out after ${ms}ms${this.shortfall}` };
  }
}

function doneCallback(): { done(error?: unknown): void; called: Promise<void> } {
  let calls = 0;
  let done!: (error?: unknown) => void;
  const called = new Promise<void>((resolve, reject) => {
    done = (error) => {
      // As in Node, only the second call throws, so that a runaway loop is reported once.
      if (++calls === 2)
        throw wrapFailure({ type: 'multipleCallbackInvocations', thrown: 'callback invoked multiple times' });
      if (error) reject(error);
      else resolve();
    };
  });
  return { done, called };
}

/** Calls `aborted` when the signal aborts, or now if it has. Returns what stops listening. */
export function onAbort(signal: AbortSignal, aborted: (failure: Failure) => void): () => void {
  const listener = (): void => aborted({ type: 'testAborted', thrown: signal.reason ?? 'the test was aborted' });
  if (signal.aborted) listener();
  else signal.addEventListener('abort', listener, { once: true });
  return () => signal.removeEventListener('abort', listener);
}
