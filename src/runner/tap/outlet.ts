// Hands the text of a run to a reader that may be slower than the run.
import { Spool } from './spool.js';

/** Takes TAP, in whole lines. While a returned promise is pending, it is given no more. */
export type TapReader = (tap: string) => Promise<void> | undefined;

export class Outlet {
  /** What the reader has not been given yet, in order. */
  readonly #queue = [new Spool()];
  #scheduled = false;
  #backlog: Promise<void> | undefined;

  constructor(private readonly reader: TapReader) {}

  write(tap: string): void {
    this.#queue.at(-1)?.add(tap);
    this.#flushSoon();
  }

  /** Takes over text that has been waiting for its turn. */
  append(spool: Spool): void {
    this.#queue.push(spool);
    this.#flushSoon();
  }

  /** Resolves when the reader has taken what was written. */
  async drained(): Promise<void> {
    this.#flush();
    while (this.#backlog) await this.#backlog;
  }

  /** Waits for a microtask, so that all the results in one chunk of a journal reach the reader in one write. */
  #flushSoon(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    queueMicrotask(() => {
      this.#scheduled = false;
      this.#flush();
    });
  }

  #flush(): void {
    while (!this.#backlog) {
      const tap = this.#queue[0]?.take();
      if (tap) {
        this.#backlog = this.reader(tap)?.then(() => {
          this.#backlog = undefined;
          this.#flush();
        });
      } else if (this.#queue.length > 1) this.#queue.shift();
      else return;
    }
  }
}
