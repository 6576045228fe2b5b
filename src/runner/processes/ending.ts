// How a process ended, as data and in words.
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';
import type { Exit } from './groups.js';

/** How a file's process ended. */
export interface ProcessEnd extends Exit {
  /** What the process or the runner knows beyond the exit status. */
  readonly cause?: ErrorDiagnostics;
  /** The run was stopped while the file was running. */
  readonly stopped?: boolean;
}

/** How long a process has to clean up once the run is stopped. */
export const CLEANUP_GRACE_MS = 2000;

export const STOPPED: ErrorDiagnostics = {
  message: 'the run was stopped while this was running',
  failureType: 'cancelledByParent',
};

export function describeExit({ code, signal, error }: Exit): string {
  if (error) return `could not be started: ${error.message}`;
  return signal ? `was killed by ${signal}` : `exited with code ${code}`;
}
