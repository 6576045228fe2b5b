// Takes what is written to `process.stdout` and `process.stderr`, so that it can go with the test that wrote it.
import { StringDecoder } from 'node:string_decoder';
import type { StreamName } from '../../channel/journal.js';

/** Keeps each line of the journal short, as the runner holds a line in memory until it is whole. */
const PIECE = 1 << 18;

type OutputSink = (stream: StreamName, text: string) => void;

let sink: OutputSink | undefined;

/** Until a sink is set, and after it is taken away, the streams work as usual. */
export function setOutputSink(next: OutputSink | undefined): void {
  sink = next;
}

/** Replaces `_write`, because tests replace and restore `write`, and so that corking and piping still work. */
function divert(name: StreamName, stream: NodeJS.WriteStream): void {
  const decoder = new StringDecoder();
  const original = stream._write;
  const write: typeof original = (chunk: Buffer | string, encoding, callback) => {
    if (!sink) return original.call(stream, chunk, encoding, callback);
    const plain = typeof chunk === 'string' && /^utf-?8$/i.test(encoding);
    const text = plain ? chunk : decoder.write(typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk);
    for (let start = 0; start < text.length; start += PIECE) sink(name, text.slice(start, start + PIECE));
    callback();
  };
  const hidden = { configurable: true, writable: true };
  Object.defineProperties(stream, { _write: { ...hidden, value: write }, _writev: { ...hidden, value: null } });
}

/**
 * As it loads, `node:assert` asks standard error whether it is a terminal, and making that stream takes longer than
 * all else that a small test file does. Under the runner it never is one, so this loads the module with that answer.
 */
export function loadAssertWithoutStream(): void {
  const descriptor = Object.getOwnPropertyDescriptor(process, 'stderr');
  if (!descriptor) return;
  Object.defineProperty(process, 'stderr', { configurable: true, value: { isTTY: false } });
  require('node:assert');
  Object.defineProperty(process, 'stderr', descriptor);
}

/** Node makes each stream when it is first read, which costs milliseconds, so this waits for that too. */
export function divertOutput(...names: StreamName[]): void {
  for (const name of names) {
    const descriptor = Object.getOwnPropertyDescriptor(process, name);
    let diverted: NodeJS.WriteStream | undefined;
    const get = (): NodeJS.WriteStream => {
      const stream: NodeJS.WriteStream = descriptor?.get?.call(process) ?? descriptor?.value;
      if (stream !== diverted) divert(name, stream);
      diverted = stream;
      return stream;
    };
    Object.defineProperty(process, name, { configurable: true, enumerable: true, get });
  }
}
