// Text that waits for its turn in the stream. Past a few megabytes it waits on disk: holding a test process back
// instead would make its tests time out.
import { closeSync, readSync, writeFileSync } from 'node:fs';
import { openScratchFile } from '../scratch-file.js';

const MEMORY_LIMIT = 1 << 22;

export class Spool {
  /** The latest text. What is on disk comes before it. */
  #text = '';
  #file: { readonly descriptor: number; readonly lengths: number[]; position: number } | undefined;
  #diskFailed = false;

  add(text: string): void {
    this.#text += text;
    if (this.#text.length > MEMORY_LIMIT && !this.#diskFailed) this.#spill();
  }

  /** Removes and returns the oldest text, never a part of one `add`. Empty when there is no more. */
  take(): string {
    const file = this.#file;
    const length = file?.lengths.shift();
    if (file && length !== undefined) {
      const bytes = Buffer.alloc(length);
      file.position += readSync(file.descriptor, bytes, 0, length, file.position);
      return bytes.toString();
    }
    if (file) closeSync(file.descriptor);
    this.#file = undefined;
    const text = this.#text;
    this.#text = '';
    return text;
  }

  #spill(): void {
    try {
      this.#file ??= { descriptor: openScratchFile(), lengths: [], position: 0 };
      const bytes = Buffer.from(this.#text);
      writeFileSync(this.#file.descriptor, bytes);
      this.#file.lengths.push(bytes.length);
      this.#text = '';
    } catch {
      // A full or read-only disk costs memory, and no results.
      this.#diskFailed = true;
    }
  }
}
