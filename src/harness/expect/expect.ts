// `expect`: the library's matchers, tied to the test that calls them.
import { checkInteger } from '../../common/argument-errors.js';
import { codeFailure } from '../errors/failure.js';
import { assertingScope, Expectations, routeCounts } from '../execution/expectations.js';
import type { Session } from '../execution/session.js';
import type { Scope } from '../tree/scope.js';
import type { Expect, PollOptions } from '../types/expect.js';
import { type ChaiAssertion, intercept, type Owner } from './chai.js';
import { sharedExpect } from './library.js';
import { poll } from './poll.js';

/** What a soft chain goes on with after a failure: every further step does nothing. */
const INERT: object = new Proxy(() => {}, {
  get: (_target, key) => (typeof key === 'symbol' || key === 'then' ? undefined : INERT),
  apply: () => INERT,
});

function failSoftlyIn(session: Session, scope: Scope, error: unknown): void {
  const expectations = Expectations.of(scope);
  if (expectations.isOpen) expectations.failSoftly(error);
  else session.blame(scope, codeFailure(error));
}

/** With `bound`, all its assertions belong to that scope, whichever code makes them. */
export function createExpect(session: Session, bound?: Scope): Expect {
  const { chai, statics, state: sharedState } = sharedExpect(session);
  const scopeOf = (): Scope => bound ?? assertingScope(session);
  const counts = () => Expectations.of(scopeOf()).counts;
  const state: object = bound ? {} : sharedState;
  if (bound) routeCounts(state, scopeOf);

  function counted(): Scope {
    const scope = scopeOf();
    Expectations.of(scope).count();
    scope.plan?.count();
    return scope;
  }

  function assertionOf(owner: Owner, actual: unknown, message: string | undefined): object {
    const assertion = chai.expect(actual, message);
    (assertion as unknown as ChaiAssertion).__flags.owner = owner;
    return assertion;
  }

  /** Only a test's count is ever checked. */
  function promising(name: string): Error {
    if (scopeOf().kind !== 'test')
      throw new Error(`expect.${name}() must be called in a test, or in a beforeEach hook`);
    return new Error();
  }

  const expect = (actual: unknown, message?: string) => assertionOf({ scope: counted() }, actual, message);
  const members = {
    soft(actual: unknown, message?: string) {
      const scope = counted();
      const failSoftly = (error: unknown): void => failSoftlyIn(session, scope, error);
      return intercept(chai, assertionOf({ scope, failSoftly }, actual, message), (step) => {
        try {
          return step();
        } catch (error) {
          failSoftly(error);
          return INERT;
        }
      });
    },
    poll: (actual: unknown, options?: PollOptions) => poll(chai, { scope: counted() }, actual, options),
    assertions(count: number) {
      checkInteger(count, 'count', 0);
      Object.assign(counts(), {
        expectedAssertionsNumber: count,
        expectedAssertionsNumberError: promising('assertions'),
      });
    },
    hasAssertions() {
      Object.assign(counts(), { isExpectingAssertions: true, isExpectingAssertionsError: promising('hasAssertions') });
    },
    getState: () =>
      bound
        ? { ...sharedState, ...state, currentTestName: bound.context.fullName, testPath: bound.context.filePath }
        : state,
    setState(changes: object) {
      for (const [key, value] of Object.entries(changes)) {
        if (key in counts()) Reflect.set(state, key, value);
        else Object.defineProperty(sharedState, key, { value, enumerable: true, configurable: true, writable: true });
      }
    },
  };
  return Object.setPrototypeOf(Object.assign(expect, members), statics);
}
