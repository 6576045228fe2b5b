// Puts together the module 'vitest' and its smaller entry points, for one test file.
import { obtain } from '../../common/memoized.js';
import { libraryOf } from '../../harness/library/load.js';
import type { Scope } from '../../harness/tree/scope.js';
import { type Exports, newNamespace } from '../modules/record.js';
import type { ModuleRunner } from '../modules/runner.js';
import type { Listener } from './attempt.js';
import type { Collector } from './collector.js';
import { createDescribe, createHooks, createTest, type TestSink } from './declarers.js';
import { createVitestExpect, followOlderMatchers, snapshotMatchers } from './expect.js';
import { refused } from './refused.js';
import { Rules } from './rules.js';
import { type FileState, HOOK_NAMES, type Test } from './tasks.js';
import { FakeTimers } from './timers.js';
import { createVi } from './vi.js';
import { currentSuiteView, hooksView } from './views.js';
import { toHaveBeenExhausted } from './when.js';

/** The exports that the option `globals` makes global. */
export const GLOBAL_NAMES = [
  ...['suite', 'test', 'describe', 'it', 'chai', 'expect', 'assert', 'expectTypeOf', 'assertType', 'vitest', 'vi'],
  ...['onTestFinished', 'onTestFailed', ...HOOK_NAMES],
];

/** The exports of 'vitest/suite' that reach into Vitest's own runner. */
const RUNNER_INTERNALS = ['createChainable', 'getFn', 'setFn', 'setHooks'];

export interface Api {
  readonly vitest: Exports;
  /** The exports of 'vitest/suite'. */
  readonly suite: Exports;
  readonly rules: Rules;
  /** Takes back the file's spies, fake timers and stubs. */
  restore(): void;
}

export function createApi(state: FileState, collector: Collector, runner: ModuleRunner, path: string): Api {
  const library = libraryOf(state.session);
  const { chai } = library.expect;
  Object.assign(chai.config, state.config.chaiConfig);
  const timers = new FakeTimers(state);
  const { vi, resetMocks, restore } = createVi(state, runner, timers, path);

  const getCurrentTest = (): Test | undefined => rules.current?.test;
  const host = { state, timers, currentTest: getCurrentTest };
  const expect = createVitestExpect(host);
  if (state.options.version < 5) followOlderMatchers(chai);
  expect.extend({ toHaveBeenExhausted: (chain: unknown) => toHaveBeenExhausted(library, chain) });
  const boundExpects = new WeakMap<Scope, unknown>();
  const expectIn = (scope: Scope) => obtain(boundExpects, scope, () => createVitestExpect(host, scope));
  const rules: Rules = new Rules(state, resetMocks, expectIn);

  const listener = (name: Listener) => (fn: unknown, timeout?: number) => {
    const attempt = rules.current;
    if (!attempt) throw new Error(`${name}() can only be called inside a test`);
    attempt.listen(name, fn, timeout);
  };
  const describe = createDescribe(state, collector);
  const test = createTest({ state, collector, describe });
  const forLibraries = {
    getCurrentTest,
    getCurrentSuite: () => refused('getCurrentSuite()', currentSuiteView(state, collector)),
    getSuiteHooks: hooksView,
    getHooks: hooksView,
    createTaskCollector: (sink: TestSink) => createTest({ state, collector, describe, sink }),
  };
  const vitest = Object.assign(newNamespace(), createHooks(collector), {
    ...{ describe, suite: describe, test, it: test, expect, vi, vitest: vi },
    ...{ chai, assert: chai.assert, should: chai.should },
    onTestFinished: listener('onTestFinished'),
    onTestFailed: listener('onTestFailed'),
    createExpect: (task?: Test) => createVitestExpect(host, task && rules.scopeOf(task)),
    inject: (key: string) => state.provided()[key],
    expectTypeOf: library.expectTypeOf,
    assertType() {},
    Snapshots: snapshotMatchers(state),
    TestRunner: refused('TestRunner', forLibraries),
    ...Object.fromEntries(['bench', 'recordArtifact', 'EvaluatedModules'].map((name) => [name, refused(name)])),
  });
  const internals = Object.fromEntries(RUNNER_INTERNALS.map((name) => [name, refused(name)]));
  return { vitest, suite: Object.assign(newNamespace(), internals, forLibraries), rules, restore };
}
