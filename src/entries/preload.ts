// Loaded by `--require` into each test process, before the user's own preloads and the test file.

import { join } from 'node:path';
import { CHANNEL_VARIABLE } from '../channel/job.js';
import { openChannel } from '../harness/channel.js';
import { pauseAtStart } from '../harness/debugger.js';
import { lazyRun, publishApi, publishedApi } from '../harness/published.js';
import { startSupervised } from '../harness/supervised.js';
import { createThreadApi } from '../harness/threads/in-thread.js';
import { installLoader, installLoaderInThread, isInThread } from '../loader/install.js';
import { loadFile, replaceMain, watchMain } from '../loader/main.js';

/** Under `--isolation none` and in a dialect, the main module calls this. */
export let loadSharedFiles = (): void => {};

/** Where the user has given preloads, one more of tsr's follows them and calls this. */
export let preloadsEnded = (): void => {};

const run = lazyRun(() => require('./run.js') as typeof import('./run.js'));
const dialect = () => require('../vitest/api/test-file.js') as typeof import('../vitest/api/test-file.js');
const reporters = () => require('../reporters.js');

function startHarness(): void {
  // A process that a test forks gets these arguments, and is no test process.
  process.execArgv.splice(process.execArgv.indexOf(__filename) - 1, 2);
  const hasLastPreload = /[\\/]preloaded\.js$/.test(process.execArgv.at(-1) ?? '');
  if (hasLastPreload) process.execArgv.splice(-2);
  const channel = openChannel();
  const job = channel.nextJob();
  if (!job) process.exit();
  pauseAtStart(job.files.map(({ path }) => path));
  const harness = startSupervised(channel, job, run);
  const { api } = harness;
  publishApi(api);
  installLoader({
    modules: { 'node:test': () => api, 'tsr-tap': () => api, 'node:test/reporters': reporters },
    // A dialect evaluates its files by itself.
    entries: job.dialect ? [] : job.files.map(({ path }) => path),
    cwd: job.cwd,
  });
  harness.prepare();
  if (!job.shared && !job.dialect) {
    const began = harness.follow(watchMain());
    if (hasLastPreload) preloadsEnded = began;
    else began();
    return;
  }
  if (!job.shared) replaceMain(join(__dirname, 'shared-process.js'));
  const evaluate = job.dialect ? harness.loaderFor(dialect().openTestFile) : loadFile;
  loadSharedFiles = () =>
    harness.load((path, began) => {
      began();
      process.argv[1] = path;
      return evaluate(path);
    });
}

function startInThread(): void {
  const api = (): unknown => {
    if (!publishedApi()) publishApi(createThreadApi(run));
    return publishedApi();
  };
  installLoaderInThread({ 'node:test': api, 'tsr-tap': api, 'node:test/reporters': reporters });
}

if (isInThread()) startInThread();
else if (process.env[CHANNEL_VARIABLE]) startHarness();
