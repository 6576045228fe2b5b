// One call of `run()`: finds the files, runs them once or on each change, and sends the events.
import { resolve } from 'node:path';
import { relativePath } from '../../common/paths.js';
import { createReading } from '../../report/reading.js';
import type { RunHost, RunResult } from '../../runner/host.js';
import { runOnce } from '../../runner/run-once.js';
import { findTestFiles } from '../../select/find.js';
import { planRun, type RunPlan } from '../../select/plan.js';
import { type Project, projectOf } from '../../select/project.js';
import { createEventsReport } from '../events/events-report.js';
import type { TestEvent } from '../events/types.js';
import { insideRunOf, isRecursive } from './nesting.js';
import type { RunOptions } from './types.js';

const RECURSIVE = 'run() is being called recursively within one of its own test files, so this call runs nothing';

/** A named file that is missing fails as a test file does, and the others still run. */
function findFiles({ files, globPatterns: patterns }: RunOptions, cwd: string): string[] {
  if (files && !patterns?.length) return [...new Set(files.map((name) => resolve(cwd, name)))];
  const missing: string[] = [];
  return [...findTestFiles({ cwd, patterns, missing: (name) => missing.push(resolve(cwd, name)) }), ...missing];
}

function emptyReasonOf({ watch, files, globPatterns }: RunOptions): string | undefined {
  if (watch) return 'there are no test files yet';
  return files?.length === 0 && !globPatterns?.length ? 'no files were given' : undefined;
}

export async function runForEvents(
  given: RunOptions,
  { settings, options }: Pick<Project, 'settings' | 'options'>,
  send: (event: TestEvent) => void,
  signal: AbortSignal,
): Promise<void> {
  const { cwd } = options;
  // Events name a file as the caller did.
  const names = new Map(given.files?.map((name) => [resolve(cwd, name), name]));
  const found = findFiles(given, cwd);
  const env = insideRunOf(found, options.env);
  const projectWith = (paths: string[], emptyReason = emptyReasonOf(given)): Project => ({
    ...projectOf(settings, { ...options, env }, paths),
    emptyReason,
    programmatic: true,
  });

  async function run(plan: RunPlan, host?: Pick<RunHost, 'warm'>): Promise<RunResult> {
    const files = plan.files.map(({ path }) => names.get(path) ?? relativePath(cwd, path));
    const shared = options.isolation === 'none';
    const report = createEventsReport(send, { cwd, files, watching: given.watch, shared, signal });
    const reading = createReading([report]);
    const result = await runOnce(plan, {
      ...host,
      write: (tap) => void reading.write(tap),
      // Deferred until the file's process has started, so that a listener can stop it.
      progress: ({ running }) => queueMicrotask(() => running.forEach(report.started)),
      signal,
    });
    // A missed threshold is the only thing for which Node's `run()` sets the exit code.
    if (reading.end().coverage?.failed) process.exitCode = 1;
    return result;
  }

  if (isRecursive(found)) {
    process.emitWarning(RECURSIVE);
    return void (await run(planRun(projectWith([], RECURSIVE), {})));
  }
  const first = planRun(projectWith(found), {});
  if (!given.watch) return void (await run(first));
  const { TestWatch } =
    require('../../runner/watch/watch-tests.js') as typeof import('../../runner/watch/watch-tests.js');
  await new TestWatch({
    first,
    signal,
    survey: () => projectWith(findFiles(given, cwd)),
    run(plan, host, { kind }) {
      if (kind === 'change') send({ type: 'test:watch:restarted', data: undefined });
      return run(plan, host);
    },
  }).ended;
}
