// What a run needs from its caller, and what it gives back.
import type { Access } from '../channel/access-log.js';
import type { RunListener } from '../channel/events.js';
import type { FileResult } from '../channel/file-result.js';
import type { Coverage } from '../coverage/model.js';
import type { WarmProcesses } from './processes/warm.js';

/** The caller's side of a run. */
export interface RunHost {
  /** They hear every event of the run, from `runStart` to `runEnd`. */
  listeners: readonly RunListener[];
  /** Hears of each path of the project that the process of a test file uses. `key` is the file's `fileKey`. */
  accessed?(key: string, access: Access): void;
  /** Resolves when the reports have caught up with the events. No further file starts until then. */
  drained?(): Promise<void>;
  /** Interrupts the run: cleanup gets a short grace, and the run ends in a bail out with the signal's `reason`. */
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
  /** By `fileKey`: the coverage of each file that passed in a process of its own, if its package has thresholds. */
  counts?: ReadonlyMap<string, Coverage>;
}
