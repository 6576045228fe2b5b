// `tsr --watch`: each run is a whole report of its own, and keys ask for more.
import { isatty } from 'node:tty';
import { isJobError } from '../common/job-error.js';
import { relativePath } from '../common/paths.js';
import { warn } from '../common/warn.js';
import { honouringOnly } from '../runner/watch/only.js';
import { PickedTests } from '../runner/watch/picked-tests.js';
import { type Request, type RunCause, TestWatch } from '../runner/watch/watch-tests.js';
import type { RunPlan } from '../select/plan.js';
import { isRunnable, loadProject, type ProjectFile } from '../select/project.js';
import type { CommandLine } from '../settings/flags/parse.js';
import { pattern, WrongValue } from '../settings/flags/values.js';
import { runWithReports } from './run-once.js';
import { listenForKeys } from './watch/keys.js';
import { describeCause, describeRest, type Filters, HELP, standingFailures } from './watch/words.js';

/** Clears the screen and what has scrolled off it, and puts the cursor at the top. */
const CLEAR = '\x1b[H\x1b[2J\x1b[3J';

function announce(message: string): void {
  if (isatty(2)) process.stderr.write('\n');
  warn(message);
}

/** Resolves to whether every test that the watch has taken on has run since it last changed, and none fails. */
export async function watchCommand(line: CommandLine, first: RunPlan, interrupt: AbortController): Promise<boolean> {
  const quit = new AbortController();
  const signal = AbortSignal.any([interrupt.signal, quit.signal]);
  const { cwd } = first.options;
  const clears = isatty(1) && isatty(2) && process.env.TERM !== 'dumb' && !first.project.settings.watchPreserveOutput;
  const filters: Filters = {};
  let { project } = first;
  let canPass = true;
  /** Whether the last run, and the last one without the keys' filters, failed although none of its files did. */
  const failedAsWhole = { last: false, unfiltered: false };
  const hasFailedAsWhole = () => failedAsWhole.last || failedAsWhole.unfiltered;
  /** The files of the last report. */
  let shown: readonly ProjectFile[] = [];

  function survey(request?: Request) {
    const { name } = filters;
    const settings = {
      ...line.settings,
      ...(name !== undefined && { namePattern: [pattern.parse(name, '')] }),
      ...(request === 'update' && { updateSnapshots: true }),
    };
    try {
      const found = loadProject({ ...line, settings }, cwd, { quiet: true });
      if (request === 'update') return found;
      project = found;
      canPass = isRunnable(project);
    } catch (error) {
      if (!isJobError(error)) throw error;
      warn(`${error.message}; the earlier settings stay`);
      canPass = false;
    }
    return project;
  }

  function begin(cause: RunCause): void {
    // The first run leaves the command, and any warning about it, on the screen.
    if (cause.kind === 'first') return;
    if (clears) process.stderr.write(CLEAR);
    (clears ? warn : announce)(describeCause(cause, filters, cwd));
  }

  const picked = new PickedTests();
  const watch = new TestWatch({
    first,
    plannedAt: performance.timeOrigin,
    signal,
    warn,
    survey,
    isChosen: ({ path }) =>
      relativePath(cwd, path)
        .toLowerCase()
        .includes(filters.file?.toLowerCase() ?? ''),
    async run(plan, host, cause, cancel) {
      begin(cause);
      const isFiltered = filters.name !== undefined || filters.file !== undefined;
      const result = await runWithReports(honouringOnly(picked.pin(plan)), AbortSignal.any([signal, cancel]), {
        ...host,
        listeners: [picked.listen],
      });
      if (result.outputClosed) interrupt.abort('the output was closed');
      failedAsWhole.last = !result.ok && result.files.every(({ ok }) => ok);
      // A filtered run judges no threshold, so it cannot mend one that was missed.
      if (!isFiltered && !cancel.aborted) failedAsWhole.unfiltered = failedAsWhole.last;
      shown = plan.files;
      return result;
    },
    rested(state) {
      const failures = standingFailures(state, shown, cwd);
      if (failures) announce(failures);
      announce(describeRest(state, filters, project, hasFailedAsWhole()));
      keys.showPrompt();
    },
  });

  function filter(changed: Filters): void {
    try {
      if (changed.name !== undefined) pattern.parse(changed.name, '');
    } catch (error) {
      if (!(error instanceof WrongValue)) throw error;
      warn(`the name pattern must be ${error.message}`);
      return;
    }
    Object.assign(filters, changed);
    watch.request('all');
  }

  const keys = listenForKeys({
    keys: {
      a: () => filter({ name: undefined, file: undefined }),
      f: () => watch.request('failed'),
      u: () => watch.request('update'),
      h: () => announce(HELP),
      q: () => quit.abort('interrupted by the q key'),
    },
    prompts: {
      t: { label: 'Run the tests whose name matches', answered: (text) => filter({ name: text || undefined }) },
      p: { label: 'Run the files whose path has', answered: (text) => filter({ file: text || undefined }) },
    },
    enter: () => watch.request('all'),
    endOfInput: () => quit.abort('interrupted by Ctrl-D'),
    interrupt: () => interrupt.abort('interrupted by SIGINT'),
  });
  const state = await watch.ended.finally(keys.stop);
  const isSettled = state.failing.length + state.notRun.length + state.partlyRun.length === 0;
  return !interrupt.signal.aborted && canPass && !hasFailedAsWhole() && isSettled;
}
