// One TAP document, top-level or nested, and the rules that hold its points to its plan.

import { plural } from '../../common/text.js';
import type { PointEvent } from '../events.js';
import type { Problem } from '../results.js';
import { Ids } from './ids.js';
import { type Flavor, type PlanLine, TAP_FLAVOR } from './syntax.js';

interface Plan extends PlanLine {
  readonly line: number;
}

const size = ({ start, end }: Plan): number => end - start + 1;

export class Document {
  readonly depth: number;
  readonly indent: number;
  flavor: Flavor;
  /** Set by `pragma +strict`. */
  strict: boolean;
  /** What to call it in messages. */
  name: string | null = null;
  /** The description that its closing point must have, without spaces and backslashes. */
  expectedName: string | null = null;
  /** The point that came before its opening brace. */
  opener: PointEvent | null = null;
  /** The name in a `# Subtest` comment that no point has followed yet. */
  announced: string | null = null;
  /** The name in a `# Subtest` comment that is its own first line. */
  ownName: string | null = null;
  /** Whether it has a version, a plan or a point, in itself or in a subtest. */
  started = false;

  /** How far the next point's number may be from the usual one, where a producer counts other things than points. */
  expectedGap = 0;

  /** The sum of the gaps so far. */
  #gaps = 0;
  #plan: Plan | null = null;
  #planMustBeLast = false;
  #replanned = false;
  #count = 0;
  #lastId = 0;
  readonly #ids = new Ids();

  constructor(parent: Document | null, indent: number) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.indent = indent;
    this.flavor = parent?.flavor ?? TAP_FLAVOR;
    this.strict = parent?.strict ?? false;
  }

  get planned(): boolean {
    return this.#plan !== null;
  }

  /** The number of its own points so far. */
  get count(): number {
    return this.#count;
  }

  /** Whether its plan has come after its points. */
  get endsWithPlan(): boolean {
    return this.#planMustBeLast;
  }

  /** Whether its plan lists its last point as TODO. */
  get lastIsTodo(): boolean {
    return this.#plan?.todoIds?.has(this.#lastId) === true;
  }

  get hasPoints(): boolean {
    return this.#count > 0;
  }

  /** No more points are due. */
  get finished(): boolean {
    return this.#plan !== null && (this.#planMustBeLast || this.#count >= size(this.#plan));
  }

  /** Counts a point. Returns a problem's message if the point shows that the plan stood between points. */
  addPoint(id: number | null, line: number): string | null {
    const usual = this.#count > 0 ? this.#lastId + 1 : (this.#plan?.start ?? 1);
    if (id === usual + this.#gaps + this.expectedGap) this.#gaps += this.expectedGap;
    this.expectedGap = 0;
    this.#lastId = id === null ? usual : id - this.#gaps;
    this.#ids.add(this.#lastId, line);
    this.#count++;
    this.announced = null;
    if (!this.#planMustBeLast) return null;
    this.#planMustBeLast = false;
    return `the plan at line ${this.#plan?.line} is neither before all test points nor after them`;
  }

  /** Counts passing points that go on from the last one. False if they have to be read one by one. */
  addPasses(firstId: number, count: number): boolean {
    if (this.#gaps !== 0 || this.#plan?.todoIds || !this.#ids.extend(firstId, count)) return false;
    this.#lastId += count;
    this.#count += count;
    return true;
  }

  /** Records the plan. Returns a problem's message for the second plan; further ones are not reported again. */
  addPlan(plan: PlanLine, line: number): string | null {
    this.announced = null;
    if (this.#replanned) return null;
    if (this.#plan) {
      this.#replanned = true;
      this.#planMustBeLast = false;
      return `a second plan follows the one at line ${this.#plan.line}; a stream has only one, and tsr-merge joins several`;
    }
    this.#plan = { ...plan, line };
    this.#planMustBeLast = this.#count > 0;
    return null;
  }

  /** How the points differ from the plan. Under two plans, neither the count nor the ids mean anything. */
  faults(): Problem[] {
    if (this.#replanned) return [];
    const plan = this.#plan;
    if (!plan || size(plan) === this.#count) return this.#ids.faults(plan);
    const message = `planned ${plural(size(plan), 'test')}, saw ${this.#count}`;
    return [{ line: plan.line, message }, ...this.#ids.faults(null)];
  }
}
