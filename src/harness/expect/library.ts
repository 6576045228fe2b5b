// Sets up a session's instance of the library: its matchers, and the harness's changes to them. Every `expect` of the
// session shares it.
import type { ExpectStatic, MatchersObject, RawMatcherFn } from '@vitest/expect';
import { checkFunction, checkObject } from '../../common/argument-errors.js';
import { obtain } from '../../common/memoized.js';
import { assertingScope, routeCounts } from '../execution/expectations.js';
import type { Session } from '../execution/session.js';
import { libraryOf } from '../library/load.js';
import { trackingResult, trackPromiseModifiers } from './awaited.js';
import { type Chai, type ChaiAssertion, wrapMethod } from './chai.js';
import { acceptHarnessMocks } from './mocks.js';
import { addSnapshotMatchers } from './snapshots.js';

export interface SharedExpect {
  readonly chai: Chai;
  /** The members that do not depend on a test, such as `any`, `extend` and each custom matcher. */
  readonly statics: object;
  /** What `expect.getState()` returns, and custom matchers find on `this`. */
  readonly state: object;
}

/** Their `expected` is a part or a pattern, so a report lists both values in place of a diff, as for `assert.match`. */
const PARTIAL_MATCHERS = ['toMatch', 'toContain', 'toContainEqual'];

function markPartialMatchers(chai: Chai): void {
  for (const name of PARTIAL_MATCHERS) {
    wrapMethod(chai, name, (original) => {
      return function (this: ChaiAssertion, ...args) {
        try {
          return Reflect.apply(original, this, args);
        } catch (error) {
          const operator = this.__flags.negate ? 'doesNotMatch' : 'match';
          throw error instanceof chai.AssertionError ? Object.assign(error, { operator }) : error;
        }
      };
    });
  }
}

function setUp(session: Session): SharedExpect {
  const { expect: library, globals, addSerializer } = libraryOf(session);
  const { chai, JestExtend, JestChaiExpect, ChaiStyleAssertions, JestAsymmetricMatchers } = library;
  for (const plugin of [JestExtend, JestChaiExpect, ChaiStyleAssertions, JestAsymmetricMatchers]) chai.use(plugin);
  trackPromiseModifiers(session, chai);
  acceptHarnessMocks(chai);
  markPartialMatchers(chai);
  addSnapshotMatchers(session);

  const statics = Object.assign(() => {}, chai.expect) as unknown as ExpectStatic;
  Object.assign(globals, { [library.GLOBAL_EXPECT]: statics });
  const scope = () => assertingScope(session);
  const testName = () => (scope().test ? scope().context.fullName : undefined);
  const names = {
    get testPath() {
      return scope().context.filePath;
    },
    get currentTestName() {
      return testName();
    },
  };
  library.setState(names, statics);
  const state = library.getState(statics);
  routeCounts(state, scope);

  // The library blanks the name, as it is given no test of its own kind.
  const knowingItsTest = (matcher: RawMatcherFn): RawMatcherFn =>
    function (received, ...args) {
      return matcher.call(Object.assign(this, { currentTestName: testName() }), received, ...args);
    };
  const addToChai = Reflect.get(chai.expect, 'extend') as (expect: object, matchers: MatchersObject) => void;
  function extend(matchers: MatchersObject): void {
    checkObject(matchers, 'matchers');
    // The namespace of a CommonJS package of matchers also has the package itself.
    const entries = Object.entries(matchers).filter(
      ([name]) => !['default', 'module.exports', '__esModule'].includes(name),
    );
    for (const [name, matcher] of entries) {
      checkFunction(matcher, `matchers.${name}`);
      addToChai.call(chai.expect, statics, { [name]: knowingItsTest(matcher) });
      wrapMethod(chai, name, trackingResult(name));
    }
  }
  extend(library.customMatchers);
  Object.assign(statics, {
    extend,
    assert: chai.assert,
    addEqualityTesters: library.addCustomEqualityTesters,
    addSnapshotSerializer: addSerializer,
    unreachable: (message?: string) => chai.assert.fail(`expected${message ? ` "${message}"` : ''} not to be reached`),
  });
  return { chai, statics, state };
}

const bySession = new WeakMap<Session, SharedExpect>();

export const sharedExpect = (session: Session): SharedExpect => obtain(bySession, session, () => setUp(session));
