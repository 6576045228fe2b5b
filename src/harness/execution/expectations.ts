// What `expect` leaves to be judged after the code that called it has gone on: the promised number of assertions, soft
// failures, and assertions that return a promise.
import { obtain } from '../../common/memoized.js';
import { codeFailure, type Failure } from '../errors/failure.js';
import type { Scope } from '../tree/scope.js';
import type { Session } from './session.js';

/** The names are those of `expect.getState()`. Each error was made at the call that promised, for its stack. */
export interface Counts {
  assertionCalls: number;
  expectedAssertionsNumber: number | null;
  expectedAssertionsNumberError: Error | null;
  isExpectingAssertions: boolean;
  isExpectingAssertionsError: Error | null;
}

/** An assertion that returns a promise. */
export interface AsyncAssertion {
  /** Made at its call. */
  readonly notAwaited: Error;
  /** Awaits it in the test's place. Absent from one that does nothing until it is awaited. */
  readonly adopt?: (() => unknown) | undefined;
  /** Its outcome, from when something awaits it until it has ended. */
  running: Promise<unknown> | undefined;
}

const noCounts = (): Counts => ({
  assertionCalls: 0,
  expectedAssertionsNumber: null,
  expectedAssertionsNumberError: null,
  isExpectingAssertions: false,
  isExpectingAssertionsError: null,
});

function withMessage(origin: Error | null, message: string): Error {
  const error = new Error(message);
  return Object.assign(error, { stack: `Error: ${message}\n${origin?.stack?.replace(/^.*\n?/, '') ?? ''}` });
}

function missedCount(counts: Counts): Error | undefined {
  const { assertionCalls: made, expectedAssertionsNumber: promised } = counts;
  if (typeof promised === 'number' && promised !== made)
    return withMessage(counts.expectedAssertionsNumberError, `expected ${promised} assertions, but ${made} ran`);
  if (counts.isExpectingAssertions && made === 0)
    return withMessage(counts.isExpectingAssertionsError, 'expected at least one assertion, but none ran');
  return undefined;
}

function countFailures(counts: Counts): Failure[] {
  const missed = missedCount(counts);
  return missed ? [codeFailure(missed)] : [];
}

const byScope = new WeakMap<Scope, Expectations>();

/** Those of one attempt at a test. */
export class Expectations {
  readonly counts = noCounts();
  /** Those that have not ended, or that nothing has awaited. */
  readonly open = new Set<AsyncAssertion>();
  readonly #scope: Scope;
  readonly #errors: unknown[] = [];
  readonly #checks: (() => void)[] = [];
  /** The counts as they were when the body was judged. */
  #judged: Counts | undefined;
  #closed = false;

  private constructor(scope: Scope) {
    this.#scope = scope;
  }

  static of(scope: Scope): Expectations {
    return obtain(byScope, scope, () => new Expectations(scope));
  }

  /** Undefined for a test that has not used `expect`. */
  static in(scope: Scope): Expectations | undefined {
    return byScope.get(scope);
  }

  /** Whether they are still to be judged. Only a test's ever are. */
  get isOpen(): boolean {
    return this.#scope.kind === 'test' && !this.#closed && !this.#scope.ended;
  }

  /** Resolves when the assertions that are being awaited have ended, and keeps their errors. Undefined if there are none. */
  get running(): Promise<unknown> | undefined {
    const running = [...this.open].flatMap((assertion) => assertion.running ?? []);
    if (running.length === 0) return undefined;
    return Promise.all(running.map((outcome) => outcome.catch((error) => this.failSoftly(error))));
  }

  /** The assertions of a subtest are also those of the tests above it. */
  count(): void {
    this.counts.assertionCalls++;
    const parent = this.#scope.test?.parent;
    if (parent?.kind === 'test') Expectations.of(parent).count();
  }

  failSoftly(error: unknown): void {
    this.#errors.push(error);
  }

