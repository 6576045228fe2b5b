// Finds repeated and unplanned ids. Consecutive ids are kept as one range, so ids in order take constant memory.
import type { Problem } from '../results.js';

interface IdRange {
  low: number;
  lowLine: number;
  high: number;
  highLine: number;
}

/** Limits the problems reported: a producer with a broken counter repeats an id on every line. */
const MAX_REPEATS = 10;

const repeated = (id: number, line: number): Problem => ({ line, message: `test number ${id} is used more than once` });

export class Ids {
  readonly #ranges: IdRange[] = [];
  readonly #repeats: Problem[] = [];
  #range: IdRange | undefined;

  add(id: number, line: number): void {
    const range = this.#range;
    if (range && id === range.high + 1) {
      range.high = id;
      range.highLine = line;
    } else if (range && id === range.low - 1) {
      range.low = id;
      range.lowLine = line;
    } else if (range && id >= range.low && id <= range.high) {
      if (this.#repeats.length < MAX_REPEATS) this.#repeats.push(repeated(id, line));
    } else {
      this.#range = { low: id, lowLine: line, high: id, highLine: line };
      this.#ranges.push(this.#range);
    }
  }

  /** Adds `count` ids from `first` on, if they go on from the last one. Another id must follow, which gives the line. */
  extend(first: number, count: number): boolean {
    if (this.#range?.high !== first - 1) return false;
    this.#range.high += count;
    return true;
  }

  /** What is wrong with the ids, once all have been added. */
  faults(plan: { start: number; end: number } | null): Problem[] {
    const ranges = this.#ranges.toSorted((one, other) => one.low - other.low);
    const [lowest] = ranges;
    if (!lowest) return [];
    const faults = [...this.#repeats];
    let highest = lowest;
    for (const range of ranges.slice(1)) {
      if (range.low <= highest.high && faults.length < MAX_REPEATS) faults.push(repeated(range.low, range.lowLine));
      if (range.high > highest.high) highest = range;
    }
    if (!plan) return faults;
    const outside = (id: number, line: number) =>
      faults.push({ line, message: `test number ${id} is outside the plan ${plan.start}..${plan.end}` });
    if (lowest.low < plan.start) outside(lowest.low, lowest.lowLine);
    if (highest.high > plan.end) outside(highest.high, highest.highLine);
    return faults;
  }
}
