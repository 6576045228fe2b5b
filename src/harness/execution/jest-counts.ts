// Jest's `expect` package counts assertions in one global state, and leaves it to the runner to check and reset them.
import { isObject } from '../../common/objects.js';
import type { Scope } from '../tree/scope.js';
import { assertingScope, Expectations, routeCounts } from './expectations.js';
import type { Session } from './session.js';

const JEST_GLOBAL = Symbol.for('$$jest-matchers-object');

const adopted = new WeakMap<Session, object>();

function count(scope: Scope): void {
  Expectations.of(scope).count();
  scope.plan?.countOptional();
}

/** Gives each test its own counts, if the package has loaded. `loadedBy` is a test that may have loaded it just now. */
export function adoptJestCounts(session: Session, loadedBy?: Scope): void {
  // A copy of `@vitest/expect` that the project has loaded puts a getter there.
  const state: unknown = Object.getOwnPropertyDescriptor(globalThis, JEST_GLOBAL)?.value?.state;
  if (!isObject(state) || adopted.get(session) === state) return;
  adopted.set(session, state);
  const earlier = { ...state };
  routeCounts(state, () => assertingScope(session), count);
  // Jest's own default for its runner: a diff in a message leaves out long runs of equal lines.
  if (state.expand === undefined) Object.assign(state, { expand: false });
  if (!loadedBy) return;
  const { counts } = Expectations.of(loadedBy);
  for (const key of Object.keys(counts)) if (earlier[key] || earlier[key] === 0) Reflect.set(counts, key, earlier[key]);
}
