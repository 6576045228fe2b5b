// Errors that nothing caught, each given to the test whose code caused it.
import type { Failure } from '../errors/failure.js';
import type { Session } from '../execution/session.js';
import { exit } from '../originals.js';

export function assignUncaught(session: Session, failure: Failure): void {
  const step = session.currentStep;
  if (session.dialect) session.dialect.uncaught(failure);
  else if (!step) session.blame(session.root, failure);
  else if (!step.ended) step.end(failure);
  else if (step.scope.kind === 'test' && !step.scope.ended) step.scope.stop(step.attribute(failure));
  // What a hook of a suite left running fails the suite, and its other tests go on.
  else session.blame(step.scope, step.attribute(failure), step.source.file);
}

/**
 * Tells the runner about an error that is about to end the process, and returns whether it is one: nothing listens
 * before the first test, or after a suite has removed the listeners. An `Error` has its own stack, so the process exits
 * before Node prints it again. For any other value, only Node's message says where it was thrown.
 */
export function reportFatal(session: Session, thrown: unknown): boolean {
  if (process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback()) return false;
  session.journal.fact({ type: 'exit', error: session.describe({ type: 'uncaughtException', thrown }) });
  session.journal.flush();
  if (thrown instanceof Error) process.once('uncaughtException', () => exit(1));
  return true;
}
