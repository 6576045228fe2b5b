import { checkInteger, checkNumber, checkObject, invalidType } from '../../common/argument-errors.js';
import { MAX_DELAY, MAX_UINT32 } from '../../common/limits.js';
import type { Failure } from '../errors/failure.js';
import { clearTimeout, setTimeout } from '../originals.js';
import type { PlanOptions } from '../types/options.js';

/** The number of assertions and subtests that a test has promised. */
export class AssertionPlan {
  readonly #expected: number;
  readonly #wait: boolean | number;
  #actual = 0;
  #optional = 0;
  #met: (() => void) | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(count: unknown, options: unknown = {}) {
    checkInteger(count, 'count', 0, MAX_UINT32);
    checkObject(options, 'options');
    const { wait = false } = options as PlanOptions;
    if (typeof wait === 'number') checkNumber(wait, 'options.wait', 0, MAX_DELAY);
    else if (typeof wait !== 'boolean') throw invalidType('options.wait', 'a boolean or a number', wait);
    this.#expected = count;
    this.#wait = wait;
  }

  count(): void {
    this.#actual++;
    if (this.#isMet) this.#met?.();
  }

  /** For an assertion that Node does not count. The plan is met with all of those or with none. */
  countOptional(): void {
    this.#optional++;
    if (this.#isMet) this.#met?.();
  }

  get #isMet(): boolean {
    return this.#actual === this.#expected || this.#actual + this.#optional === this.#expected;
  }

  /** What to add to the message of a test that was given up on. */
  shortfall(): string {
    return this.#isMet ? '' : ` (${this.#expected} assertions were planned and ${this.#actual} ran)`;
  }

  /** Calls back when the plan is met or missed: now, unless it may wait. */
  check(decided: (failure?: Failure) => void): void {
    if (this.#isMet) {
      decided();
    } else if (this.#wait === false || this.#actual > this.#expected) {
      decided({
        type: 'testCodeFailure',
        thrown: `plan expected ${this.#expected} assertions but received ${this.#actual}`,
      });
    } else {
      // The assertion that completes the count has yet to run, and it may throw.
      this.#met = () => void Promise.resolve().then(() => decided());
      if (this.#wait === true) return;
      this.#timer = setTimeout(() => {
        const thrown = `plan timed out after ${this.#wait}ms with ${this.#actual} assertions when expecting ${this.#expected}`;
        decided({ type: 'testTimeoutFailure', thrown });
      }, this.#wait);
    }
  }

  stopWaiting(): void {
    clearTimeout(this.#timer);
  }
}
