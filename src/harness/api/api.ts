// The exports of `node:test` and `tsr-tap`.
import { checkFunction, checkString } from '../../common/argument-errors.js';
import type { HookKind, Place } from '../../tap/diagnostics.js';
import { callerOf } from '../errors/callers.js';
import { warn } from '../errors/warn.js';
import { declare } from '../execution/declare.js';
import type { Session } from '../execution/session.js';
import type { FixtureSet } from '../fixtures/fixture-set.js';
import { MockTracker } from '../mock/tracker.js';
import { type Body, type Call, nothing, readCall } from '../tree/call.js';
import type { Scope } from '../tree/scope.js';
import type { Api, SharedMembers, Shorthand } from '../types/api.js';
import type { Expect } from '../types/expect.js';
import type { TestOptions } from '../types/options.js';
import { SuiteContext, TestContext } from './context.js';
import { expandRows } from './each.js';
import { adaptCall, type CallSite, warnAt } from './habits.js';
import { declareHook } from './hooks.js';
import { takesRowFirst } from './row-parameter.js';

const SHORTHANDS: readonly Shorthand[] = ['skip', 'todo', 'only', 'flaky', 'expectFailure'];
const HOOKS: readonly HookKind[] = ['before', 'after', 'beforeEach', 'afterEach'];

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
  const bound = fixtures?.bindTest(session, body, row ?? []);
  if (bound) body = bound.body;
  else if (row) body = (context) => Reflect.apply(call.body, context, [context, ...row]);
  const declared = body === call.body ? call : { ...call, body };
  return declare(session, currentScope(session), { call: declared, place, suite, prepare: bound?.prepare });
}

function checkRowParameter(site: CallSite, { suite, fixtures }: Variant, body: Body, rows: unknown[][]): void {
  const verdict = takesRowFirst(body, { rows, suite, context: (suite ? SuiteContext : TestContext).prototype });
  const parameters = `(${suite ? 's' : 't'}, ${fixtures ? '{ …fixtures }, ' : ''}…row)`;
  const advice = `the first parameter is the context, and the row follows it. Write ${parameters} => {}`;
  if (verdict === 'doubtful') warnAt(site, advice);
  else if (verdict) throw new TypeError(advice);
}

function declarer(session: () => Session, variant: Variant) {
  const { suite, fixtures, shorthand } = variant;
  const test = (first?: unknown, second?: unknown, third?: unknown, ...rest: unknown[]): Promise<void> => {
    const place = callerOf(test);
    const site = { session: session(), place: () => place, isTsrOnly: fixtures !== undefined };
    const given = readCall(first, second, third, shorthand);
    const call = adaptCall(site, given, [first, second, third, ...rest], !suite && !fixtures);
    return declareCall(site.session, variant, call, place);
  };
  const each = (rows: unknown) => {
    const declareRows = (...args: [template: string, ...unknown[]]): Promise<void> => {
      const place = callerOf(declareRows);
      const site = { session: session(), place: () => place, isTsrOnly: true };
      const call = adaptCall(site, readCall(args[0], args[1], args[2], shorthand), args, false);
      const table = expandRows(rows, args[0]);
      checkRowParameter(
        site,
        variant,
        call.body,
        table.map((row) => row.args),
      );
      const declared = table.map((row) =>
        declareCall(site.session, variant, { ...call, name: row.name }, place, row.args),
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

function createHooks(session: () => Session, fixtures: FixtureSet | undefined): object {
  const hookOf = (kind: HookKind) => {
    const hook = (fn?: unknown, options?: unknown): void => {
      const scope = currentScope(session());
      if (scope.kind === 'root') session().owner.declaring();
      const site = { session: session(), place: () => callerOf(hook), isTsrOnly: fixtures !== undefined };
      declareHook(site, scope, kind, [fn, options], fixtures);
    };
    return hook;
  };
  return Object.fromEntries(HOOKS.map((kind) => [kind, hookOf(kind)]));
}

/** `shared` has the members that are the same with fixtures and without. */
function createTestFunction(session: () => Session, shared: object, fixtures?: FixtureSet): object {
  const extend = (name: unknown, second: unknown, third: unknown): object => {
    const { FixtureSet } = require('../fixtures/fixture-set.js') as typeof import('../fixtures/fixture-set.js');
    return createTestFunction(session, shared, (fixtures ?? new FixtureSet()).extend(name, second, third));
  };
  const test = withShorthands(session, { suite: false, fixtures });
  Object.assign(test, createHooks(session, fixtures), { extend, test, it: test });
  return Object.defineProperties(test, Object.getOwnPropertyDescriptors(shared));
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
  const suite = withShorthands(session, { suite: true }) as SharedMembers<RunFunction>['suite'];
  const mock = new MockTracker((text) => warn(currentScope(session()).context, text));
  const shared: SharedMembers<RunFunction> = {
    suite,
    describe: suite,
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
    // A getter, as in Node.
    get mock() {
      return mock;
    },
  };
  return createTestFunction(session, shared) as Api<RunFunction>;
}
