// The `tsr` command, from its arguments to its verdict.

import { JobError } from '../common/job-error.js';
import { cannot } from '../common/system-error.js';
import { version } from '../common/version.js';
import { planRun } from '../select/plan.js';
import { isRunnable, loadProject } from '../select/project.js';
import { parseCommandLine } from '../settings/flags/parse.js';
import type { Settings } from '../settings/flags/table.js';
import { openDestination } from './destination.js';
import { emptyEarlierReports } from './report-files.js';
import { runWithReports } from './run-once.js';

/** Signals this close together count as one: npm forwards Ctrl-C, which the terminal has also sent to us. */
const SAME_SIGNAL_MS = 1000;

/** The first signal ends the run in good order. A later one does not wait for cleanup. */
function listenForInterrupts({ stopWithStdin, select }: Settings): AbortController {
  const interrupt = new AbortController();
  let first: number | undefined;
  const stop = (cause: string) => {
    first ??= Date.now();
    interrupt.abort(`interrupted by ${cause}`);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      if (first !== undefined && Date.now() - first > SAME_SIGNAL_MS) process.exit(1);
      stop(signal);
    });
  }
  if (stopWithStdin) {
    if (select === '-') throw new JobError('--stop-with-stdin needs standard input, so give --select a file');
    const ended = () => stop('the end of standard input');
    // An input that stays open must not keep the process after its run. A file has no `unref`, and ends by itself.
    process.stdin.once('end', ended).once('error', ended).resume().unref?.();
  }
  return interrupt;
}

function workingDirectory(): string {
  try {
    return process.cwd();
  } catch (error) {
    throw cannot('use the working directory', error);
  }
}

/** Prints a text in place of a run. It is given the width of the terminal, if there is one. */
function answer(text: (columns: number | undefined) => string): Promise<void> {
  const { context, close } = openDestination();
  context.write(text(context.columns ?? undefined));
  return close();
}

function helpText(columns: number | undefined): string {
  return (require('../settings/flags/help.js') as typeof import('../settings/flags/help.js')).helpText(columns);
}

/** Resolves to whether all passed. Rejects with a `JobError` when the job cannot be done. */
export async function runCommand(argv: string[], execArgv: string[]): Promise<boolean> {
  const line = parseCommandLine(argv, execArgv);
  if (line.request) return answer(line.request === 'help' ? helpText : () => `${version()}\n`).then(() => true);

  const cwd = workingDirectory();
  emptyEarlierReports(line, cwd);
  const plan = planRun(loadProject(line, cwd));
  if (plan.project.settings.why) {
    const { explainPlan } = require('./why.js') as typeof import('./why.js');
    return answer(() => explainPlan(plan)).then(() => isRunnable(plan.project));
  }
  if (plan.project.settings.listFiles) {
    const { listFiles } = require('./list-files.js') as typeof import('./list-files.js');
    return answer(() => listFiles(plan, line)).then(() => isRunnable(plan.project));
  }
  const interrupt = listenForInterrupts(plan.project.settings);
  const { watch, list } = plan.project.settings;
  if (watch && !list) {
    const { watchCommand } = require('./watch.js') as typeof import('./watch.js');
    return watchCommand(line, plan, interrupt);
  }
  return (await runWithReports(plan, interrupt.signal)).ok;
}
