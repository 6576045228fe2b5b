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
    assert.match(noticesIn(stdout).at(-1), /had run a\.test\.cjs; .*: tsr --isolation process 'my b\.test\.cjs'$/);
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
    assert.match(noticesIn(stdout).join(), /3 processes retired.*; 3 files ran in processes of their own/);
  });
});
