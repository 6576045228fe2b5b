// What the parts of the runner share for the length of one run.
import type { Subproject } from '../select/subproject.js';
import type { RunnerOptions } from '../settings/options.js';
import type { RunHost } from './host.js';
import type { ProcessGroups } from './processes/groups.js';
import type { RunStream } from './stream.js';

export interface RunContext {
  /** The run's own. Names and places in the stream are relative to its `cwd`. */
  readonly options: RunnerOptions;
  readonly host: RunHost;
  readonly stream: RunStream;
  readonly groups: ProcessGroups;
  /** Aborts when the run is stopped, with the text of its `Bail out!` as the reason. */
  readonly stop: AbortSignal;
  halt(reason: string): void;
}

/** A subproject whose global setups have run. */
export interface TestPackage extends Subproject {
  /** That of its test processes: what its global setup left, and the variables of coverage. */
  readonly env: NodeJS.ProcessEnv;
  /** The same for a process that runs only this file, whose coverage can then be told from that of the others. */
  envOf(path: string): NodeJS.ProcessEnv;
}

export const BAIL_REASON = 'a test failed (--bail)';
