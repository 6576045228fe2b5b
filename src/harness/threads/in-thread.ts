// The harness of a worker thread. It starts at the thread's first test or hook, as most threads declare none.
import { DEFAULT_EXIT_TIMEOUT } from '../../channel/job.js';
import { FILE_ID, type Journal } from '../../channel/journal.js';
import { createApi } from '../api/api.js';
import type { Session } from '../execution/session.js';
import { Lifecycle, nextTurn } from '../process/lifecycle.js';
import type { Api } from '../types/api.js';
import { type JournalEntry, openThreadChannel, THREADS_KEY, type ThreadSettings, workerThreads } from './messages.js';

function startSession(): Session {
  const { threadId: thread, getEnvironmentData } = workerThreads();
  const given = getEnvironmentData(THREADS_KEY) as ThreadSettings | undefined;
  const { settings = {}, rootFolder = process.cwd() } = given ?? {};
  const [, path] = process.argv;
  const channel = openThreadChannel(() => {});
  const entries: JournalEntry[] = [];
  let fileFailed = false;
  const journal: Journal = {
    fact: (fact) => entries.push(fact),
    result(result) {
      fileFailed ||= result.id === FILE_ID;
      entries.push({ type: 'result', result });
    },
    flush() {
      if (entries.length > 0) channel.send({ thread, entries: entries.splice(0) });
    },
  };
  const lifecycle: Lifecycle = new Lifecycle(
    { journal, settings, files: path ? [{ path }] : [], rootFolder, honoursOnly: false },
    {
      loaded: nextTurn,
      patienceMs: DEFAULT_EXIT_TIMEOUT,
      // As in Node, the thread's exit code tells of its failures too.
      exiting() {
        if (fileFailed || lifecycle.session.root.verdict.failed) process.exitCode ||= 1;
      },
    },
  );
  lifecycle.attach();
  lifecycle.session.noteThreads();
  return lifecycle.session;
}

export function createThreadApi<RunFunction>(run: RunFunction): Api<RunFunction> {
  let session: Session | undefined;
  return createApi(() => {
    session ??= startSession();
    return session;
  }, run);
}
