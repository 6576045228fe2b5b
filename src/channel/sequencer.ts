// Tests end in any order, and reports show them in the order of their declaration. The sequencer walks the tree of a
// file's tests in that order, and stops at the first whose result is not known or not final.
import { type DeclaredTest, type FileRun, type Outcome, retriedAbove } from './events.js';

/** Where a result stands in the report. */
export interface Position {
  /** 0 for a top-level test. */
  readonly depth: number;
  /** Among the siblings that have a result, from 1. */
  readonly number: number;
  /** How many of its children have a result. */
  readonly childCount: number;
}

export interface SequenceListener {
  /** Before the first result below a test. */
  open(test: DeclaredTest, depth: number): void;
  result(test: DeclaredTest, outcome: Outcome, position: Position): void;
}

/** The file, or a test whose children are being walked. */
interface Level {
  readonly parent: FileRun | DeclaredTest;
  /** The index of the first child that has not been passed on. */
  next: number;
  results: number;
}

export class Sequencer {
  readonly #top: Level;
  /** Below the top, outermost first. */
  readonly #levels: (Level & { readonly parent: DeclaredTest })[] = [];
  /** How many of `#levels` the listener has been told to open. */
  #opened = 0;
  /** The whole outcomes of the tests that wait for their turn, as the tree keeps only their status. */
  readonly #waiting = new Map<DeclaredTest, Outcome>();

  constructor(
    run: FileRun,
    private readonly listener: SequenceListener,
  ) {
    this.#top = { parent: run, next: 0, results: 0 };
  }

  /** The number of top-level results so far. */
  get count(): number {
    return this.#top.results;
  }

  /** Passes on all that is ready. Call it during each `end` and `omit` event, with its test. */
  advance(ended: DeclaredTest): void {
    if (typeof ended.outcome === 'object' && !retriedAbove(ended)) this.#waiting.set(ended, ended.outcome);
    const levels = this.#levels;
    for (;;) {
      const inner = levels.at(-1);
      const level = inner ?? this.#top;
      const test = level.parent.children[level.next];
      if (!test) {
        if (!inner?.parent.outcome) return;
        levels.pop();
        this.#pass(inner.parent, inner.results);
      } else if (!test.outcome && (test.mayRetry || test.children.length === 0)) return;
      else if (test.children.length > 0) levels.push({ parent: test, next: 0, results: 0 });
      else this.#pass(test, 0);
    }
  }

  #pass(test: DeclaredTest, childCount: number): void {
    const levels = this.#levels;
    const level = levels.at(-1) ?? this.#top;
    const depth = levels.length;
    level.next++;
    this.#opened = Math.min(this.#opened, depth);
    if (typeof test.outcome !== 'object') return;
    for (; this.#opened < depth; this.#opened++) {
      this.listener.open((levels[this.#opened] as Level).parent as DeclaredTest, this.#opened);
    }
    const outcome = this.#waiting.get(test) ?? test.outcome;
    this.#waiting.delete(test);
    this.listener.result(test, outcome, { depth, number: ++level.results, childCount });
  }
}
