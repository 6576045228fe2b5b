// Where one report goes: standard output, standard error or a file.

import { cannot } from '../common/system-error.js';
import type { ReportContext } from '../report/report.js';
import { type FileMode, isReaderGone, openSink, type Sink } from './sinks.js';

export interface Destination {
  /** What is written to it goes out when the current task ends, or sooner. */
  readonly context: ReportContext;
  /** Aborted when the reader goes away or a write fails. Later writes are dropped. */
  readonly closed: AbortSignal;
  /** Writes bytes as they are. */
  copy(bytes: Uint8Array): void;
  /** Sends what is buffered. Pending while the reader is slow; never rejects. */
  flush(): Promise<void> | undefined;
  /**
   * Sends the rest and puts a file in its place. Rejects with a `JobError` if a write failed, unless the reader left.
   */
  close(): Promise<void>;
  /** Leaves a file as it was before. A stream still gets what was written. */
  discard(): void;
}

/** Kept small: pending strings survive garbage collection and make V8 grow the heap. */
const BUFFER_LENGTH = 8 * 1024;
const USUAL_COLUMNS = 80;

/** As in Node, FORCE_COLOR wins over NO_COLOR. */
export function usesColor({ FORCE_COLOR, NO_COLOR, TERM }: ReportContext['env'], isTerminal: boolean): boolean {
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return isTerminal && !NO_COLOR && TERM !== 'dumb';
}

/**
 * `stdout` and `stderr` name the standard streams. `isLive` is false for the report of a run that is over.
 * Throws a `JobError` when a file cannot be created.
 */
export function openDestination(path = 'stdout', { isLive = true, mode = 'whole' as FileMode } = {}): Destination {
  const opened = process.uptime();
  const closing = new AbortController();
  const { signal: closed } = closing;
  let sink: Sink;
  try {
    sink = openSink(path, (error) => closing.abort(error), mode);
  } catch (error) {
    throw cannot(`write ${path}`, error);
  }

  let buffer = '';
  const send = () => {
    if (buffer !== '' && !closed.aborted) sink.write(buffer);
    buffer = '';
  };
  const discard = () => {
    send();
    sink.abandon();
  };
  const context: ReportContext = {
    write(text) {
      if (buffer === '') queueMicrotask(send);
      buffer += text;
      if (buffer.length >= BUFFER_LENGTH) send();
    },
    cwd: process.cwd(),
    color: usesColor(process.env, sink.terminal !== null),
    get columns() {
      return sink.terminal && (sink.terminal.columns || USUAL_COLUMNS);
    },
    // Anywhere but on a terminal, the same stream gives the same report.
    elapsed: isLive && sink.terminal ? () => (process.uptime() - opened) * 1000 : undefined,
    env: process.env,
  };

  return {
    context,
    closed,
    discard,
    copy(bytes) {
      send();
      if (!closed.aborted) sink.write(bytes);
    },
    flush() {
      send();
      return closed.aborted ? undefined : sink.drained();
    },
    async close() {
      send();
      if (closed.aborted) discard();
      else await sink.finish();
      if (closed.aborted && !isReaderGone(closed.reason)) throw cannot(`write ${path}`, closed.reason);
    },
  };
}
