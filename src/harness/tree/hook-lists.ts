// The hooks of one scope: those added to it, and those that it hands down from above.
import type { AsyncResource } from 'node:async_hooks';
import type { HookKind } from '../../tap/diagnostics.js';
import type { Failure } from '../errors/failure.js';
import type { SuiteContext } from '../types/context.js';
import type { Body } from './call.js';

/** `Target` is the scope that a hook runs for. */
export interface Hook<Target> {
  readonly kind: HookKind;
  /** The context of the scope that it was added to. */
  readonly owner: SuiteContext;
  readonly body: Body;
  /** The asynchronous context in which it was added, and runs. */
  readonly resource: AsyncResource;
  readonly timeout: number | undefined;
  readonly signal: AbortSignal | undefined;
  /** The index of its file in the job. */
  readonly file: number;
  /** The name of the fixture whose setup added it. */
  readonly fixture: string | undefined;
  /** Makes its fixtures. It resolves to false if it could not, and the hook then does not run. */
  readonly prepare?: (target: Target) => Promise<boolean>;
  /** Is given what the hook returned. */
  readonly returned?: (value: unknown, target: Target) => void;
}

type EachKind = 'beforeEach' | 'afterEach';

const NO_HOOKS: readonly never[] = [];

export class HookLists<Target> {
  #own: Partial<Record<HookKind, Hook<Target>[]>> | undefined;
  #inherited: Record<EachKind, readonly Hook<Target>[]> | undefined;
  #started: Promise<Failure | undefined> | undefined;

  /** The first failure, if any, of the `before` hooks that were started at once. Children wait for it. */
  get started(): Promise<Failure | undefined> | undefined {
    return this.#started;
  }

  /** A suite's `before` hooks, which wait for its turn. */
  get before(): readonly Hook<Target>[] {
    return this.#own?.before ?? NO_HOOKS;
  }

  get hasCleanup(): boolean {
    return Boolean(this.#own?.after?.length || this.#own?.defer?.length);
  }

  add(hook: Hook<Target>): void {
    this.#own ??= {};
    this.#own[hook.kind] ??= [];
    this.#own[hook.kind]?.push(hook);
  }

  addStarted(outcome: Promise<Failure | undefined>): void {
    this.#started = this.#started ? this.#started.then(async (first) => first ?? (await outcome)) : outcome;
  }

  /** Fixes the hooks that the children get from above, as they are when the scope starts. */
  inherit(parent: HookLists<Target>): void {
    const beforeEach = parent.aroundEach('beforeEach');
    const afterEach = parent.aroundEach('afterEach');
    if (beforeEach.length + afterEach.length > 0) this.#inherited = { beforeEach, afterEach };
  }

  /** The hooks around each child: outer ones first on the way in, and last on the way out. */
  aroundEach(kind: EachKind): readonly Hook<Target>[] {
    const inherited = this.#inherited?.[kind] ?? NO_HOOKS;
    const own = this.#own?.[kind];
    if (!own) return inherited;
    return kind === 'beforeEach' ? [...inherited, ...own] : [...own, ...inherited];
  }

  /** The `after` hooks in order, then what was deferred in reverse. Each is given out once. */
  takeCleanup(): Hook<Target> | undefined {
    return this.#own?.after?.shift() ?? this.#own?.defer?.pop();
  }
}
