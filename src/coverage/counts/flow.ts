// Follows control through a syntax tree, to give each node the counter of how often it is reached.
//
// V8's ranges cannot simply be looked up at each node. V8 counts only where a block starts and where control resumes
// after one, and stretches each count over the text up to the next: after `if (a) return; b || c;` the rest of a
// function shows the count of the whole function. So V8 is asked only at the places where it has a counter, and every
// other count follows from those. No count is too low, as the one thing that is not seen is a call that throws.
import type { AnyNode } from 'acorn';
import type { Range } from '../ranges.js';
import { eachChild } from '../syntax/children.js';
import { type Counter, Counters, NEVER } from './counters.js';
import type { CountedFunction } from './v8.js';

/** How control passes through the nodes of each type. Through any other node, it passes from child to child. */
export type FlowRules = {
  [Type in AnyNode['type']]?: (node: Extract<AnyNode, { type: Type }>, flow: Flow) => void;
};

/** A statement that `break` or `continue` can name, with how often they did. */
export interface JumpTarget {
  kind: 'loop' | 'switch' | 'label';
  label?: string;
  breaks: Counter;
  continues: Counter;
}

export class Flow {
  readonly counters = new Counters();
  /** Nested ranges. The innermost at the start of a node has the node's counter. */
  readonly marks: (Range & { counter: Counter })[] = [];
  /** The counter of each `else` that is not written, by the start of the other arm. */
  readonly implicitElses = new Map<number, Counter>();
  /** How often control reaches the place that the walk is at. */
  now: Counter;
  /** How often the optional chain that the walk is in was cut short at a `?.`. */
  shortCircuits = NEVER;
  /** From the outermost in. */
  targets: JumpTarget[] = [];
  /** From the program down to the node that the walk is at. */
  readonly path: AnyNode[] = [];
  /** How many functions the walk has entered so far. */
  functions = 0;
  #owner: CountedFunction;
  #marked = NEVER;

  constructor(
    program: AnyNode,
    readonly code: string,
    private readonly rules: FlowRules,
  ) {
    const ends = { start: code.length, end: code.length + 1 };
    this.#owner = { kind: 'script', starts: { start: 0, end: 1 }, ends };
    this.now = this.counters.calls(this.#owner);
    this.visit(program);
  }

  /** Walks `node`, entered as often as `entry` says. Returns how often it is left at its end. */
  visit(node: AnyNode, entry: Counter = this.now): Counter {
    const marked = this.#marked;
    if (entry !== marked) this.marks.push({ start: node.start, end: node.end, counter: entry });
    this.path.push(node);
    this.#marked = entry;
    this.now = entry;
    const rule = this.rules[node.type] as ((node: AnyNode, flow: Flow) => void) | undefined;
    if (rule) rule(node, this);
    else eachChild(node, (child) => this.visit(child));
    this.path.pop();
    this.#marked = marked;
    return this.now;
  }

  /** V8's count at `offset`, where it must have a counter, inside code that is entered as often as `reachable` says. */
  counted(offset: number, reachable: Counter = this.now): Counter {
    return this.counters.block(this.#owner, offset, reachable);
  }

  /** Control resumes at `offset`. Both counts are upper bounds, so the lower one holds. */
  resume(offset: number): void {
    this.now = this.counters.min(this.now, this.counted(offset));
  }

  /** Walks code that runs as a function of its own, and then goes on where it was. */
  within(owner: CountedFunction, walk: () => void): void {
    const [outer, now, targets] = [this.#owner, this.now, this.targets];
    this.functions++;
    this.#owner = owner;
    this.now = this.counters.calls(owner);
    this.targets = [];
    walk();
    this.#owner = outer;
    this.now = now;
    this.targets = targets;
  }
}
