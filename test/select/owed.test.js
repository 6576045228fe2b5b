// The record of what is owed, through `--failed` and `--rerun-failures`.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, readText, run, start, write } from '../support/binaries.js';
import { assertRefused, commitAll, FAIL, filesIn, testFile, testsIn, tsr } from '../support/command.js';
import { readResults } from '../support/results.js';
import { source } from '../support/source.js';

const RECORD = 'node_modules/.cache/tsr/last-run.json';
const RERUN = '--rerun-failures=state/runs.json';
const API = `const { after, describe, it, test } = require('node:test');
  const has = (name) => require('fs').existsSync(name);
  const check = (ok) => { if (!ok) ${FAIL} };`;
const UNTIL_FIXED = `if (!require('fs').existsSync('fixed')) ${FAIL}`;

/** The exit code, and the full names of the tests that really ran, in order. */
function ran(cwd, ...flags) {
  const { status, stdout } = tsr(cwd, '--concurrency=1', ...flags);
  const { tests } = readResults(stdout);
  const own = tests.filter((each) => each.type !== 'suite' && each.passed_on_attempt === undefined);
  return { status, tests: own.filter((each) => each.status !== 'skip').map(({ name }) => name) };
}

test('--failed runs the failed tests until they pass, and a run of other tests forgets none', () => {
  const cwd = project({ 'a.test.js': testFile({ good: '', bad: UNTIL_FIXED }), 'b.test.js': testFile({ other: '' }) });
  tsr(cwd);
  assert.equal(tsr(cwd, '--name-pattern=good', 'a.test.js').status, 0);
  assert.equal(tsr(cwd, 'a.test.js:3', 'b.test.js').status, 0);
  assert.deepEqual(ran(cwd, '--failed'), { status: 1, tests: ['bad'] });
  write(cwd, { fixed: '' });
  assert.deepEqual(ran(cwd, '--failed'), { status: 0, tests: ['bad'] });
  const done = tsr(cwd, '--failed');
  assert.equal(done.status, 0);
  assert.match(done.stdout, /^1\.\.0 # .*no test failed/m);
});

test('a run of one test in a file that had passed leaves only its own failure owed', () => {
  const cwd = project({
    'a.test.js': `${API} test('good', () => {}); test('bad', () => check(!has('node_modules/broken')));`,
  });
  tsr(cwd);
  tsr(cwd, '--name-pattern=good');
  assert.deepEqual(filesIn(tsr(cwd, '--failed').stdout), []);
  // A loose file in node_modules is no input, so this stands for a service that goes down.
  write(cwd, { 'node_modules/broken': '' });
  tsr(cwd, '--name-pattern=bad');
  assert.deepEqual(ran(cwd, '--failed'), { status: 1, tests: ['bad'] });
});

test('a new file, an edited file and a test with a new name are owed', () => {
  const cwd = project({
    'a.test.js': `${API} test('same', () => {}); test(require('fs').readFileSync('name', 'utf8'), () => check(false));`,
    'b.test.js': testFile({ edited: '' }),
    name: 'old',
  });
  tsr(cwd);
  write(cwd, { name: 'new', 'b.test.js': testFile({ edited: FAIL }), 'c.test.js': testFile({ added: '' }) });
  assert.deepEqual(ran(cwd, '--failed'), { status: 1, tests: ['same', 'new', 'edited', 'added'] });
});

const usesModule = (name) => `${testFile({}, `const ok = require('./${name}.js');`)}
  test('${name}', () => { if (!ok) ${FAIL} }); test('beside ${name}', () => {});`;
const [SOUND, BROKEN] = ['module.exports = true;', 'module.exports = false;'];
const WITH_SOURCES = {
  ...Object.fromEntries([...'abc'].map((name) => [`${name}.test.js`, usesModule(name)])),
  ...Object.fromEntries([...'abc'].map((name) => [`${name}.js`, SOUND])),
};

for (const flag of ['--failed', RERUN]) {
  test(`${flag} keeps no pass of a file whose source was edited or removed, and all the others`, () => {
    const cwd = project(WITH_SOURCES);
    tsr(cwd, flag);
    write(cwd, { 'a.js': BROKEN });
    assert.deepEqual(ran(cwd, flag), { status: 1, tests: ['a', 'beside a'] });
    assert.deepEqual(ran(cwd, flag), { status: 1, tests: ['a'] });
    write(cwd, { 'a.js': SOUND });
    assert.deepEqual(ran(cwd, flag), { status: 0, tests: ['a', 'beside a'] });
    rmSync(join(cwd, 'b.js'));
    const { status, stdout } = tsr(cwd, flag);
    assert.equal(status, 1);
    assert.match(stdout, /^not ok \d - b\.test\.js/m);
  });

  test(`${flag} takes every module and tracked file for a source of a test that reads files, and no log`, () => {
    const reads = `check(!has('fixture') || !require('fs').readFileSync('fixture', 'utf8')); check(require('./' + 'a'));`;
    const cwd = project({ 'reads.test.js': `${API} test('reads', () => { ${reads} });`, 'a.js': SOUND, fixture: '' });
    commitAll(cwd);
    tsr(cwd, flag);
    write(cwd, { 'report.xml': '' });
    assert.deepEqual(ran(cwd, flag), { status: 0, tests: [] });
    for (const [name, broken, sound] of [
      ['fixture', 'wrong', ''],
      ['a.js', BROKEN, SOUND],
    ]) {
      write(cwd, { [name]: broken });
      assert.deepEqual(ran(cwd, flag), { status: 1, tests: ['reads'] }, name);
      write(cwd, { [name]: sound });
      assert.equal(tsr(cwd, flag).status, 0);
    }
  });
}

test('--failed turns to the files that an edit has put in doubt only once the failures are mended', () => {
  const cwd = project({ ...WITH_SOURCES, 'c.js': BROKEN });
  tsr(cwd);
  write(cwd, { 'a.js': BROKEN });
  for (const _ of [1, 2]) {
    const { stdout } = tsr(cwd, '--failed', '--concurrency=2');
    assert.deepEqual(testsIn(stdout), ['c']);
    assert.match(stdout, /^# tsr: .*passed earlier/m);
  }
  write(cwd, { 'c.js': SOUND });
  const { status, stdout } = tsr(cwd, '--failed', '--concurrency=2');
  assert.deepEqual({ status, files: filesIn(stdout) }, { status: 1, files: ['c.test.js', 'a.test.js'] });
});

test('a run of one test after an edit does not vouch for the others in its file', () => {
  const cwd = project(WITH_SOURCES);
  tsr(cwd);
  write(cwd, { 'a.js': BROKEN });
  assert.equal(tsr(cwd, '--name-pattern=beside').status, 0);
  assert.deepEqual(ran(cwd, '--failed'), { status: 1, tests: ['a', 'beside a'] });
});

test('the passes of --rerun-failures hold in a fresh checkout of the same sources', () => {
  const files = { ...WITH_SOURCES, 'c.js': BROKEN, 'reads.test.js': `${API} test('reads', () => {});` };
  const cwd = project(files);
  tsr(cwd, RERUN);
  const checkout = project({ ...files, 'state/runs.json': readText(cwd, 'state/runs.json') });
  assert.deepEqual(ran(checkout, RERUN), { status: 1, tests: ['c'] });
});

test('a test stays owed when it is skipped, not declared or hidden by a filter', () => {
  const cwd = project({
    'a.test.js': `${API} test('good', () => {}); test('skipped', { skip: !has('on') }, () => check(false));`,
    'b.test.js': `${API} test('good', () => {}); if (has('on')) test('absent', () => check(false));`,
    'c.test.js': `${API} test('outer', (t) => t.test('hidden', () => check(false)));`,
    'd.t': `print "1..1\\n", -e 'on' ? "not ok 1 - perl\\n" : "ok 1 # SKIP\\n";`,
    'package.json': '{ "tsr": { "files": ["*.test.js", "d.t"] } }',
    on: '',
  });
  tsr(cwd);
  rmSync(join(cwd, 'on'));
  assert.equal(tsr(cwd, '--skip-pattern=hidden').status, 0);
  write(cwd, { on: '' });
  assert.deepEqual(ran(cwd, '--failed'), {
    status: 1,
    tests: ['good', 'skipped', 'good', 'absent', 'outer > hidden', 'outer', 'perl'],
  });
});

test('what a bail left out is owed, also if it had passed before', () => {
  const cwd = project({
    'a.test.js': `${API} test('first', () => check(!has('broken'))); test('second', () => {});`,
    'b.test.js': testFile({ third: '' }),
  });
  tsr(cwd);
  write(cwd, { broken: '' });
  assert.deepEqual(ran(cwd, '--bail'), { status: 1, tests: ['first'] });
  assert.deepEqual(ran(cwd, '--failed'), { status: 1, tests: ['first', 'second', 'third'] });
});

test('the files of a run that was killed are owed', async () => {
  const cwd = project({
    'a.test.js': testFile({ kills: `if (process.env.KILL) process.kill(process.ppid, 'SIGKILL')` }),
  });
  tsr(cwd);
  assert.notEqual((await start('tsr', [], { cwd, env: { KILL: '1' } }).ended).status, 0);
  assert.deepEqual(ran(cwd, '--failed'), { status: 0, tests: ['kills'] });
});

test('no pass is kept from a run whose global setup, teardown or coverage threshold failed', () => {
  const cwd = project({
    'a.test.js': testFile({ good: `require('./half.js')` }),
    'half.js': 'module.exports = () => {};',
    'setup.js': `exports.globalSetup = () => { ${FAIL} };`,
    'teardown.js': `exports.globalTeardown = () => { ${FAIL} };`,
  });
  tsr(cwd);
  for (const flag of ['--global-setup=./setup.js', '--global-setup=./teardown.js', '--coverage-functions=100']) {
    assert.equal(tsr(cwd, flag).status, 1, flag);
    assert.deepEqual(ran(cwd, '--failed'), { status: 0, tests: ['good'] }, flag);
  }
});

for (const flag of ['--failed', RERUN]) {
  test(`${flag} keeps no pass under a file or suite that failed on its own account`, () => {
    const cwd = project({
      'a.test.js': `${API} test('late', () => { setTimeout(check, 20); });`,
      'b.test.js': `${API} test('kept', () => {});
        describe('hooked', () => { after(() => check(false)); it('under the hook', () => {}); });
        describe('plain', () => { it('kept', () => {}); it('bad', () => check(false)); });`,
      'c.test.js': `${API} test('before the exit', () => {}); test('exits', () => process.exit());`,
    });
    tsr(cwd, flag);
    const tests = ['late', 'hooked > under the hook', 'plain > bad', 'before the exit', 'exits'];
    assert.deepEqual(ran(cwd, flag), { status: 1, tests });
  });
}

const PRICES = `${API} for (const prices of JSON.parse(require('fs').readFileSync('prices.json')))
  describe('list', () => { for (const price of prices) it('is positive', () => check(price > 0)); });`;

test('--rerun-failures tells namesakes apart, attempt after attempt', () => {
  const cwd = project({ 'a.test.js': PRICES, 'prices.json': '[[1], [3, -4]]' });
  tsr(cwd, RERUN);
  for (const _ of [1, 2]) assert.deepEqual(ran(cwd, RERUN), { status: 1, tests: ['list > is positive'] });
});

test('--failed finds a failing namesake that has moved into the place of a passing one', () => {
  const cwd = project({ 'a.test.js': PRICES, 'prices.json': '[[-1, 3, -4]]' });
  tsr(cwd);
  write(cwd, { 'prices.json': '[[3, -4]]' });
  assert.equal(tsr(cwd, '--failed').status, 1);
});

test('--rerun-failures reports earlier passes without running them again, until their file is edited', () => {
  const logged = (name) => `require('fs').appendFileSync('log', '${name} ');`;
  const twin = `test('same', () => { ${logged('first')} });`;
  const cwd = project({ 'a.test.js': testFile({ same: logged('second') + UNTIL_FIXED }, twin) });
  assert.equal(tsr(cwd, RERUN).status, 1);
  write(cwd, { fixed: '' });
  assert.equal(tsr(cwd, RERUN).status, 0);
  const { status, stdout } = tsr(cwd, RERUN);
  assert.deepEqual(
    { status, tests: testsIn(stdout), attempts: stdout.match(/(?<=passed_on_attempt: )\d/g) },
    { status: 0, tests: ['same', 'same'], attempts: ['0', '1'] },
  );
  assert.equal(readText(cwd, 'log'), 'first second second ');
  write(cwd, { 'a.test.js': testFile({ same: FAIL }) });
  assert.deepEqual(ran(cwd, RERUN), { status: 1, tests: ['same'] });
  assertRefused(tsr(cwd, '--rerun-failures', 'a.test.js'), /is not a record of earlier runs/);
  assertRefused(tsr(cwd, '--rerun-failures', 'a.test.js/runs.json'), /--rerun-failures cannot/);
});

test('records of version 1 still open', () => {
  const pass = (path, occurrence, children = []) => ({
    path,
    occurrence,
    suite: children.length > 0,
    attempt: 0,
    children,
  });
  const inList = ['list', 'is positive'];
  const cwd = project({
    'a.test.js': `${PRICES} test('outer', async (t) => { await t.test('good'); await t.test('bad', () => check(false)); });`,
    'b.test.js': testFile(),
    'prices.json': '[[1], [3, -4]]',
    [RECORD]: JSON.stringify({
      version: 1,
      files: [
        ['a.test.js', { durationMs: 5, failed: [inList], modified: 1 }],
        ['b.test.js', { durationMs: 5 }],
      ],
    }),
    'state/runs.json': JSON.stringify([
      {
        'a.test.js': [pass(['list'], 0, [pass(inList, 0)]), pass(inList, 1), pass(['outer', 'good'], 0)],
        'b.test.js': [pass(['passes'], 0)],
      },
    ]),
  });
  const failed = tsr(cwd, '--failed');
  assert.deepEqual({ files: filesIn(failed.stdout), stderr: failed.stderr }, { files: ['a.test.js'], stderr: '' });
  const tests = ['list > is positive', 'list > is positive', 'outer > bad', 'outer'];
  assert.deepEqual(ran(cwd, RERUN), { status: 1, tests });
});

test('a record that is corrupt or cannot be written makes every test run', () => {
  const files = { 'a.test.js': testFile({ good: '', bad: FAIL }) };
  for (const broken of [{ [RECORD]: '{"version":2,"fil' }, { 'node_modules/.cache': 'a file' }]) {
    const { status, stdout, stderr } = run('tsr', ['--failed'], { cwd: project({ ...files, ...broken }) });
    assert.deepEqual({ status, tests: testsIn(stdout) }, { status: 1, tests: ['good', 'bad'] });
    assert.match(stderr, /^tsr: there is no usable record[^\n]*\n$/);
  }
  const { lastRuns } = source('select/owed/last-runs.ts');
  const records = ['null', '{"failed":3}', '{"standing":"passed","tests":[{}]}'];
  for (const text of ['null', ...records.map((record) => `{"version":2,"files":[["a",${record}]]}`)]) {
    assert.equal(lastRuns(project({ [RECORD]: text })).read(), undefined, text);
  }
});
