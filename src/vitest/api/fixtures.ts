// The fixtures that `test.extend` and `test.override` define, and which of them a function asks for.
import { isMapping } from '../../common/objects.js';
import { keysOfPattern, parseFunction } from '../../harness/fixtures/parameters.js';
import { type FileState, type Suite, suitesAround, type UserFunction, type Values } from './tasks.js';

/** From the shortest life to the longest. */
const SCOPES = ['test', 'file', 'worker'];
const CONTEXT_MEMBERS = ['task', 'signal', 'expect', 'skip', 'annotate', 'onTestFailed', 'onTestFinished', 'bench'];

export interface Fixture {
  readonly name: string;
  /** A function of the context and `use`, or else the value itself. */
  readonly value: unknown;
  readonly auto: boolean;
  readonly scope: string;
  readonly needs: readonly string[];
  /** The earlier fixture of its name, which it gets when it asks for that name. */
  readonly base: Fixture | undefined;
}

export type FixtureTable = ReadonlyMap<string, Fixture>;

interface Definition {
  readonly name: string;
  readonly value: unknown;
  readonly options?: { auto?: boolean; scope?: string; injected?: boolean } | undefined;
  /** Whether a function returns its value, in place of passing it to `use`. */
  readonly returns?: boolean;
}

const namesByFunction = new WeakMap<UserFunction, string[]>();

/** The names that a function destructures from its parameter at `index`. */
export function namesAskedBy(fn: UserFunction, index = 0): string[] {
  const known = namesByFunction.get(fn);
  if (known) return known;
  const given = parseFunction(fn)?.params[index];
  const parameter = given?.type === 'AssignmentPattern' ? given.left : given;
  if (parameter && (parameter.type !== 'ObjectPattern' || parameter.properties.at(-1)?.type === 'RestElement'))
    throw new TypeError('With fixtures, the context must be destructured without a rest, as in ({ task, db }) => {}.');
  namesByFunction.set(fn, keysOfPattern(parameter));
  return keysOfPattern(parameter);
}

const isOptions = (value: unknown): value is Values =>
  isMapping(value) && ['auto', 'scope', 'injected'].some((key) => Object.hasOwn(value, key));

/** The arguments are an object of fixtures, or one fixture's name, maybe its options, and its value. */
function definitionsOf([first, second, third]: readonly unknown[]): Definition[] {
  if (typeof first !== 'string') {
    return Object.entries(first as Values).map(([name, value]) =>
      Array.isArray(value) && isOptions(value[1]) ? { name, value: value[0], options: value[1] } : { name, value },
    );
  }
  if (third === undefined && !isOptions(second)) return [{ name: first, value: second, returns: true }];
  return [{ name: first, value: third === undefined ? {} : third, options: second as Values, returns: true }];
}

const passingToUse = (name: string, make: UserFunction) => async (context: unknown, use: UserFunction) => {
  let cleanup: UserFunction | undefined;
  const onCleanup = (fn: UserFunction): void => {
    if (cleanup) throw new Error(`The fixture "${name}" may call onCleanup only once.`);
    cleanup = fn;
  };
  await use(await make(context, { onCleanup }));
  await cleanup?.();
};

function checkNeeds({ name, needs, scope, base }: Fixture, table: FixtureTable): void {
  for (const need of needs) {
    const needed = need === name ? base : table.get(need);
    if (!needed && !CONTEXT_MEMBERS.includes(need))
      throw new Error(`The fixture "${name}" asks for "${need}", which is not defined before it.`);
    if (needed && SCOPES.indexOf(needed.scope) < SCOPES.indexOf(scope))
      throw new Error(
        `The ${scope} fixture "${name}" would outlast the ${needed.scope} fixture "${need}" that it uses.`,
      );
  }
}

export class Fixtures {
  readonly #bySuite = new Map<Suite, FixtureTable>();

  constructor(
    private readonly state: FileState,
    private readonly table: FixtureTable = new Map(),
  ) {}

  /** Those of the tests in a suite. */
  tableIn(suite: Suite): FixtureTable {
    const overriding =
      this.#bySuite.size > 0 && [...suitesAround(suite), suite].findLast((each) => this.#bySuite.has(each));
    return (overriding && this.#bySuite.get(overriding)) || this.table;
  }

  extend(suite: Suite, args: readonly unknown[]): Fixtures {
    return new Fixtures(this.state, this.#with(this.tableIn(suite.file), suite, args));
  }

  override(suite: Suite, args: readonly unknown[]): void {
    this.#bySuite.set(suite, this.#with(this.tableIn(suite), suite, args));
  }

  #with(earlier: FixtureTable, suite: Suite, args: readonly unknown[]): FixtureTable {
    const table = new Map(earlier);
    // Vitest checks definitions from version 4 on.
    const isChecked = this.state.options.version >= 4;
    for (const { name, value: given, options, returns } of definitionsOf(args)) {
      const base = table.get(name);
      const { auto = false, scope = 'test' } = options ?? base ?? {};
      if (!SCOPES.includes(scope)) throw new Error(`The fixture "${name}" has the unknown scope "${scope}".`);
      if (isChecked && base && (base.auto !== auto || base.scope !== scope))
        throw new Error(`The fixture "${name}" must keep the options "auto" and "scope" that it was defined with.`);
      if (isChecked && scope !== 'test' && suite !== suite.file)
        throw new Error(`The ${scope} fixture "${name}" must be defined at the top level, outside any suite.`);
      const own = (options?.injected ? this.state.provided()[name] : undefined) ?? given;
      const fn = typeof own === 'function' ? (own as UserFunction) : undefined;
      const value = fn && returns ? passingToUse(name, fn) : own;
      table.set(name, { name, value, auto, scope, needs: fn ? namesAskedBy(fn) : [], base });
    }
    if (isChecked) for (const fixture of table.values()) checkNeeds(fixture, table);
    return table;
  }
}

/** The fixtures to set up for a function, each after those that it needs. */
export function setUpOrder(table: FixtureTable, isWanted: (fixture: Fixture) => boolean): Fixture[] {
  const order = new Set<Fixture>();
  function visit(fixture: Fixture, path: readonly Fixture[]): void {
    if (order.has(fixture)) return;
    if (path.includes(fixture))
      throw new Error(`Fixtures ask for each other: ${[...path, fixture].map(({ name }) => name).join(' -> ')}`);
    for (const need of fixture.needs) {
      const latest = need === fixture.name ? fixture.base : table.get(need);
      // In a cycle, a name means the fixture that was replaced.
      const needed = latest && path.includes(latest) ? (latest.base ?? latest) : latest;
      if (needed) visit(needed, [...path, fixture]);
    }
    order.add(fixture);
  }
  for (const fixture of table.values()) if (isWanted(fixture)) visit(fixture, []);
  return [...order];
}
