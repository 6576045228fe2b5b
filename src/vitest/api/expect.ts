// Vitest's `expect`: the harness's own, with the few things that depend on Vitest's options, clock and tasks.
import { messageOf } from '../../common/errors.js';
import { assertingScope } from '../../harness/execution/expectations.js';
import { type Chai, type ChaiAssertion, wrapMethod } from '../../harness/expect/chai.js';
import { createExpect } from '../../harness/expect/expect.js';
import { matchEntry, matchFile, matchInline, type SnapshotCall } from '../../harness/expect/snapshots.js';
import type { Scope } from '../../harness/tree/scope.js';
import type { Expect, PollOptions } from '../../harness/types/expect.js';
import { refused } from './refused.js';
import type { FileState, Test, UserFunction } from './tasks.js';
import type { FakeTimers } from './timers.js';

export interface ExpectHost {
  readonly state: FileState;
  readonly timers: FakeTimers;
  currentTest(): Test | undefined;
}

/** With `bound`, all its assertions belong to that attempt. */
export function createVitestExpect({ state, timers, currentTest }: ExpectHost, bound?: Scope): Expect {
  const { session, config, options } = state;
  const expect = createExpect(session, bound);
  const { poll, extend, assertions, hasAssertions } = expect;
  // Vitest starts each test's count afresh, so a promise that is made outside a test has no effect.
  const inTest = (): boolean => (bound ?? assertingScope(session)).kind === 'test';
  const knowingItsTask = (matcher: UserFunction): UserFunction =>
    function (this: object, ...args) {
      return matcher.apply(Object.assign(this, { task: currentTest() }), args);
    };
  return Object.assign(expect, {
    assertions: (count: number) => void (inTest() && assertions(count)),
    hasAssertions: () => void (inTest() && hasAssertions()),
    extend(matchers: object): void {
      const entries = Object.entries(matchers).filter(([, matcher]) => typeof matcher === 'function');
      extend(Object.fromEntries(entries.map(([name, matcher]) => [name, knowingItsTask(matcher) as typeof matcher])));
    },
    poll(actual: UserFunction, given?: PollOptions) {
      const { interval = config.expect.poll?.interval ?? 50, timeout = config.expect.poll?.timeout } = given ?? {};
      let looks = 0;
      const look = (...args: unknown[]): unknown => {
        if (looks++ > 0 && timers.isOn && options.version >= 4) timers.clock.tick(interval);
        return actual(...args);
      };
      return poll(look, { ...given, interval, timeout });
    },
  });
}

/** Before Vitest 5, `toThrow('')` asks for an empty message. Since then, every message contains that text. */
export function followOlderMatchers(chai: Chai): void {
  for (const name of ['toThrow', 'toThrowError']) {
    wrapMethod(chai, name, (original) => {
      return function (...args) {
        return original.apply(this, args[0] === '' ? [/^$/] : args);
      };
    });
  }
}

/** The export `Snapshots`, from which custom snapshot matchers are made. */
export function snapshotMatchers({ session }: FileState): object {
  const matcher = (name: string, match: (call: SnapshotCall) => void) =>
    function (this: { assertion: ChaiAssertion; isNot: boolean }, received: unknown, ...args: unknown[]) {
      if (this.isNot) throw new TypeError(`${name} cannot be used with "not"`);
      try {
        match({ session, assertion: this.assertion, name, received, args });
        return { pass: true, message: () => '' };
      } catch (error) {
        const { actual, expected } = error as { actual?: unknown; expected?: unknown };
        return { pass: false, message: () => messageOf(error), actual, expected };
      }
    };
  const matchWholeFile = matcher('toMatchFileSnapshot', matchFile);
  return refused('Snapshots', {
    toMatchSnapshot: matcher('toMatchSnapshot', matchEntry),
    // Without the place of the call, a snapshot is compared and never written.
    toMatchInlineSnapshot: matcher('toMatchInlineSnapshot', (call) => matchInline(call, undefined)),
    async toMatchFileSnapshot(this: ThisParameterType<typeof matchWholeFile>, received: unknown, ...args: unknown[]) {
      return matchWholeFile.call(this, received, ...args);
    },
  });
}
