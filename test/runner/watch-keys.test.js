// The watch as a place to write tests in: stale runs, the keys, and `only`.
import assert from 'node:assert/strict';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { project, readText } from '../support/binaries.js';
import { FAIL, filesIn, testFile, testsIn, tsr } from '../support/command.js';
import { save, watch } from './watching.js';

const options = { timeout: 120_000 };

const lastLine = (child) => child.output.stderr.trimEnd().split('\n').at(-1);

async function quit(child) {
  child.stdin.write('q');
  return (await child.ended).status;
}

test('a save cancels the run that it makes stale, and the files that it did not finish run too', options, async (t) => {
  const waitFor = (condition) => `require('node:fs').writeFileSync('node_modules/' + t.name, '');
    while (!${condition}) await require('node:timers/promises').setTimeout(20);`;
  const cwd = project({
    'a.test.js': testFile({ module: waitFor(`require('./ready.js')`) }),
    'b.test.js': testFile({ data: waitFor(`require('node:fs').existsSync('.done')`) }),
    'c.test.js': testFile(),
    'ready.js': 'module.exports = false;',
  });
  async function hasStarted(name) {
    while (!existsSync(join(cwd, 'node_modules', name))) await pause(10);
  }
  const { child, next } = watch(t, cwd);
  await hasStarted('module');
  save(cwd, { 'ready.js': 'module.exports = true;' });
  await hasStarted('data');
  save(cwd, { '.done': '' });
  assert.match(await next(), /^Bail out! cancelled, as a file has changed$/m);
  await child.printed(/^ok \d - c\.test\.js/m);
  await child.printed(/^tsr: waiting for changes/m);
  assert.equal(await quit(child), 0);
});

test('t and p filter until a drops them, and what they leave out is not taken for passed', options, async (t) => {
  const cwd = project({
    'cart.test.js': testFile({ adds: '', totals: FAIL }),
    'user.test.js': testFile({ greets: '' }),
  });
  const { child, next } = watch(t, cwd);
  await next();
  child.stdin.write('t(\ntgreets|adx\x7fds\n');
  assert.deepEqual(testsIn(await next()), ['adds', 'greets']);
  assert.match(child.output.stderr, /the name pattern must be a regular expression/);
  assert.match(lastLine(child), /1 file fails; the pattern "greets\|adds" leaves out tests in cart\.test\.js; waiting/);

  child.stdin.write('pUSER\n');
  assert.deepEqual(filesIn(await next()), ['user.test.js']);
  assert.match(child.output.stderr, /still failing in other files:\n {2}cart\.test\.js > totals\n[^\n]*\n$/);
  child.stdin.write('\n');
  assert.deepEqual(filesIn(await next()), ['user.test.js']);
  save(cwd, { 'cart.test.js': testFile({ adds: '', totals: '' }) });
  await child.printed(/1 file has not run; files without "USER" in their path are left out/);

  child.stdin.write('ha\n');
  assert.deepEqual(testsIn(await next()), ['adds', 'totals', 'greets']);
  assert.match(child.output.stderr, /^ {2}u +update the snapshots/m);
  assert.equal(await quit(child), 0);
});

test('only takes effect without a restart, and quitting with a test left out is no pass', options, async (t) => {
  const text = (marked) => `const { describe, test } = require('node:test');
    test('first', () => {});
    describe('suite', () => { test('beside', () => {}); test${marked}('chosen', () => {}); });`;
  const cwd = project({ 'a.test.js': text(''), 'b.test.js': testFile({ other: '' }) });
  const { child, next } = watch(t, cwd);
  await next();
  save(cwd, { 'a.test.js': text('.only') });
  assert.deepEqual((await next()).match(/(?<=^ +ok \d - )\w+/gm), ['chosen', 'suite']);
  assert.match(lastLine(child), /^tsr: \.only leaves out tests in a\.test\.js; waiting/);
  assert.equal(await quit(child), 1);
});

test('u updates the snapshots of the files that fail, and of no later run', options, async (t) => {
  const text = (value) => `const { test } = require('tsr-tap');
    test('inline', (t) => t.assert.inlineSnapshot(require('./price.js'), \`${value}\`));
    test('in a file', (t) => t.assert.snapshot(require('./price.js')));`;
  const cwd = project({ 'a.test.js': text(4), 'b.test.js': testFile(), 'price.js': 'module.exports = 5;' });
  const { child, next } = watch(t, cwd);
  await next();
  child.stdin.write('u');
  assert.deepEqual([...new Set(filesIn(await next()))], ['a.test.js']);
  assert.equal(readText(cwd, 'a.test.js'), text(5));
  assert.match(lastLine(child), /^tsr: waiting/);
  save(cwd, { 'price.js': 'module.exports = 6;' });
  assert.match(await next(), /^not ok 1 - a\.test\.js/m);
  assert.equal(await quit(child), 1);
});

test('a watch does not take the pass of another run for its own', options, async (t) => {
  const cwd = project({
    'a.test.js': testFile({ 'needs a flag': `if (!process.execArgv.includes('--expose-gc')) ${FAIL}` }),
    'b.test.js': testFile(),
  });
  const { child, next } = watch(t, cwd);
  await next();
  assert.equal(tsr(cwd, '--node-arg=--expose-gc').status, 0);
  save(cwd, { 'b.test.js': testFile({ edited: '' }) });
  await next();
  assert.equal(await quit(child), 1);
});

test(
  'a threshold is judged again when a test file has gone, and a filtered run does not mend it',
  options,
  async (t) => {
    const cwd = project({
      'package.json': '{ "tsr": { "coverage": true, "coverageAll": true, "coverageLines": 100 } }',
      ...Object.fromEntries([...'ab'].map((name) => [`${name}.js`, 'module.exports = () => {\n  return 1;\n};'])),
      ...Object.fromEntries(
        [...'ab'].map((name) => [`${name}.test.js`, testFile({ [name]: `require('./${name}.js')()` })]),
      ),
    });
    const { child, next } = watch(t, cwd);
    assert.match(await next(), /^ok \d - coverage/m);
    rmSync(join(cwd, 'b.test.js'));
    assert.match(await next(), /^not ok 1 - coverage/m);
    child.stdin.write('ta\n');
    await next();
    assert.match(lastLine(child), /a run has failed outside its files/);
    assert.equal(await quit(child), 1);
  },
);
