// Bytes to text, in the encoding that the stream's first bytes or the user name.
import { isUtf8 } from 'node:buffer';
import { attempt } from '../../common/errors.js';
import { JobError } from '../../common/job-error.js';

export interface TextSink {
  text(text: string): void;
  /** The line that is being read is the first with bytes that are not UTF-8. */
  invalid(): void;
  /** The stream turned out to be in an encoding that nobody named. */
  detected(encoding: string): void;
}

const SNIFFED_BYTES = 4;
const LONGEST_DECLARATION = 200;
const NOTHING = Buffer.alloc(0);

function encodingOfMark([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return first === 0xef && second === 0xbb && third === 0xbf ? 'utf-8' : undefined;
}

/** TAP and the banners before it start in ASCII, where every other byte of UTF-16 is zero. */
function encodingOfZeros([first, second, third, fourth]: Uint8Array): string {
  if (first && second === 0 && fourth === 0) return 'utf-16le';
  return first === 0 && second && third === 0 ? 'utf-16be' : 'utf-8';
}

/** The encoding that XML declares; null while more bytes must come to tell. Bytes that spell `<?xml` are not UTF-16. */
function encodingOfXml(bytes: Buffer, last: boolean): string | undefined | null {
  const start = bytes.toString('latin1', 0, LONGEST_DECLARATION);
  if (!start.startsWith('<?xm')) return undefined;
  if (!last && !start.includes('>') && bytes.length < LONGEST_DECLARATION) return null;
  const label = /^[^>]*\sencoding\s*=\s*["']([\w.:-]+)/.exec(start)?.[1];
  const encoding = label === undefined ? undefined : attempt(() => standardName(label));
  return encoding?.startsWith('utf-16') ? undefined : encoding;
}

function standardName(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new JobError(`unknown encoding "${label}": use a name such as utf-8, utf-16le, latin1 or shift_jis`);
  }
}

/** Where a character that the next chunk will complete starts; the length when there is none. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    const leadingOnes = Math.clz32(~byte << 24);
    if (leadingOnes !== 1) return leadingOnes > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

function firstInvalidLine(bytes: Buffer): number {
  let start = 0;
  for (let end = 0; end < bytes.length; end++) {
    if (bytes[end] !== 0x0a && bytes[end] !== 0x0d) continue;
    if (!isUtf8(bytes.subarray(start, end))) break;
    start = end + 1;
  }
  return start;
}

export class Decoder {
  readonly #sink: TextSink;
  readonly #named: string | undefined;
  /** Undefined until the encoding is known. UTF-8 needs no TextDecoder, and is faster without one. */
  #decoder: InstanceType<typeof TextDecoder> | 'utf-8' | undefined;
  #waiting = NOTHING;
  #valid = true;

  constructor(sink: TextSink, encoding: string | undefined) {
    this.#sink = sink;
    this.#named = encoding === undefined ? undefined : standardName(encoding);
  }

  write(chunk: Uint8Array): void {
    const view = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    this.#decode(this.#waiting.length > 0 ? Buffer.concat([this.#waiting, view]) : view, false);
  }

  /** Decodes the bytes that are waiting for more. */
  flush(): void {
    if (this.#decoder || this.#waiting.length > 0) this.#decode(this.#waiting, true);
  }

  #decode(bytes: Buffer, last: boolean): void {
    if (!this.#decoder && (last || bytes.length >= SNIFFED_BYTES)) this.#choose(bytes, last);
    let used = 0;
    if (this.#decoder === 'utf-8') {
      used = last ? bytes.length : wholeLength(bytes);
      this.#decodeUtf8(bytes.subarray(0, used));
    } else if (this.#decoder) {
      used = bytes.length;
      this.#sink.text(this.#decoder.decode(bytes, { stream: !last }));
    }
    // A copy, as the caller may use its buffer again.
    this.#waiting = used === bytes.length ? NOTHING : Buffer.from(bytes.subarray(used));
  }

  #choose(bytes: Buffer, last: boolean): void {
    const declared = encodingOfXml(bytes, last);
    if (declared === null) return;
    const encoding = encodingOfMark(bytes) ?? this.#named ?? declared ?? encodingOfZeros(bytes);
    this.#decoder = encoding === 'utf-8' ? encoding : new TextDecoder(encoding);
    if (encoding !== 'utf-8' && encoding !== this.#named) this.#sink.detected(encoding);
  }

  #decodeUtf8(bytes: Buffer): void {
    let start = 0;
    if (this.#valid && !isUtf8(bytes)) {
      this.#valid = false;
      start = firstInvalidLine(bytes);
      this.#sink.text(bytes.toString('utf8', 0, start));
      this.#sink.invalid();
    }
    this.#sink.text(bytes.toString('utf8', start));
  }
}
