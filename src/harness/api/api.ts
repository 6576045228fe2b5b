// The exports of `node:test` and `tsr-tap`.
import { checkFunction, checkString } from '../../common/argument-errors.js';
import type { HookKind, Place } from '../../tap/diagnostics.js';
import { callerOf } from '../errors/callers.js';
import { declare } from '../execution/declare.js';
import { addHook } from '../execution/hooks.js';
import type { Session } from '../execution/session.js';
import type { FixtureSet } from '../fixtures/fixture-set.js';
import { MockTracker } from '../mock/tracker.js';
import { type Call, nothing, readCall } from '../tree/call.js';
import type { Scope } from '../tree/scope.js';
import type { Api, SharedMembers, Shorthand } from '../types/api.js';
import type { Expect } from '../types/expect.js';
import type { HookOptions, TestOptions } from '../types/options.js';
import { expandRows } from './each.js';

const SHORTHANDS: readonly Shorthand[] = ['skip', 'todo', 'only', 'flaky', 'expectFailure'];

/** What a function such as `test` or `describe.skip` declares. */
interface Variant {
  readonly suite: boolean;
  readonly shorthand?: TestOptions;
  readonly fixtures?: FixtureSet;
}

/** The test or suite whose code is running, or else the root. */
function currentScope(session: Session): Scope {
  const scope = session.currentStep?.scope;
  return scope?.test ? scope : session.root;
}

function declareCall(session: Session, variant: Variant, call: Call, place?: Place, row?: unknown[]): Promise<void> {
  const { suite, fixtures } = variant;
  let { body } = call;
  const bound = fixtures?.bind(session, body, row ?? []);
  if (bound) body = bound.body;
  else if (row) body = (context) => Reflect.apply(call.body, context, [context, ...row]);
  const declared = body === call.body ? call : { ...call, body };
  return declare(session, currentScope(session), { call: declared, place, suite, prepare: bound?.prepare });
}

function declarer(session: () => Session, variant: Variant) {
  const test = (first?: unknown, second?: unknown, third?: unknown): Promise<void> =>
    declareCall(session(), variant, readCall(first, second, third, variant.shorthand), callerOf(test));
  const each = (rows: unknown) => {
    const declareRows = (template: string, second: unknown, third: unknown): Promise<void> => {
      const call = readCall(template, second, third, variant.shorthand);
      const place = callerOf(declareRows);
      const declared = expandRows(rows, template).map(({ name, args }) =>
        declareCall(session(), variant, { ...call, name }, place, args),
      );
      return Promise.all(declared).then(nothing);
    };
    return declareRows;
  };
  return Object.assign(test, { each });
}

function withShorthands(session: () => Session, variant: Variant) {
  const shorthands = SHORTHANDS.map((name) => [name, declarer(session, { ...variant, shorthand: { [name]: true } })]);
  return Object.assign(declarer(session, variant), Object.fromEntries(shorthands) as object);
}

function createTestFunction(session: () => Session, shared: SharedMembers, fixtures?: FixtureSet): object {
  const extend = (name: unknown, second: unknown, third: unknown): object => {
    const { FixtureSet } = require('../fixtures/fixture-set.js') as typeof import('../fixtures/fixture-set.js');
    return createTestFunction(session, shared, (fixtures ?? new FixtureSet()).extend(name, second, third));
  };
  return Object.assign(withShorthands(session, { suite: false, fixtures }), shared, { extend });
}

/** Importing the module reads every export, so this stands for `expect` and loads it at its first use. */
function lazyExpect(session: () => Session): Expect {
  let loaded: Expect | undefined;
  const load = (): Expect => {
    loaded ??= (require('../expect/expect.js') as typeof import('../expect/expect.js')).createExpect(session());
    return loaded;
  };
  const expect = (): void => {};
  return new Proxy(expect, {
    apply: (_target, _receiver, args) => Reflect.apply(load(), undefined, args),
    get: (_target, key) => Reflect.get(load(), key),
    set: (_target, key, value) => Reflect.set(load(), key, value),
    has: (_target, key) => key in load(),
  }) as unknown as Expect;
}

/** `session` is first called when it is needed. `run` belongs to the runner, so the entry point brings it. */
export function createApi<RunFunction>(session: () => Session, run: RunFunction): Api<RunFunction> {
  const hook = (kind: HookKind) => (fn?: unknown, options?: HookOptions) => {
    const scope = currentScope(session());
    if (scope.kind === 'root') session().owner.declaring();
    addHook(session(), scope, kind, fn, options);
  };
  const suite = withShorthands(session, { suite: true }) as SharedMembers['suite'];
  const shared: SharedMembers = {
    suite,
    describe: suite,
    before: hook('before'),
    after: hook('after'),
    beforeEach: hook('beforeEach'),
    afterEach: hook('afterEach'),
  };
  const test = createTestFunction(session, shared) as Api<RunFunction>;
  const members: Partial<Api<RunFunction>> = {
    test,
    it: test,
    expect: lazyExpect(session),
    snapshot: {
      setDefaultSnapshotSerializers: (serializers) => session().snapshots.setDefaultSnapshotSerializers(serializers),
      setResolveSnapshotPath: (fn) => session().snapshots.setResolveSnapshotPath(fn),
    },
    assert: {
      register(name, fn) {
        checkString(name, 'name');
        checkFunction(fn, 'fn');
        session().assertions.set(name, fn);
      },
    },
    getTestContext() {
      const step = session().currentStep;
      return step?.source.owner ?? step?.scope.context;
    },
    run,
  };
  const mock = new MockTracker();
  // A getter, as in Node.
  return Object.defineProperty(Object.assign(test, members), 'mock', {
    get: () => mock,
    enumerable: true,
    configurable: true,
  });
}
