// `tsr-tap`: all that `node:test` exports. For `require`, the build makes the default export the module itself.

import type { RunOptions, TestsStream } from './entries/run.js';
import { lazyRun, publishApi, publishedApi } from './harness/published.js';
import type { Api } from './harness/types/api.js';

export type { RunOptions, TestEvent, TestEventData, TestFailure, TestsStream } from './entries/run.js';
export type { Mock, MockFunctionContext, MockModuleOptions, MockTimers, MockTracker } from './harness/mock/tracker.js';
export type { ExtendedTest, FixtureFn } from './harness/types/api.js';
export type { TestAssertions } from './harness/types/assertions.js';
export type { HookFn, SuiteContext, SuiteFn, TestContext, TestFn } from './harness/types/context.js';
export type { Assertion, Expect, Matchers } from './harness/types/expect.js';
export type { FixtureOptions, HookOptions, TestOptions, WaitForOptions } from './harness/types/options.js';

type TestApi = Api<(options?: RunOptions) => TestsStream>;

function start(): TestApi {
  const { startStandalone } = require('./harness/standalone.js') as typeof import('./harness/standalone.js');
  const api = startStandalone(lazyRun(() => require('./entries/run.js') as typeof import('./entries/run.js')));
  publishApi(api);
  return api;
}

const test: TestApi = (publishedApi() as TestApi | undefined) ?? start();

export default test;
