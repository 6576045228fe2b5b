// `test` and `describe`, with their chains of modifiers, and the functions that add hooks.

import { isObject } from '../../common/objects.js';
import { callerOf } from '../../harness/errors/callers.js';
import { type Collector, merged } from './collector.js';
import { Fixtures } from './fixtures.js';
import {
  type Body,
  callBody,
  type FileState,
  HOOK_NAMES,
  type Origin,
  type TaskOptions,
  type UserFunction,
} from './tasks.js';
import { nameOf, printerFor, rowsOf, titleOf } from './titles.js';

/** One test or suite, as a call or a row of a call asks for it. */
interface Request {
  readonly name: string;
  readonly modifiers: TaskOptions;
  readonly options: TaskOptions;
  readonly body: Body | undefined;
  readonly origin: Origin;
}

/** What tells `test` from `describe`. */
interface Kind {
  readonly modifiers: readonly (keyof TaskOptions)[];
  add(request: Request): void;
  /** Further members of each function in the chain. */
  readonly members: object;
}

/** Until Vitest 5, `sequential` is another way to turn `concurrent` off. */
const withoutSequential = (options: TaskOptions): TaskOptions =>
  options.sequential && options.concurrent === undefined ? { ...options, concurrent: false } : options;

/** The arguments after the name: a function and maybe a timeout, or options and a function. */
function readArguments(second: unknown, third: unknown, version: number): [TaskOptions, UserFunction | undefined] {
  if (isObject(third) && version >= 4)
    throw new TypeError('The options must come before the function, as in test(name, { retry: 2 }, () => {}).');
  const [fn, other] = [second, third].filter((each) => typeof each === 'function') as UserFunction[];
  if (other) throw new TypeError('A test or a suite takes one function, and was given two.');
  const options = typeof third === 'number' ? { timeout: third } : ([third, second].find(isObject) ?? {});
  return [withoutSequential(options), fn ?? (version < 4 ? () => {} : undefined)];
}

function chain(state: FileState, kind: Kind, modifiers: TaskOptions): UserFunction {
  const { version } = state.options;
  const originOf = (callee: UserFunction): Origin => ({
    place: callerOf(callee),
    frames: state.session.lineFilter?.captureFrames(),
  });
  const declare: UserFunction = (name, second, third) => {
    const [options, fn] = readArguments(second, third, version);
    const body = fn && { fn, row: [], takesContext: true };
    kind.add({ name: nameOf(name), modifiers, options, body, origin: originOf(declare) });
  };
  const table =
    (isEach: boolean) =>
    (given: unknown, ...cells: unknown[]) => {
      const declareRows: UserFunction = (template, second, third) => {
        const [options, fn] = readArguments(second, third, version);
        const rows = rowsOf(given, cells);
        const isSpread = isEach && rows.every(Array.isArray);
        const shared = {
          modifiers: { ...modifiers, each: isEach || undefined },
          options,
          origin: originOf(declareRows),
        };
        const printer = printerFor(state);
        rows.forEach((row, index) => {
          const values = Array.isArray(row) ? row : isEach || (row !== null && row !== undefined) ? [row] : [];
          const name = titleOf(nameOf(template), values, index, printer, version);
          kind.add({ ...shared, name, body: fn && { fn, row: isSpread ? values : [row], takesContext: !isEach } });
        });
      };
      return declareRows;
    };
  const withModifiers = (more: TaskOptions) => chain(state, kind, withoutSequential({ ...modifiers, ...more }));
  for (const name of version < 5 ? [...kind.modifiers, 'sequential'] : kind.modifiers)
    Object.defineProperty(declare, name, { get: () => withModifiers({ [name]: true }) });
  return Object.assign(declare, kind.members, {
    each: table(true),
    for: table(false),
    skipIf: (condition: unknown) => withModifiers({ skip: Boolean(condition) }),
    runIf: (condition: unknown) => withModifiers({ skip: !condition }),
  });
}

export function createHooks(collector: Collector, fixtures?: Fixtures): Record<string, UserFunction> {
  return Object.fromEntries(
    HOOK_NAMES.map((name) => [name, (fn: unknown, timeout: unknown) => collector.addHook(name, fn, timeout, fixtures)]),
  );
}

export function createDescribe(state: FileState, collector: Collector): UserFunction {
  function add({ name, modifiers, options, body, origin }: Request): void {
    // The body of a plain suite is given the test function, and that of a row only the row.
    const isPlain = body?.takesContext && body.row.length === 0;
    const run = body && ((test: unknown) => Reflect.apply(body.fn, undefined, isPlain ? [test] : body.row));
    collector.addSuite(name, modifiers, options, run, origin);
  }
  return chain(state, { modifiers: ['concurrent', 'shuffle', 'skip', 'only', 'todo'], add, members: {} }, {});
}

/** Is called for each test, with its modifiers as `this`. */
export type TestSink = (this: TaskOptions, name: string, options: TaskOptions, fn: UserFunction | undefined) => void;

/** With `sink`, it is a library's own test function, which adds its tests by itself. */
export function createTest(
  host: { state: FileState; collector: Collector; describe: UserFunction; sink?: TestSink },
  fixtures = new Fixtures(host.state),
): UserFunction {
  const { state, collector, describe, sink } = host;
  function add({ name, modifiers, options, body, origin }: Request): void {
    const own = merged(modifiers, options, { concurrent: modifiers.concurrent });
    if (!sink) collector.addTest(name, own, body, fixtures, origin);
    else
      sink.call(
        { ...modifiers, fixtures },
        name,
        options,
        body && (body.takesContext && body.row.length === 0 ? body.fn : (context) => callBody(body, context)),
      );
  }
  const override: UserFunction = (...definition) => {
    fixtures.override(collector.current, definition);
    return test;
  };
  const extend: UserFunction = (...definition) => createTest(host, fixtures.extend(collector.current, definition));
  const members = {
    ...createHooks(collector, fixtures),
    describe,
    suite: describe,
    extend,
    override,
    scoped: override,
  };
  const test = chain(state, { modifiers: ['concurrent', 'skip', 'only', 'todo', 'fails'], add, members }, {});
  return test;
}
