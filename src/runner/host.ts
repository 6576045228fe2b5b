// What a run needs from its caller, and what it gives back.
import type { FileResult } from '../channel/file-result.js';
import type { WarmProcesses } from './processes/warm.js';

export interface Progress {
  done: number;
  total: number;
  /** Relative paths. */
  running: string[];
}

/** The caller's side of a run. */
export interface RunHost {
  /**
   * Takes the TAP, in whole lines. While a returned promise is pending, nothing more is written and no further file
   * starts.
   */
  write(tap: string): Promise<void> | undefined;
  /** Takes the closing plan in place of `write`, after all else, so that the caller can hold it back. */
  writePlan?(line: string): void;
  progress?(progress: Progress): void;
  /** Something the user should know now, such as what keeps a process alive. It is in the stream too. */
  warn?(message: string): void;
  /** Interrupts the run: cleanup gets a short grace, and the stream ends in a bail out with the signal's `reason`. */
  signal?: AbortSignal;
  /** A person is watching in a terminal, so advice on speed is worth a line. */
  interactive?: boolean;
  /** Keeps the processes of `--isolation reuse` from one run to the next. The caller closes it. */
  warm?: WarmProcesses;
}

export interface RunResult {
  ok: boolean;
  /** The files that ran. */
  files: FileResult[];
}
