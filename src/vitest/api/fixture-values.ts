// Sets fixtures up, and keeps what tears them down: for one attempt at a test, or for the file.
import { obtain } from '../../common/memoized.js';
import { type Fixture, type Fixtures, namesAskedBy, setUpOrder } from './fixtures.js';
import type { Suite, UserFunction, Values } from './tasks.js';

interface Teardown {
  readonly fixture: Fixture;
  run(): Promise<unknown>;
}

/** The fixtures that have been set up on one context. */
export class FixtureValues {
  readonly #values = new Map<Fixture, Promise<unknown>>();

  constructor(
    readonly context: Values,
    /** In the order of the setups. */
    readonly teardowns: Teardown[] = [],
  ) {}

  /** A failed setup is tried again by the next function that asks. */
  async setUp(fixture: Fixture): Promise<unknown> {
    try {
      const value = await obtain(this.#values, fixture, () => this.#make(fixture));
      this.context[fixture.name] = value;
      return value;
    } catch (error) {
      this.#values.delete(fixture);
      throw error;
    }
  }

  #make(fixture: Fixture): Promise<unknown> {
    const { name, value } = fixture;
    if (typeof value !== 'function') return Promise.resolve(value);
    return new Promise((resolve, reject) => {
      const use = (made: unknown) =>
        new Promise<void>((release) => {
          const run = (): Promise<unknown> => {
            release();
            return ended;
          };
          this.teardowns.push({ fixture, run });
          resolve(made);
        });
      const ended: Promise<unknown> = (async () => value(this.context, use))();
      ended.then(() => reject(new Error(`The fixture "${name}" ended without calling use().`)), reject);
    });
  }
}

/** The fixtures that outlast a test. As in Vitest, each extended test function has its own. */
export class FileFixtures {
  readonly teardowns: Teardown[] = [];
  readonly #byOwner = new Map<Fixtures, FixtureValues>();

  of(fixtures: Fixtures): FixtureValues {
    return obtain(this.#byOwner, fixtures, () => new FixtureValues({}, this.teardowns));
  }

  /**
   * Sets up what `fn` asks for in its parameter at `index`, and the automatic fixtures. `own` are those of the test, and
   * absent for a hook of a suite. Undefined if there is nothing to wait for.
   */
  prepare(
    fixtures: Fixtures,
    suite: Suite,
    own: FixtureValues | undefined,
    fn?: UserFunction,
    index = 0,
  ): Promise<void> | undefined {
    const table = fixtures.tableIn(suite);
    if (table.size === 0) return undefined;
    const asked = fn ? namesAskedBy(fn, index) : [];
    const isWanted = ({ name, auto, scope }: Fixture) => asked.includes(name) || (auto && (!!own || scope !== 'test'));
    return this.#setUp(setUpOrder(table, isWanted), this.of(fixtures), own);
  }

  async #setUp(order: readonly Fixture[], shared: FixtureValues, own: FixtureValues | undefined): Promise<void> {
    for (const fixture of order) {
      if (fixture.scope !== 'test') (own ?? shared).context[fixture.name] = await shared.setUp(fixture);
      else if (own) await own.setUp(fixture);
      else throw new Error(`A hook around all tests cannot use "${fixture.name}", which is made anew for each test.`);
    }
  }
}
