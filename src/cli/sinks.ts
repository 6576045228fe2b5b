// The two ways in which a report's bytes leave the process: down a stream, or into a file that appears whole.
import fs = require('node:fs');

import { devNull } from 'node:os';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import type { WriteStream } from 'node:tty';
import { codeOf } from '../common/errors.js';
import { openDraft } from '../common/whole-file.js';
import { isStandardStream } from '../settings/flags/values.js';

export interface Sink {
  readonly terminal: WriteStream | null;
  write(data: string | Uint8Array): void;
  /** Pending while the reader is behind. */
  drained(): Promise<void> | undefined;
  finish(): Promise<void>;
  abandon(): void;
}

/** Errors of writing come late from a stream, so both kinds of sink report them in this way. */
type OnError = (error: unknown) => void;

function streamSink(stream: Writable, onError: OnError): Sink {
  const isShared = stream === process.stdout || stream === process.stderr;
  let written = Promise.resolve();
  stream.on('error', onError);
  return {
    terminal: 'isTTY' in stream && stream.isTTY ? (stream as WriteStream) : null,
    write(data) {
      written = new Promise((done) => {
        stream.write(data, (error) => {
          if (error) onError(error);
          done();
        });
      });
    },
    drained: () => (stream.writableNeedDrain ? written : undefined),
    async finish() {
      await written;
      if (isShared) stream.off('error', onError);
      else await new Promise((done) => stream.end(done));
    },
    abandon() {
      if (!isShared) stream.destroy();
    },
  };
}

function fileSink(path: string, onError: OnError): Sink {
  const draft = openDraft(path);
  const abandon = () => {
    process.off('exit', abandon);
    draft.discard();
  };
  const reporting = (action: () => void) => {
    try {
      action();
    } catch (error) {
      onError(error);
    }
  };
  process.on('exit', abandon);
  return {
    terminal: null,
    write: (data) => reporting(() => draft.write(data)),
    drained: () => undefined,
    async finish() {
      reporting(draft.commit);
      abandon();
    },
    abandon,
  };
}

/** Standard output or error, when the file is the very one that it writes to, as with `/dev/stdout`. */
function standardStreamAt({ dev, ino }: fs.BigIntStats): Writable | undefined {
  const isOpenAs = (descriptor: number) => {
    const open = fs.fstatSync(descriptor, { bigint: true });
    return ino !== 0n && open.dev === dev && open.ino === ino;
  };
  if (isOpenAs(1)) return process.stdout;
  return isOpenAs(2) ? process.stderr : undefined;
}

const DESCRIPTOR_PATH = /^\/(?:dev|proc\/[^/]+)\/fd\//;

/** Node takes Windows' `NUL` for an ordinary name. A script that says `/dev/null` means the same there. */
export const isNullDevice = (path: string): boolean =>
  path === '/dev/null' || path === devNull || (process.platform === 'win32' && /^nul:?$/i.test(path));

/** For a file that is read while it grows. */
function growingFileSink(path: string, onError: OnError): Sink {
  fs.mkdirSync(dirname(path), { recursive: true });
  return streamSink(fs.createWriteStream(path, { fd: fs.openSync(path, 'w') }), onError);
}

/** A run that is killed never writes its report. That of an earlier run must not stay there and be taken for it. */
function emptiedFileSink(path: string, onError: OnError): Sink {
  try {
    fs.truncateSync(path);
  } catch {
    // A read-only file can still be replaced, and so it can be removed.
    if (fs.existsSync(path)) fs.rmSync(path);
  }
  return fileSink(path, onError);
}

const FILE_SINKS = { whole: fileSink, 'empty-until-whole': emptiedFileSink, grows: growingFileSink };

/** Whether a file appears whole at the end, is also empty until then, or gets its bytes as they come. */
export type FileMode = keyof typeof FILE_SINKS;

/** False for a device, a named pipe and a file that is open as a descriptor, none of which can be replaced. */
const isOrdinaryFile = (path: string, stats: fs.BigIntStats): boolean =>
  stats.isFile() && !DESCRIPTOR_PATH.test(path) && !standardStreamAt(stats);

/** Throws when nothing is at the path, or it is read-only. */
export function emptyIfFile(path: string): void {
  if (!isStandardStream(path) && isOrdinaryFile(path, fs.statSync(path, { bigint: true }))) fs.truncateSync(path);
}

export function openSink(path: string, onError: OnError, mode: FileMode = 'whole'): Sink {
  if (path === 'stdout' || path === 'stderr') return streamSink(process[path], onError);
  if (isNullDevice(path)) return streamSink(fs.createWriteStream(devNull), onError);
  const stats = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  if (!stats || isOrdinaryFile(path, stats)) return FILE_SINKS[mode](path, onError);
  const standard = standardStreamAt(stats);
  if (standard) return streamSink(standard, onError);
  // Opening a named pipe waits for its reader, which the stream does aside.
  return streamSink(fs.createWriteStream(path, stats.isFIFO() ? {} : { fd: fs.openSync(path, 'a') }), onError);
}

/** Whether an error of writing only means that nobody is reading any more. */
export const isReaderGone = (error: unknown): boolean =>
  ['EPIPE', 'ECONNRESET', 'ENOTCONN', 'EOF'].includes(String(codeOf(error)));
