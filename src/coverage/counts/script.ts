// Joins a script's formulas to V8's counts, and to the items of the sources that it was built from.
import type { Profiler } from 'node:inspector';
import type { Program } from 'acorn';
import { innermost, type Range } from '../ranges.js';
import type { Locate } from '../sources/origins.js';
import type { Arm } from '../syntax/items.js';
import { type Counter, type Counters, NEVER } from './counters.js';
import { expressionRules } from './expression-rules.js';
import { Flow } from './flow.js';
import { statementRules } from './statement-rules.js';

const RULES = { ...statementRules, ...expressionRules };

/** The counts of one text that V8 ran, added up over all the times that it did. It keeps no syntax tree. */
export class ScriptCounts {
  readonly #counters: Counters;
  readonly #markAt: (offset: number) => { counter: Counter } | undefined;
  readonly #implicitElses: ReadonlyMap<number, Counter>;
  readonly #totals: number[] = [];
  /** The totals as they were at the last `startPart`. */
  #before: readonly number[] = [];

  constructor(program: Program, code: string) {
    const { counters, marks, implicitElses } = new Flow(program, code, RULES);
    this.#counters = counters;
    this.#markAt = innermost(marks);
    this.#implicitElses = implicitElses;
  }

  /**
   * Follows `items` of a source through the evaluations added from now on. The function returned gives their counts: in
   * all, or with `inPart` since the last `startPart`.
   */
  follow(items: readonly Arm[], locate: Locate): (item: Arm, inPart?: boolean) => number {
    const counters = new Map(items.map((item) => [item, this.#counterOf(item, locate)]));
    return (item, inPart) => {
      const counter = counters.get(item) ?? NEVER;
      return (this.#totals[counter] ?? 0) - (inPart ? (this.#before[counter] ?? 0) : 0);
    };
  }

  startPart(): void {
    this.#before = [...this.#totals];
  }

  add(functions: readonly Profiler.FunctionCoverage[]): void {
    this.#counters.evaluate(functions).forEach((value, counter) => {
      this.#totals[counter] = (this.#totals[counter] ?? 0) + value;
    });
  }

  #counterOf(item: Arm, locate: Locate): Counter {
    if (item.startOf && locate(item).length === 0) return this.#reached(item.startOf, locate);
    if (!item.insteadOf) return this.#reached(item, locate);
    // A build may have turned the `if` into something else.
    const kept = this.#implicitElses.get(locate(item.insteadOf)[0] ?? -1);
    return kept ?? this.#counters.minus(this.#reached(item, locate), this.#reached(item.insteadOf, locate));
  }

  #reached(range: Range, locate: Locate): Counter {
    const copies = locate(range).map((offset) => this.#markAt(offset)?.counter ?? NEVER);
    return copies.reduce((most, counter) => this.#counters.max(most, counter), NEVER);
  }
}
