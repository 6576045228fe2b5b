// The parts of the extension that need no VS Code.
import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { tsImport } from 'tsx/esm/api';
import { project } from '../../test/support/binaries.js';

const load = (name) => tsImport(`../src/${name}.ts`, import.meta.url);
const { findSetup } = await load('tsr/setup');
const { createEventReader } = await load('tsr/events');
const { failuresOf } = await load('tsr/errors');

const SETTINGS = { nodePath: process.execPath, args: [], vitest: 'auto', workspaces: 'auto' };

it('adds --vitest and --workspaces, unless package.json or a setting says otherwise', async () => {
  const signs = { devDependencies: { vitest: '*' }, workspaces: ['packages/*'] };
  for (const [manifest, settings, flags] of [
    [{}, {}, []],
    [signs, {}, ['--vitest', '--workspaces']],
    [{ ...signs, tsr: { vitest: false } }, {}, ['--workspaces']],
    [{ ...signs, scripts: { test: 'tsr | tsr-spec' } }, {}, []],
    [{ scripts: { test: 'tsc && tsr --vitest=unit.config.js' } }, {}, ['--vitest=unit.config.js']],
    [signs, { vitest: 'off', args: ['--bail'] }, ['--workspaces', '--bail']],
    [{}, { vitest: 'on' }, ['--vitest']],
  ]) {
    const cwd = project({ 'package.json': JSON.stringify(manifest) });
    assert.deepEqual((await findSetup(cwd, { ...SETTINGS, ...settings })).flags, flags, JSON.stringify(manifest));
  }
});

it('says when Node does not run or is too old', async () => {
  const cwd = project({ node: `#!/bin/sh\necho '<tsr>["/old/node","20.18.1",""]</tsr>'` });
  chmodSync(join(cwd, 'node'), 0o755);
  const using = (name) => findSetup(cwd, { ...SETTINGS, nodePath: join(cwd, name) });
  await assert.rejects(using('node'), /needs Node 20\.19 or later, and \/old\/node is 20\.18\.1/);
  await assert.rejects(using('missing'), /does not run as Node/);
});

it('reads events that are cut anywhere, and keeps other lines as notices', () => {
  const events = [];
  const read = createEventReader((event) => events.push(event));
  for (const byte of Buffer.from('loading\n{"type":"start","id":"é"}\n')) read(Buffer.of(byte));
  assert.deepEqual(events, [
    { type: 'notice', text: 'loading' },
    { type: 'start', id: 'é' },
  ]);
});

it("places a failure in the test's file, keeps its cause, and tells '1' from 1", () => {
  const error = {
    ...{ message: 'differs', expected: 1, actual: '1', at: { file: 'check.js', line: 2, column: 3 } },
    stack: ['check (check.js:2:3)', 'run (app (new)/a.test.js:7:5)'],
    cause: { name: 'TypeError', message: 'first', at: null, stack: [] },
  };
  const [failure, cause] = failuresOf(error, 'app (new)/a.test.js');
  assert.deepEqual(failure.place, { file: 'app (new)/a.test.js', line: 7, column: 5 });
  assert.deepEqual(failure.diff, { expected: '1', actual: "'1'" });
  assert.equal(cause.text, 'Caused by: TypeError: first');
});