  /** Calls `check` once the body has passed, or else after the cleanup, or now if that is over. It may throw a failure. */
  addCheck(check: () => void): void {
    if (this.isOpen) this.#checks.push(check);
    else check();
  }

  /** All the failures of the body, of which `own` is the one that ended it. */
  judgeBody(own: Failure | undefined): Failure[] {
    const { verdict, test } = this.#scope;
    const failures = this.#errors.splice(0).map(codeFailure);
    this.#judged = { ...this.counts };
    // `expectFailure` must not excuse an assertion that was never checked, so there `close` reports it.
    const notAwaited = test?.expectFailure && !own ? [] : this.#takeNotAwaited();
    // A body that was cut short had no chance to await or to count.
    if (own) failures.push(own);
    else if (!verdict.hasOwnFailure)
      failures.push(...notAwaited, ...(verdict.skip ? [] : [...countFailures(this.counts), ...this.#runChecks()]));
    this.#checks.length = 0;
    // `expectFailure` excuses one failure, and these are all the body's.
    return test?.expectFailure ? failures.slice(0, 1) : failures;
  }

  /** Checks the counts that were promised after the body, as by `afterEach(() => expect.hasAssertions())`. */
  judgeCleanup(): Failure[] {
    const { failed, skip } = this.#scope.verdict;
    if (failed || skip) return [];
    const late = { ...this.counts };
    const judged = this.#judged ?? noCounts();
    if (late.expectedAssertionsNumberError === judged.expectedAssertionsNumberError)
      late.expectedAssertionsNumber = null;
    if (late.isExpectingAssertionsError === judged.isExpectingAssertionsError) late.isExpectingAssertions = false;
    return countFailures(late);
  }

  /** The failures that hooks have added. */
  close(): Failure[] {
    this.#closed = true;
    return [...this.#errors.splice(0).map(codeFailure), ...this.#takeNotAwaited(), ...this.#runChecks()];
  }

  #runChecks(): Failure[] {
    const failures: Failure[] = [];
    for (const check of this.#checks.splice(0)) {
      try {
        check();
      } catch (thrown) {
        failures.push(codeFailure(thrown));
      }
    }
    return failures;
  }

  #takeNotAwaited(): Failure[] {
    const notAwaited = [...this.open].filter(({ running }) => !running);
    this.open.clear();
    return notAwaited.map((assertion) => codeFailure(assertion.notAwaited));
  }
}

/**
 * The scope that an assertion belongs to: that of the code which made it. A callback of something that the file or a
 * `before` hook has opened, such as a server, belongs to the test that is running, if only one is.
 */
export function assertingScope(session: Session): Scope {
  const step = session.currentStep;
  // In a dialect, a callback of something that an earlier test has opened also belongs to the test that is running.
  const isTests = step?.scope.kind === 'test' && !(session.dialect && step.scope.ended);
  if (step && (isTests || !step.ended)) return step.scope;
  const running = new Set([...session.steps].map(({ scope }) => scope).filter(({ kind }) => kind === 'test'));
  for (const scope of [...running]) if (scope.test) running.delete(scope.test.parent);
  const [only, other] = running;
  return only && !other ? only : (step?.scope ?? session.root);
}

/** Makes the counts in the state of an `expect` those of the scope that reads or writes them. */
export function routeCounts(state: object, scopeOf: () => Scope, counted?: (scope: Scope) => void): void {
  for (const key of Object.keys(noCounts())) {
    Object.defineProperty(state, key, {
      enumerable: true,
      configurable: true,
      get: () => Reflect.get(Expectations.of(scopeOf()).counts, key),
      set(value: unknown) {
        const scope = scopeOf();
        const { counts } = Expectations.of(scope);
        if (counted && key === 'assertionCalls' && value === counts.assertionCalls + 1) counted(scope);
        else Reflect.set(counts, key, value);
      },
    });
  }
}
