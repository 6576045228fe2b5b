// Cuts decoded text into lines with split2, synchronously. A line ends at LF, CR or CRLF.
import split from 'split2';
import type { PointEvent } from '../events.js';
import { lineTooLong, MAX_BYTES_PER_UNIT, MAX_LINE_BYTES } from './limits.js';
import { findSkippablePasses, type SkippablePasses } from './pass-series.js';

/** Takes the lines of a stream, each without its line ending and with its number from 1. */
export interface LineConsumer {
  line(text: string, number: number): void;
  /** Is offered the next part of a very long line. If it takes that, the part is left out of the line. */
  part?(text: string, number: number): boolean;
  /** Is offered passing points that begin at line `number`. If it counts them, it is not given their lines. */
  readonly skipPasses?: ((passes: SkippablePasses, number: number) => boolean) | undefined;
  /** `lastLine` is the number of lines in the stream. */
  end(lastLine: number): void;
}

/** Turns lines into events. */
export interface EventParser extends LineConsumer {
  /** Whether no more points are due. */
  readonly finished: boolean;
  /** The last point, if it is held back only because a YAML block may still follow. */
  pending(): PointEvent | null;
}

export interface NumberedLine {
  readonly text: string;
  readonly line: number;
}

/** A consumer is offered the start of a line that is longer than this. */
const PART_BYTES = 1 << 20;

export class LineSplitter {
  /** The number of whole lines so far. */
  count = 0;
  readonly #consumer: LineConsumer;
  readonly #splitter = split('\n', (text) => this.#deliver(text), { decodeStrings: false });
  /** The unfinished line. split2 would rescan it at each write, which takes quadratic time. */
  #heldBack = '';
  #unfinishedBytes = 0;
  /** Whether the consumer took the start of the unfinished line; null until it has been offered. */
  #tookPart: boolean | null = null;
  /** Dropped if the next chunk starts with it: a byte order mark, or the LF of a CRLF that was cut in two. */
  #skip: string | null = '\ufeff';

  constructor(consumer: LineConsumer) {
    this.#consumer = consumer;
    // `write` throws the error itself, in the same call.
    this.#splitter.on('error', () => undefined);
  }

  /** Throws what the consumer throws, and for a line that is too long, even before its end has come. */
  write(chunk: string): void {
    if (chunk === '') return;
    let text = chunk[0] === this.#skip ? chunk.slice(1) : chunk;
    this.#skip = text.endsWith('\r') ? '\n' : null;
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    const unfinished = text.lastIndexOf('\n') + 1;
    if (unfinished > 0) this.#split(this.#heldBack + text.slice(0, unfinished));
    const rest = text.slice(unfinished);
    this.#heldBack += rest;
    this.#unfinishedBytes += Buffer.byteLength(rest);
    if (this.#unfinishedBytes > PART_BYTES && this.#tookPart !== false) this.#offerPart();
    if (this.#unfinishedBytes > MAX_LINE_BYTES) throw lineTooLong(this.count + 1);
  }

  end(): void {
    this.#skip = null;
    if (this.#unfinishedBytes > 0 || this.#tookPart) this.write('\n');
    this.#consumer.end(this.count);
  }

  #offerPart(): void {
    this.#tookPart = this.#consumer.part?.(this.#heldBack, this.count + 1) === true;
    if (!this.#tookPart) return;
    this.#heldBack = '';
    this.#unfinishedBytes = 0;
  }

  #split(text: string): void {
    this.#tookPart = null;
    this.#heldBack = '';
    this.#unfinishedBytes = 0;
    const { skipPasses } = this.#consumer;
    let done = 0;
    for (
      let passes = skipPasses && findSkippablePasses(text, 0);
      passes;
      passes = findSkippablePasses(text, passes.end)
    ) {
      this.#writeLines(text.slice(done, passes.start));
      const isSkipped = skipPasses?.(passes, this.count + 1);
      if (isSkipped) this.count += passes.lines;
      done = isSkipped ? passes.end : passes.start;
    }
    this.#writeLines(text.slice(done));
  }

  #writeLines(text: string): void {
    this.#splitter.write(text);
    if (this.#splitter.errored) throw this.#splitter.errored;
  }

  #deliver(text: string): void {
    const number = ++this.count;
    if (text.length * MAX_BYTES_PER_UNIT > MAX_LINE_BYTES && Buffer.byteLength(text) > MAX_LINE_BYTES) {
      throw lineTooLong(number);
    }
    this.#consumer.line(text, number);
  }
}
