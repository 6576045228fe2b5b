// `tsr --watch`: each run is a whole report of its own, and keys ask for more.
import { isatty } from 'node:tty';
import { isJobError } from '../common/job-error.js';
import { relativePath } from '../common/paths.js';
import { plural } from '../common/text.js';
import { warn } from '../common/warn.js';
import { PickedTests } from '../runner/watch/picked-tests.js';
import { type RunCause, TestWatch, type Unsettled } from '../runner/watch/watch-tests.js';
import type { RunPlan } from '../select/plan.js';
import { isRunnable, loadProject } from '../select/project.js';
import type { CommandLine } from '../settings/flags/parse.js';
import { runWithReports } from './run-once.js';

const CONTROL_C = '\x03';
const CONTROL_D = '\x04';

/** Returns the function that stops listening. */
function listenForKeys(actions: Record<string, () => void>): () => void {
  const { stdin } = process;
  const onKeys = (keys: Buffer) => {
    // An escape sequence, as of an arrow key, is no letter.
    for (const key of keys.toString().replace(/\x1b.*/s, '')) actions[key.toLowerCase()]?.();
  };
  if (stdin.isTTY) stdin.setRawMode(true);
  stdin.on('data', onKeys).on('error', () => {});
  return () => {
    if (stdin.isTTY) stdin.setRawMode(false);
    stdin.destroy();
  };
}

function announce(message: string): void {
  if (isatty(2)) process.stderr.write('\n');
  warn(message);
}

function describeCause(cause: Exclude<RunCause, { kind: 'first' }>, cwd: string): string {
  if (cause.kind === 'request') return cause.narrowing.failed ? 'running the failed tests' : 'running all files';
  const [name, ...rest] = cause.changed.map((path) => relativePath(cwd, path));
  return `${name}${rest.length > 0 ? ` and ${rest.length} more` : ''} changed`;
}

function describeRest({ failed, unproven }: Unsettled): string {
  const states = [
    failed.length > 0 && plural(failed.length, 'file fails', 'files fail'),
    unproven.length > 0 && plural(unproven.length, 'file has not run', 'files have not run'),
    'waiting for changes. Keys: [a]ll, [f]ailed, [q]uit',
  ];
  return states.filter(Boolean).join('; ');
}

/** Resolves to whether nothing is owed of the files that the watch has taken on. */
export async function watchCommand(line: CommandLine, first: RunPlan, interrupt: AbortController): Promise<boolean> {
  const quit = new AbortController();
  const signal = AbortSignal.any([interrupt.signal, quit.signal]);
  const { cwd } = first.options;
  let { project } = first;
  let canPass = true;
  /** The last run failed although none of its files did, as when a report could not be written. */
  let failedAsWhole = false;

  const picked = new PickedTests();
  const watch = new TestWatch({
    first,
    plannedAt: performance.timeOrigin,
    signal,
    warn,
    survey() {
      try {
        project = loadProject(line, cwd, { quiet: true });
        canPass = isRunnable(project);
      } catch (error) {
        if (!isJobError(error)) throw error;
        warn(`${error.message}; the earlier settings stay`);
        canPass = false;
      }
      return project;
    },
    async run(plan, host, cause) {
      if (cause.kind !== 'first') announce(describeCause(cause, cwd));
      const result = await runWithReports(picked.pin(plan), signal, { ...host, listeners: [picked.listen] });
      if (result.outputClosed) interrupt.abort('the output was closed');
      failedAsWhole = !result.ok && result.files.every(({ ok }) => ok);
      return result;
    },
    rested: (unsettled) => announce(describeRest(unsettled)),
  });

  const stopListening = listenForKeys({
    a: () => watch.request({}),
    f: () => watch.request({ failed: true }),
    q: () => quit.abort('interrupted by the q key'),
    [CONTROL_D]: () => quit.abort('interrupted by Ctrl-D'),
    [CONTROL_C]: () => interrupt.abort('interrupted by SIGINT'),
  });
  const { failed, unproven } = await watch.ended.finally(stopListening);
  return !interrupt.signal.aborted && canPass && !failedAsWhole && failed.length + unproven.length === 0;
}
