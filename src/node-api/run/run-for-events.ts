// One call of `run()`: finds the files, runs them once or on each change, and sends the events.
import { resolve } from 'node:path';
import type { RunEvent } from '../../channel/events.js';
import type { RunHost, RunResult } from '../../runner/host.js';
import { runOnce } from '../../runner/run-once.js';
import { findTestFiles } from '../../select/find.js';
import { planRun, type RunPlan } from '../../select/plan.js';
import { type Project, projectOf } from '../../select/project.js';
import { listenAsNode } from '../events/node-events.js';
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

/** A missed threshold is the only thing for which Node's `run()` sets the exit code. */
function failOnMissedThreshold(event: RunEvent): void {
  if (event.type === 'point' && event.outcome.diagnostics.type === 'coverage' && !event.outcome.ok)
    process.exitCode = 1;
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

  function run(plan: RunPlan, host?: Pick<RunHost, 'warm' | 'accessed'>, cancel = signal): Promise<RunResult> {
    const shared = options.isolation === 'none';
    const asNode = listenAsNode(send, { cwd, names, watching: given.watch, shared, signal });
    return runOnce(plan, { ...host, listeners: [asNode, failOnMissedThreshold], signal: cancel });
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
    run(plan, host, { kind }, cancel) {
      if (kind === 'change') send({ type: 'test:watch:restarted', data: undefined });
      return run(plan, host, AbortSignal.any([signal, cancel]));
    },
  }).ended;
}
