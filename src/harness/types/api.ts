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

/** What every `test` has, with fixtures or without. */
export interface SharedMembers {
  suite: WithShorthands<SuiteFn, [s: SuiteContext]>;
  describe: WithShorthands<SuiteFn, [s: SuiteContext]>;
  before(fn?: HookFn, options?: HookOptions): void;
  after(fn?: HookFn, options?: HookOptions): void;
  beforeEach(fn?: TestFn, options?: HookOptions): void;
  afterEach(fn?: TestFn, options?: HookOptions): void;
}

/** The body of a test with fixtures, or the setup of a fixture. Only the fixtures that it destructures are made. */
export type FixtureFn<Fixtures, Value = unknown> = (this: TestContext, t: TestContext, fixtures: Fixtures) => Value;

type WithFixture<Fixtures, Name extends string, Value> = {
  [Key in keyof Fixtures | Name]: Key extends Name ? Awaited<Value> : Fixtures[Key & keyof Fixtures];
};

export interface Extend<Fixtures> {
  <Name extends string, Value>(
    name: Name,
    setup: FixtureFn<Fixtures, Value>,
  ): ExtendedTest<WithFixture<Fixtures, Name, Value>>;
  <Name extends string, Value>(
    name: Name,
    options: FixtureOptions,
    setup: FixtureFn<Fixtures, Value>,
  ): ExtendedTest<WithFixture<Fixtures, Name, Value>>;
}

/** What `test.extend` returns. */
export interface ExtendedTest<Fixtures>
  extends WithShorthands<FixtureFn<Fixtures>, [t: TestContext, fixtures: Fixtures]>,
    SharedMembers {
  /** Returns a `test` with one more fixture, or with another in place of the one of that name. */
  extend: Extend<Fixtures>;
}

/** `RunFunction` is the type of `run`, which belongs to the runner. */
export interface Api<RunFunction> extends WithShorthands<TestFn, [t: TestContext]>, SharedMembers {
  test: Api<RunFunction>;
  it: Api<RunFunction>;
  /** Returns a `test` whose bodies can ask for this fixture. */
  extend: Extend<Record<never, never>>;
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
