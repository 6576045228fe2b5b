// The seam for a dialect: the API of another test runner on top of the harness. A dialect loads the whole file first and
// then declares what it has collected. The harness filters, orders, retries and reports those tests as it does its own,
// and leaves to their `DialectRules` what happens within an attempt.
import type { Job } from '../../channel/job.js';
import { cancellation, codeFailure } from '../errors/failure.js';
import type { DialectRules } from '../tree/scope.js';
import { admit } from './admit.js';
import { wholeSuite } from './declare.js';
import type { FileRules, Session } from './session.js';

export interface DialectFile extends FileRules {
  /** Evaluates the file and declares its tests in the root. What it throws fails the file. */
  collect(): Promise<void>;
  /** The file's hooks, around its tests. It is not called if `collect` failed, or if no test was chosen. */
  readonly run: DialectRules['run'];
  /** Undoes what the file has set up. What it throws fails the file. */
  close(): Promise<void>;
}

export type Dialect = (session: Session, job: Job, path: string) => DialectFile;

const NOT_STARTED = cancellation('the test did not start, because a hook of its file had failed');

async function runFile(session: Session, file: DialectFile, isCollected: boolean): Promise<void> {
  const { root } = session;
  const queue = admit(session, root);
  const runTests = (): Promise<void> => {
    queue.start();
    return queue.drained();
  };
  if (isCollected && !queue.empty) await file.run(root, runTests);
  if (!queue.empty) await queue.cancel(session.stopped ?? NOT_STARTED);
  await file.close().catch((thrown) => session.blame(root, codeFailure(thrown)));
}

/** Resolves when the file has loaded. It ends with its last hook, whatever it leaves running. */
export async function collectAndRun(session: Session, file: DialectFile): Promise<void> {
  const { root, owner } = session;
  session.dialect = file;
  owner.declaring();
  const collected = file.collect().then(
    () => true,
    (thrown) => {
      session.blame(root, codeFailure(thrown));
      return false;
    },
  );
  // No test starts while the root is building.
  root.children.startBuilding(collected);
  const isCollected = await collected;
  for (const test of root.children.declared) if (test.suite) await wholeSuite(test);
  root.children.finishBuilding();
  session.barrier.markPassed();
  // The file's hooks count as one more child, so that the session is busy until they have ended.
  root.children.expectOne();
  file.ended = runFile(session, file, isCollected).then(() => {
    root.children.finishOne(false);
    owner.testsEnded();
  });
}
