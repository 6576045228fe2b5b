// The runner's end of a test process's journal, which comes through a file and a pipe (see channel/journal-file.ts).
import { closeSync, readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { decodeLine, type Journal } from '../../channel/journal.js';
import { attempt, messageOf } from '../../common/errors.js';
import { openScratchFile } from '../scratch-file.js';

export interface JournalListener extends Omit<Journal, 'flush'> {
  /** The journal holds something that the harness did not write. */
  damaged(message: string): void;
}

/** Too short for a reader to notice, and far within the second by which the runner's deadlines trail the harness's. */
const POLL_MS = 20;

/** All files are read through this, as the decoder keeps none of the bytes that it is given. */
const buffer = Buffer.allocUnsafeSlow(1 << 16);

export class JournalReader {
  /** For the test process to append to. Undefined when no temporary file could be made, and once it is closed. */
  descriptor = attempt(openScratchFile);
  listener: JournalListener | undefined;
  readonly #decoder = new StringDecoder();
  /** The start of a line whose end has not come. */
  #partial = '';
  #position = 0;
  #polling: NodeJS.Timeout | undefined;

  startPolling(): void {
    this.#polling ??= setInterval(() => this.catchUp(), POLL_MS);
  }

  stopPolling(): void {
    clearInterval(this.#polling);
    this.#polling = undefined;
  }

  /** Reads all that the file holds by now. */
  catchUp(): void {
    this.#guarded(() => {
      while (this.descriptor !== undefined) {
        const length = readSync(this.descriptor, buffer, 0, buffer.length, this.#position);
        if (length === 0) return;
        this.#position += length;
        this.#read(buffer.subarray(0, length));
      }
    });
  }

  fromPipe(chunk: Buffer): void {
    this.catchUp();
    this.#guarded(() => this.#read(chunk));
  }

  /** Call it when the process has ended. */
  close(): void {
    this.stopPolling();
    this.catchUp();
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  #read(bytes: Buffer): void {
    const lines = this.#decoder.write(bytes).split('\n');
    lines[0] = this.#partial + lines[0];
    this.#partial = lines.pop() ?? '';
    for (const line of lines) this.#guarded(() => this.listener && decodeLine(line, this.listener));
  }

  #guarded(read: () => void): void {
    try {
      read();
    } catch (error) {
      this.listener?.damaged(messageOf(error));
    }
  }
}
