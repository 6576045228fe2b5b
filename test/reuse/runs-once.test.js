import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { noticesIn } from '../runner/support.js';
import { project, readText } from '../support/binaries.js';
import { FAIL, testFile, tsr } from '../support/command.js';
import { readResults, runProject } from '../support/results.js';

const REUSE = ['--isolation=reuse', '--concurrency=1'];
const counted = (name) => `const fs = require('node:fs'); fs.appendFileSync('${name}.runs', '.');`;

describe('a file that fails in a warm process', () => {
  const first = testFile({ passes: `// ${'The longer file runs first. '.repeat(20)}\n` });

  it('runs once, and the report names the files before it and the command that runs it by itself', () => {
    const mendsItself = testFile({ mends: "t.assert.equal(fs.readFileSync('b.runs', 'utf8'), '..')" }, counted('b'));
    const { cwd, status, stdout } = runProject({ 'a.test.cjs': first, 'my b.test.cjs': mendsItself }, REUSE);
    assert.deepEqual({ status, runs: readText(cwd, 'b.runs') }, { status: 1, runs: '.' });
    assert.match(
      noticesIn(stdout).at(-1),
      /had run a\.test\.cjs; .*: tsr ['"]my b\.test\.cjs['"] --isolation process$/,
    );
  });

  it('stops the run under --bail', () => {
    const files = { 'a.test.cjs': testFile({ broken: FAIL }), 'b.test.cjs': testFile({ broken: FAIL }) };
    const { stdout } = tsr(project(files), ...REUSE, '--bail');
    assert.match(stdout, /^Bail out!/m);
    assert.equal(stdout.match(/^not ok/gm).length, 1);
  });
});

describe('reuse starts no warm process in vain', () => {
  const isFresh = testFile(
    { fresh: "t.assert.ok(!fs.readFileSync('/proc/self/cmdline', 'utf8').includes('vm-modules'))" },
    counted('a'),
  );

  it('for a single file', { skip: process.platform !== 'linux' }, () => {
    const { status, cwd } = runProject({ 'a.test.cjs': isFresh }, REUSE);
    assert.deepEqual({ status, runs: readText(cwd, 'a.runs') }, { status: 0, runs: '.' });
  });

  it('for files that all retire theirs', () => {
    const retires = testFile({ retires: 'Object.freeze(Math)' });
    const { stdout } = tsr(
      project(Object.fromEntries([...'abcdef'].map((name) => [`${name}.test.cjs`, retires]))),
      ...REUSE,
    );
    assert.equal(readResults(stdout).tests.length, 6);
    const [lost, own] = noticesIn(stdout);
    assert.match(lost, /replaced after \w\.test\.cjs and 2 other files because of a frozen or sealed Math$/);
    assert.match(own, /\w\.test\.cjs and 2 other files ran in processes of their own/);
  });
});

describe('files keep their process, and the report says nothing of it,', () => {
  const notesProcess = "require('node:fs').appendFileSync('pids', process.pid + '\\n');";
  function runTwice(body, flag) {
    const file = testFile({ works: body }, notesProcess);
    const { cwd, status, stdout } = runProject({ 'a.test.cjs': file, 'b.test.cjs': file }, [...REUSE, flag]);
    assert.equal(status, 0, stdout);
    assert.doesNotMatch(stdout, /reuse:/);
    assert.equal(new Set(readText(cwd, 'pids').trim().split('\n')).size, 1);
    return cwd;
  }

  it('under --force-exit, which ends their timers and servers', () => {
    const body = `
      await new Promise((resolve) => setTimeout(resolve, 30));
      t.assert.equal(globalThis.ticked, undefined);
      process.on('exit', () => setInterval(() => { globalThis.ticked = true; }, 1));
      setInterval(() => {}, 1000);
      const poll = () => require('node:fs').stat('.', () => setImmediate(poll));
      poll();
      await new Promise((resolve) => require('node:http').createServer().listen(0, '127.0.0.1', resolve));`;
    runTwice(body, '--force-exit');
  });

  it('under --update-snapshots', () => {
    const cwd = runTwice('t.assert.snapshot(__filename.slice(-10))', '--update-snapshots');
    for (const name of ['a.test.cjs', 'b.test.cjs']) assert.ok(readText(cwd, `${name}.snapshot`).includes(`"${name}"`));
  });
});

it('an idle connection holds no server open, in any mode', () => {
  const body = `
    const server = require('node:http').createServer({ keepAliveTimeout: 72_000 }, (_, response) => response.end());
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve).unref());
    await (await fetch('http://127.0.0.1:' + server.address().port)).text();`;
  const cwd = project({ 'a.test.cjs': testFile({ asks: body }), 'b.test.cjs': testFile({ asks: body }) });
  for (const mode of ['process', 'reuse']) assert.equal(tsr(cwd, '--concurrency=1', `--isolation=${mode}`).status, 0);
});
