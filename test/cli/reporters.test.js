import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { project, readText, run, start } from '../support/binaries.js';
import { assertRefused, FAIL, filesIn, testFile, tsr } from '../support/command.js';

const WAITS = `require('fs').writeFileSync('started', ''); await new Promise((done) => setTimeout(done, 100_000));`;

test('reports in files are those that the transforms make of the stream, which stays on standard output', () => {
  const cwd = project({ 'a.test.js': testFile({ good: '', bad: FAIL }) });
  const { status, stdout } = tsr(
    cwd,
    '--reporter=junit=out/a.xml',
    '--reporter',
    'json=out/a.json',
    '--reporter=tap=a.tap',
  );
  assert.deepEqual([status, filesIn(stdout), readText(cwd, 'a.tap')], [1, ['a.test.js'], stdout]);
  assert.equal(readText(cwd, 'out/a.xml'), run('tsr-junit', ['a.tap'], { cwd }).stdout);
  assert.equal(readText(cwd, 'out/a.json'), run('tsr-json', ['a.tap'], { cwd }).stdout);
});

test("a module is a reporter, beside a built-in one, with Node's flags", () => {
  const cwd = project({
    'a.test.js': testFile({ good: '' }),
    'names.mts': `export default async function* (events: AsyncIterable<{ type: string; data: { name: string } }>) {
      for await (const { type, data } of events) if (type === 'test:pass') yield data.name + '\\n';
    }`,
  });
  const reporter = (name, to) => [`--test-reporter=${name}`, `--test-reporter-destination=${to}`];
  const { status, stdout, stderr } = tsr(cwd, ...reporter('./names.mts', 'stdout'), ...reporter('spec', 'stderr'));
  assert.deepEqual([status, stdout], [0, 'good\n']);
  assert.match(stderr, /✔ good/);
});

test('a reporter that cannot work is refused before any test runs, and leaves no file', () => {
  const cwd = project({ 'a.test.js': testFile({ waits: WAITS }), 'number.mjs': 'export default 1;' });
  assertRefused(tsr(cwd, '--reporter=junti'), /"junti" is not one of tap, events, spec, dot, junit/);
  assertRefused(tsr(cwd, '--reporter=junit=a.xml', '--reporter=./number.mjs'), /default export/);
  assertRefused(tsr(cwd, '--reporter=junit=a.test.js/a.xml'), /cannot write a.test.js\/a.xml/);
  assertRefused(tsr(cwd, '--reporter=junit=a', '--reporter=json=./a'), /two reporters/);
  assertRefused(tsr(cwd, '--reporter=lcov'), /needs --coverage/);
  assert.deepEqual(readdirSync(cwd).sort(), ['a.test.js', 'node_modules', 'number.mjs', 'package.json']);
});

test('a reporter that throws is no pass, and the other reports are whole', () => {
  const cwd = project({
    'a.test.js': testFile(),
    'throws.mjs': `export default async function* (events) { for await (const event of events) ${FAIL}; }`,
  });
  assertRefused(tsr(cwd, '--reporter=./throws.mjs', '--reporter=json=a.json'), /reporter failed: wrong/);
  assert.equal(JSON.parse(readText(cwd, 'a.json')).counts.pass, 1);
});

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  test(`after ${signal} the reports are whole and red`, { skip: process.platform === 'win32' }, async () => {
    const cwd = project({ 'a.test.js': testFile({ waits: WAITS }) });
    const child = start('tsr', ['--reporter=json=a.json'], { cwd });
    while (!existsSync(join(cwd, 'started')) && child.exitCode === null) await pause(20);
    child.kill(signal);
    assert.equal((await child.ended).status, 1);
    const { ok, bailout } = JSON.parse(readText(cwd, 'a.json'));
    assert.deepEqual([ok, bailout], [false, `interrupted by ${signal}`]);
  });
}

test('a closed pipe ends the run quietly, and a report in a file says so', async () => {
  const cwd = project({ 'a.test.js': testFile({ first: '', waits: WAITS }) });
  const child = start('tsr', ['--reporter=json=a.json'], { cwd });
  child.stdout.destroy();
  const { status, stderr } = await child.ended;
  assert.deepEqual([status, stderr], [1, '']);
  assert.match(JSON.parse(readText(cwd, 'a.json')).bailout, /was closed/);
});

test('a handle that the global setup leaves open does not keep tsr', () => {
  const cwd = project({
    'a.test.js': testFile({ sees: `t.assert.equal(process.env.URL, 'db/7')` }),
    '.env': 'DATABASE=7',
    'setup.mjs': `export function globalSetup() { process.env.URL = 'db/' + process.env.DATABASE; setInterval(() => {}, 1000); }`,
  });
  const { status, stdout } = tsr(cwd, '--global-setup=setup.mjs', '--env-file=.env');
  assert.equal(status, 0, stdout);
});

test('a reporter that fails at the end is a failure in the stream too', () => {
  const cwd = project({
    'a.test.js': testFile(),
    'reporter.mjs':
      "export default async function* (events) { for await (const _ of events); throw new Error('no ink'); }",
  });
  const { status, stdout } = tsr(cwd, '--reporter=./reporter.mjs=report.txt');
  assert.equal(status, 2);
  assert.match(stdout, /\nBail out! .*no ink\n$/);
});
