import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import WebSocket from 'ws';
import { project, start } from '../support/binaries.js';
import { readResults } from '../support/results.js';

/** Longer than the test's timeout and the second after it that the runner waits. */
const PAUSE_MS = 1500;

const STEPPED = `import { test } from 'node:test';

function helper() {}

test('is stepped through', { timeout: 100 }, async function stepThrough() {
  debugger;
  await new Promise((resolve) => setTimeout(resolve, 5));
});
`;

/** Attaches as an editor would, and holds the pause in `stepThrough`. Resolves to the places of all pauses. */
async function debug(url, ended) {
  const socket = new WebSocket(url);
  const [scripts, pauses] = [new Map(), []];
  const send = (method) => socket.send(JSON.stringify({ id: 1, method }));
  socket.on('message', (data) => {
    const { method, params } = JSON.parse(data);
    if (method === 'Debugger.scriptParsed') scripts.set(params.scriptId, params.url);
    if (method === 'NodeRuntime.waitingForDisconnect') socket.close();
    if (method !== 'Debugger.paused') return;
    const [{ functionName, location }] = params.callFrames;
    pauses.push(`${scripts.get(location.scriptId).split('/').at(-1)} ${functionName}`.trim());
    setTimeout(send, functionName === 'stepThrough' ? PAUSE_MS : 0, 'Debugger.resume');
  });
  await once(socket, 'open');
  socket.send(
    JSON.stringify({ id: 1, method: 'NodeRuntime.notifyWhenWaitingForDisconnect', params: { enabled: true } }),
  );
  for (const method of ['Debugger.enable', 'Runtime.runIfWaitingForDebugger']) send(method);
  await ended;
  return pauses;
}

const ADDRESS = /ws:\S+(?=\s)/;

test('under a debugger', { concurrency: true }, async (t) => {
  const ways = [
    ['a.test.mjs', '--inspect-brk=0'],
    ['a.test.mts', '--node-arg=--inspect-brk=0'],
    ['a.test.cts', '--inspect-brk=0', '--isolation=none'],
  ];
  const byFlag = ways.map((args) =>
    t.test(`the first pause is in the test file, and a long one is no timeout: ${args.join(' ')}`, async () => {
      const tsr = start('tsr', args, { cwd: project({ [args[0]]: STEPPED }) });
      await tsr.printed(ADDRESS);
      assert.deepEqual(await debug(ADDRESS.exec(tsr.output.stderr)[0], tsr.ended), [args[0], `${args[0]} stepThrough`]);
      assert.deepEqual(readResults(tsr.output.stdout).statuses, { 'is stepped through': 'pass' });
    }),
  );
  const byPreload = t.test('a pause is no timeout when a preload opened the inspector', async () => {
    const open = `
      const inspector = require('node:inspector');
      inspector.open(0);
      require('node:fs').writeFileSync('address', inspector.url());
      inspector.waitForDebugger();`;
    const cwd = project({ 'a.test.mjs': STEPPED, 'open.cjs': open });
    const tsr = start('tsr', ['--require=./open.cjs'], { cwd });
    let url = '';
    while (!url) url = await sleep(20).then(() => readFile(join(cwd, 'address'), 'utf8').catch(() => ''));
    await debug(url, tsr.ended);
    assert.deepEqual(readResults(tsr.output.stdout).statuses, { 'is stepped through': 'pass' });
  });
  await Promise.all([...byFlag, byPreload]);
});

test('an inspector that no debugger attaches to leaves the timeouts on', async () => {
  const slow = `import { test } from 'node:test';
    test('is slow', { timeout: 20 }, () => new Promise((resolve) => setTimeout(resolve, 500)));`;
  const { stdout } = await start('tsr', ['--inspect=0'], { cwd: project({ 'a.test.mjs': slow }) }).ended;
  assert.equal(readResults(stdout).get('is slow').failureType, 'testTimeoutFailure');
});
