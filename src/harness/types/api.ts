// The public type of the module: what `node:test` and `tsr-tap` export.
import type { MockTracker } from '../mock/tracker.js';
import type { SnapshotSettings } from '../snapshot/types.js';
import type { Declare, HookFn, SuiteContext, SuiteFn, TestContext, TestFn } from './context.js';
import type { Each } from './each.js';
import type { Expect } from './expect.js';
import type { FixtureOptions, HookOptions } from './options.js';

export type Shorthand = 'skip' | 'todo' | 'only' | 'flaky' | 'expectFailure';

export interface DeclareOrEach<Fn, Leading extends unknown[]> extends Declare<Fn> {
  /** Declares one for each row. */
  each: Each<Leading>;
}

interface WithShorthands<Fn, Leading extends unknown[]>
  extends DeclareOrEach<Fn, Leading>,
    Record<Shorthand, DeclareOrEach<Fn, Leading>> {}

export type CustomAssertion = (this: TestContext, ...args: never[]) => unknown;

/** What every `test` has, with fixtures or without. `RunFunction` is the type of `run`, which belongs to the runner. */
export interface SharedMembers<RunFunction> {
  suite: WithShorthands<SuiteFn, [s: SuiteContext]>;
  describe: WithShorthands<SuiteFn, [s: SuiteContext]>;
  /** Mocks that stay until they are restored. */
  readonly mock: MockTracker;
  /** Matchers in the style of Jest and of chai. Each call counts toward the plan. */
  expect: Expect;
  snapshot: SnapshotSettings;
  /** `register` adds a function to `t.assert`, where it counts toward the plan and has the context as `this`. */
  assert: { register(name: string, fn: CustomAssertion): void };
  /** The context of the test or suite whose body or hook is running. */
  getTestContext(): TestContext | SuiteContext | undefined;
  run: RunFunction;
}

/** `Second` is the second argument of a hook. */
interface Hooks<Second> {
  before(fn?: (this: HookContext, context: HookContext, second: Second) => unknown, options?: HookOptions): void;
  after(fn?: (this: HookContext, context: HookContext, second: Second) => unknown, options?: HookOptions): void;
  beforeEach(fn?: (this: TestContext, t: TestContext, second: Second) => unknown, options?: HookOptions): void;
  afterEach(fn?: (this: TestContext, t: TestContext, second: Second) => unknown, options?: HookOptions): void;
}

type HookContext = Parameters<HookFn>[0];
type Done = Parameters<HookFn>[1];

/** The body of a test with fixtures, or the setup of a fixture. Only the fixtures that it destructures are made. */
export type FixtureFn<Fixtures, Value = unknown> = (this: TestContext, t: TestContext, fixtures: Fixtures) => Value;

/** What a generator function yields, or what another function resolves to. */
type ValueOf<Result> = Result extends Generator<infer Value> | AsyncGenerator<infer Value>
  ? Awaited<Value>
  : Awaited<Result>;

type WithFixture<Fixtures, Name extends string, Result> = {
  [Key in keyof Fixtures | Name]: Key extends Name ? ValueOf<Result> : Fixtures[Key & keyof Fixtures];
};

export interface Extend<Fixtures, RunFunction> {
  <Name extends string, Result>(
    name: Name,
    setup: FixtureFn<Fixtures, Result>,
  ): ExtendedTest<WithFixture<Fixtures, Name, Result>, RunFunction>;
  <Name extends string, Result>(
    name: Name,
    options: FixtureOptions,
    setup: FixtureFn<Fixtures, Result>,
  ): ExtendedTest<WithFixture<Fixtures, Name, Result>, RunFunction>;
}

/** What `test.extend` returns. A hook's second argument is the fixtures if it destructures them, and else `done`. */
export interface ExtendedTest<Fixtures, RunFunction = unknown>
  extends WithShorthands<FixtureFn<Fixtures>, [t: TestContext, fixtures: Fixtures]>,
    SharedMembers<RunFunction>,
    Hooks<Fixtures & Done> {
  test: this;
  it: this;
  /** Returns a `test` with one more fixture, or with another in place of the one of that name. */
  extend: Extend<Fixtures, RunFunction>;
}

export interface Api<RunFunction>
  extends WithShorthands<TestFn, [t: TestContext]>,
    SharedMembers<RunFunction>,
    Hooks<Done> {
  test: Api<RunFunction>;
  it: Api<RunFunction>;
  /** Returns a `test` whose bodies and hooks can ask for this fixture. */
  extend: Extend<Record<never, never>, RunFunction>;
}
