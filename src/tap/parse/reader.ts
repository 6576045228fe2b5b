// Chunks in, events out: decodes a stream and cuts it into lines for the parser.

import type { TapEvent } from '../events.js';
import { InputParser } from '../input/input-parser.js';
import { Decoder } from './decoder.js';
import { type LineConsumer, LineSplitter } from './lines.js';
import type { ParserOptions } from './parser.js';

export interface ReaderOptions extends ParserOptions {
  /**
   * Any label that `TextDecoder` knows. A byte order mark wins over it. The default is UTF-8, or UTF-16 if it looks so.
   */
  encoding?: string | undefined;
}

export interface Reader {
  /** Emits the events that the chunk completes. Throws when the stream is past a limit. */
  write(chunk: Uint8Array | string): void;
  /** Emits the last events, among them the problems of a stream that is not whole. */
  end(): void;
}

/** A larger chunk is read in parts: its text and lines survive garbage collections, which makes V8 grow the heap. */
const MAX_CHUNK_BYTES = 16 * 1024;

export function createReader(onEvent: (event: TapEvent) => void, options: ReaderOptions = {}): Reader {
  return readerFor(new InputParser(onEvent, options), onEvent, options);
}

/** For a caller that makes its own parser. `onEvent` gets the problems and warnings about the encoding. */
export function readerFor(
  parser: LineConsumer,
  onEvent: (event: TapEvent) => void,
  options: ReaderOptions = {},
): Reader {
  const splitter = new LineSplitter(parser);
  const complain = (message: string) =>
    onEvent({ type: options.strict ? 'problem' : 'warning', line: splitter.count + 1, depth: 0, message });
  const decoder = new Decoder(
    {
      text: (text) => splitter.write(text),
      invalid: () => complain('the input is not valid UTF-8; name its encoding with --encoding'),
      detected(encoding) {
        if (options.strict) complain(`the input is ${encoding.toUpperCase()}, and TAP 14 is UTF-8`);
      },
    },
    options.encoding,
  );
  return {
    write(chunk) {
      if (typeof chunk === 'string') {
        decoder.flush();
        splitter.write(chunk);
        return;
      }
      for (let start = 0; start < chunk.length; start += MAX_CHUNK_BYTES) {
        decoder.write(chunk.subarray(start, start + MAX_CHUNK_BYTES));
      }
    },
    end() {
      decoder.flush();
      splitter.end();
    },
  };
}
