// The main module of a process under `--isolation reuse`: gives the harness to reuse/, which runs the files.
import { interceptCalls } from '../channel/file-calls.js';
import { FILE_ID } from '../channel/journal.js';
import { TestContext } from '../harness/api/context.js';
import { type Channel, openChannel } from '../harness/channel.js';
import { MockFunctionContext } from '../harness/mock/function.js';
import { MockPropertyContext } from '../harness/mock/property.js';
import { MockTracker } from '../harness/mock/tracker.js';
import { lazyRun, publishApi } from '../harness/published.js';
import { startSupervised } from '../harness/supervised.js';
import { serve } from '../reuse/serve.js';
import { entryPoint } from '../runner/node-command.js';

const dialect = () => require('../vitest/api/test-file.js') as typeof import('../vitest/api/test-file.js');

const channel = openChannel();
// Before the guard records the clean state of the process, or it would undo this after the first file.
interceptCalls();

void serve({
  nextJob: channel.nextJob,
  release: channel.release,
  failFile(message) {
    channel.result({ id: FILE_ID, ok: false, diagnostics: { message } });
    channel.flush();
  },
  startHarness(job) {
    let hasTests = false;
    const fact: Channel['fact'] = (fact) => {
      hasTests ||= fact.type === 'declare' || (fact.type === 'idle' && !fact.idle);
      channel.fact(fact);
    };
    const run = lazyRun(() => require('./run.js') as typeof import('./run.js'));
    const harness = startSupervised({ ...channel, fact }, job, run);
    publishApi(harness.api);
    const evaluate = job.dialect && harness.loaderFor(dialect().openTestFile);
    return Object.assign(harness, { hasTests: () => hasTests, evaluate });
  },
  reporters: () => require('../reporters.js'),
  shared: { TestContext, MockFunctionContext, MockPropertyContext, MockTracker },
  threadPreload: entryPoint('preload'),
});
