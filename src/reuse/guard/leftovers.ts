// Ends what a file left open, and waits until the event loop is empty, so that nothing of the file's runs during the next.
import timers = require('node:timers');

import { closeIdleConnections, hasUnfinishedRequest } from '../../common/idle-connections.js';
import type { Resources } from './resources.js';

const { clearTimeout, setImmediate, setTimeout } = timers;
const { getActiveResourcesInfo } = process;

/** A worker thread or a request to the file system may take a moment to end. Beyond this, a new process is quicker. */
const PATIENCE_MS = 1000;

/** The file's listeners must not hear of what happens after its end. The guard puts back those that belong. */
const SILENCED = ['beforeExit', 'uncaughtException', 'uncaughtExceptionMonitor', 'unhandledRejection'];

/** Resolves to a cause for retiring the process if the loop does not drain in peace. */
function drain(): Promise<string | undefined> {
  for (const event of SILENCED) process.removeAllListeners(event);
  process.setUncaughtExceptionCaptureCallback(null);
  return new Promise((resolve) => {
    const end = (cause?: string) => {
      clearTimeout(patience);
      resolve(cause);
    };
    const patience = setTimeout(end, PATIENCE_MS, 'work that went on after the file had ended').unref();
    process.setUncaughtExceptionCaptureCallback(() => end('an error after the file had ended'));
    process.once('beforeExit', () => end());
    // `beforeExit` is emitted again only after another turn of the loop.
    setImmediate(() => {});
  });
}

export interface Leftovers {
  /** Why the process must be retired. */
  cause?: string;
  /** A callback of the file's may have run meanwhile, such as that of a pending read. */
  mayHaveRunCode: boolean;
}

export async function endLeftovers(resources: Resources): Promise<Leftovers> {
  resources.stopTimers();
  const open = resources.open();
  const mayHaveRunCode = open.length > 0 || getActiveResourcesInfo().some((type) => type.includes('Req'));
  const lasting = open.find(({ canEnd }) => !canEnd);
  if (lasting) return { cause: lasting.cause, mayHaveRunCode };
  if (open.length > 0) {
    // The pools outlive the file, so they must hear that their connections close.
    closeIdleConnections();
    if (hasUnfinishedRequest()) return { cause: 'an HTTP request that was left unfinished', mayHaveRunCode };
    resources.end();
  }
  const draining = drain();
  // The callback of a pending read may set the next timer of a polling loop.
  resources.refusesTimers = true;
  const cause = await draining;
  resources.refusesTimers = false;
  resources.stopTimers();
  return { cause: cause ?? resources.open()[0]?.cause, mayHaveRunCode };
}
