// The harness of `node file.test.js`: without a runner, the process prints its own TAP document.

import { type FileRun, hasFailed } from '../channel/events.js';
import { DEFAULT_EXIT_TIMEOUT } from '../channel/job.js';
import { FILE_ID, isTestFact, type Journal } from '../channel/journal.js';
import { JournalTests } from '../channel/journal-tests.js';
import { fileId } from '../channel/test-id.js';
import { TestTree } from '../channel/test-tree.js';
import { TestsTap } from '../channel/tests-tap.js';
import type { ErrorDiagnostics } from '../tap/diagnostics.js';
import { errorKeys } from '../tap/diagnostics.js';
import { streamPath } from '../tap/errors/stack.js';
import { commentLines, planLine, pointLines, versionLine } from '../tap/writer.js';
import { createApi } from './api/api.js';
import { Lifecycle, nextTurn } from './process/lifecycle.js';
import { divertOutput } from './process/output.js';
import { writeAll } from './process/write-all.js';
import { workerThreads } from './threads/messages.js';
import type { Api } from './types/api.js';

const STDOUT = 1;

export function startStandalone<RunFunction>(run: RunFunction): Api<RunFunction> {
  const [, path] = process.argv;
  const cwd = process.cwd();
  const inThread = !workerThreads().isMainThread;
  let pending = '';
  let ending: ErrorDiagnostics | undefined;
  const name = path ? streamPath(path, cwd) : '<root>';
  const fileRun: FileRun = { file: { id: fileId(name), name, path: path ?? '' }, role: 'only', children: [] };
  const tap = new TestsTap(fileRun, 0, (lines) => {
    pending += lines;
  });
  const tests = new JournalTests(new TestTree(fileRun, (event) => tap.take(event)));
  const hasFailure = (): boolean => fileRun.children.some(({ outcome }) => hasFailed(outcome));
  const journal: Journal = {
    fact(fact) {
      if (fact.type === 'exit') ending = fact.error;
      else if (fact.type === 'note') pending += commentLines(0, fact.text);
      else if (fact.type === 'print' && fact.id === FILE_ID) pending += commentLines(0, fact.text);
      else if (isTestFact(fact)) tests.fact(fact);
    },
    result: (result) => tests.result(result),
    flush() {
      const text = pending;
      pending = '';
      // In a worker, only the stream leads to the `Worker` object, where a supervised main thread looks for failures.
      if (!inThread) writeAll(STDOUT, text);
      else if (text) process.stdout.write(text);
    },
  };

  function closeDocument(code: number): void {
    const error = ending ?? { message: `the process exited with code ${code}`, failureType: 'processEnded' };
    const errors = [...tests.errors];
    if (tests.unfinished) tests.abandon(() => error);
    else if (ending || (code !== 0 && errors.length === 0 && !hasFailure())) errors.push(error);
    let { count } = tap;
    if (errors.length > 0) {
      pending += pointLines({
        depth: 0,
        id: ++count,
        ok: false,
        name,
        diagnostics: { type: 'file', ...errorKeys(errors) },
      });
    }
    pending += planLine(0, count);
    journal.flush();
    if (code === 0 && (errors.length > 0 || hasFailure())) process.exitCode = 1;
  }

  let started = false;
  const lifecycle: Lifecycle = new Lifecycle(
    { journal, settings: {}, files: path ? [{ path }] : [], rootFolder: cwd, honoursOnly: true },
    {
      loaded: nextTurn,
      patienceMs: DEFAULT_EXIT_TIMEOUT,
      // A script that only calls `run` or uses `mock` is no test file, and its output is its own.
      declaring() {
        if (started) return;
        started = true;
        pending += versionLine();
        if (!inThread) divertOutput('stdout');
        lifecycle.attach();
        process.on('exit', closeDocument);
      },
    },
  );
  return createApi(() => lifecycle.session, run);
}
