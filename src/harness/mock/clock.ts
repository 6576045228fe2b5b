// The clock behind mock timers. Like Node's, it jumps to the end of a tick and then runs what has become due, so a
// callback sees the final time, and a timer that it sets counts from there. `runNext` is for the asynchronous
// ticks, which Node lacks: they stop the time at each timer.
import { MAX_DELAY } from '../../common/limits.js';

interface Entry {
  readonly id: number;
  readonly run: () => void;
  readonly period: number | undefined;
  due: number;
}

const precedes = (a: Entry, b: Entry) => (a.due - b.due || a.id - b.id) < 0;

/** A binary heap, with the entry that is due first on top. */
class TimerQueue {
  readonly #heap: Entry[] = [];

  get first(): Entry | undefined {
    return this.#heap[0];
  }

  add(entry: Entry): void {
    let hole = this.#heap.length;
    for (;;) {
      const above = (hole - 1) >> 1;
      const parent = this.#heap[above];
      if (!parent || precedes(parent, entry)) break;
      this.#heap[hole] = parent;
      hole = above;
    }
    this.#heap[hole] = entry;
  }

  removeFirst(): void {
    const last = this.#heap.pop();
    if (!last || this.#heap.length === 0) return;
    let hole = 0;
    for (;;) {
      const [left, right] = [this.#heap[2 * hole + 1], this.#heap[2 * hole + 2]];
      const child = left && right && precedes(right, left) ? right : left;
      if (!child || precedes(last, child)) break;
      this.#heap[hole] = child;
      hole = 2 * hole + (child === left ? 1 : 2);
    }
    this.#heap[hole] = last;
  }
}

export class Clock {
  now = 0;
  /** The value of `now` at which `elapsed` is 0. */
  #origin = 0;
  #lastId = 0;
  /** A cancelled entry leaves this map at once, and the queue when it comes to the top. */
  readonly #live = new Map<number, Entry>();
  #queue = new TimerQueue();

  /** How far ticks have moved the time, which setting it does not change. */
  get elapsed(): number {
    return this.now - this.#origin;
  }

  setTime(time: number): void {
    this.#origin += time - this.now;
    this.now = time;
  }

  /** Returns an id for `cancel`. A negative delay puts the timer ahead of those that are due now. */
  schedule(run: () => void, delay: unknown, repeats = false): number {
    const wait = Number(delay) > MAX_DELAY ? 1 : Number(delay) || 0;
    // With no time between its runs, an interval would never let a tick end.
    const period = wait > 0 ? wait : 1;
    const entry = { id: ++this.#lastId, run, period: repeats ? period : undefined, due: this.now + wait };
    this.#live.set(entry.id, entry);
    this.#queue.add(entry);
    return entry.id;
  }

  cancel(id: number): void {
    this.#live.delete(id);
  }

  advance(milliseconds: number): void {
    this.now += milliseconds;
    for (let entry = this.#queue.first; entry && !(entry.due > this.now); entry = this.#queue.first) {
      this.#queue.removeFirst();
      if (this.#live.has(entry.id)) this.#run(entry);
    }
  }

  /** Advances to the time at which the last of the present timers is due. */
  advanceToLast(): void {
    let last = this.now;
    for (const { due } of this.#live.values()) last = Math.max(last, due);
    this.now = last;
    this.advance(0);
  }

  /** Runs the first timer at the time at which it is due. False if none is due by `end`. */
  runNext(end: number): boolean {
    for (let entry = this.#queue.first; entry && entry.due <= end; entry = this.#queue.first) {
      this.#queue.removeFirst();
      if (!this.#live.has(entry.id)) continue;
      this.now = Math.max(this.now, entry.due);
      this.#run(entry);
      return true;
    }
    return false;
  }

  reset(): void {
    this.now = 0;
    this.#origin = 0;
    this.#live.clear();
    this.#queue = new TimerQueue();
  }

  /** A callback that throws ends the tick, and its timer stays due, as in Node. */
  #run(entry: Entry): void {
    try {
      entry.run();
      if (entry.period === undefined) this.cancel(entry.id);
      else entry.due += entry.period;
    } finally {
      if (this.#live.has(entry.id)) this.#queue.add(entry);
    }
  }
}
