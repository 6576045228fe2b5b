// How a Vitest file ends, and tsr's own features on top of one. Vitest itself is not installed in these projects.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { project, readText, run, start, write } from '../support/binaries.js';
import { readResults } from '../support/results.js';

const IMPORTS = `import { afterAll, beforeAll, bench, describe, expect, it, TestRunner, vi } from 'vitest';`;

/** Each test file begins with the imports, on its first line. */
function vitestProject(testFiles, others = {}) {
  const files = Object.entries(testFiles).map(([name, code]) => [`${name}.test.js`, IMPORTS + code]);
  return project({ 'package.json': '{ "type": "module" }', ...Object.fromEntries(files), ...others });
}

function tsr(cwd, args = [], options = {}) {
  const result = run('tsr', ['--vitest', ...args], { cwd, ...options });
  return { ...result, ...readResults(result.stdout) };
}

for (const isolation of ['reuse', 'process']) {
  describe(`the end of a file under --isolation ${isolation}`, () => {
    const cwd = vitestProject({
      broken: `
        it('is lost with its file', () => {});
        describe('suite', () => { throw new Error('in the body'); });`,
      empty: 'setInterval(() => {}, 100);',
      hollow: `describe('hollow', () => {});`,
      hooks: `
        beforeAll(() => new Promise(() => {}), 20);
        afterAll(() => console.log('cleaned up'));
        it('never starts', () => {});`,
      open: `
        it('leaves things running', async () => {
          setInterval(() => {}, 100);
          (await import('node:net')).createServer().listen(0, '127.0.0.1');
        });`,
      pending: `
        it('is never reached', () => {});
        await new Promise(() => {});`,
      refused: `
        it('benchmarks', () => bench('sort', () => {}));
        it('reaches into the runner', () => TestRunner.getTestFn());`,
      stray: `it('drops a rejection', () => void Promise.reject(new Error('dropped')));`,
    });
    const { get, statuses, status } = tsr(cwd, ['--isolation', isolation]);

    it('fails a file that cannot be collected, has no tests or never loads', () => {
      assert.equal(status, 1);
      assert.equal(get('broken.test.js').message, 'in the body');
      assert.match(get('empty.test.js').message, /No test suite/);
      assert.match(get('hollow').message, /No test was found/);
      assert.match(get('pending.test.js').message, /never finished loading/);
      assert.equal(statuses['is lost with its file'], undefined);
    });

    it('fails the tests after a failed hook of the file, and still cleans up', () => {
      assert.match(get('hooks.test.js').message, /hook timed out after 20ms/);
      assert.equal(get('hooks.test.js').stdout, 'cleaned up\n');
      assert.match(get('never starts').message, /a hook of its file had failed/);
    });

    it('does not wait for what is left running', () => assert.equal(get('open.test.js').status, 'pass'));

    it('blames an unhandled error on the file', () => {
      assert.deepEqual([statuses['drops a rejection'], get('stray.test.js').message], ['pass', 'dropped']);
    });

    it('names what it does not support', () => {
      assert.match(get('benchmarks').message, /does not support bench$/);
      assert.match(get('reaches into the runner').message, /does not support TestRunner.getTestFn$/);
    });
  });
}

describe('choosing tests', () => {
  const cwd = vitestProject(
    {
      cart: `
      beforeAll(() => console.log('hook'));
      describe('cart', () => {
        it('adds', () => {});
        it.each([1, 2])('holds %i', (count) => {
          expect(count).toBeTruthy();
        });
      });
      it('pays', { tags: ['slow'] }, () => {});`,
    },
    { 'vitest.config.js': 'export default { test: { strictTags: false } };' },
  );
  const ran = (...args) => tsr(cwd, args).tests.flatMap(({ name, type }) => (type === 'suite' ? [] : name));

  it('by the full name', () => {
    assert.deepEqual(ran('-t', '^cart adds$|^cart > holds 2$|^holds'), ['cart > adds', 'cart > holds 2']);
  });
  it('by line', () => assert.deepEqual(ran('cart.test.js:6'), ['cart > holds 1', 'cart > holds 2']));
  it('by tag', () => assert.deepEqual(ran('--tag', 'slow'), ['pays']));
  it('by id', () => {
    write(cwd, { ids: 'cart.test.js > cart > holds 1\n' });
    assert.deepEqual(ran('--select', 'ids'), ['cart > holds 1']);
  });
  it('lists them without running a hook', () => {
    const { stdout, status } = run('tsr', ['--vitest', '--list'], { cwd });
    assert.equal(status, 0);
    assert.match(stdout, /holds 2/);
    assert.doesNotMatch(stdout, /hook/);
  });
});

it('retries and bails by its own flags, and cleans up after a bail', () => {
  const cwd = vitestProject({
    a: `
      let attempts = 0;
      afterAll(() => console.log('cleaned up'));
      it('is flaky', () => expect(++attempts).toBe(2));
      it('fails', () => expect(1).toBe(2));
      it('comes too late', () => {});`,
  });
  const { stdout } = run('tsr', ['--vitest', '--retries', '1', '--bail'], { cwd });
  assert.match(stdout, /^ +ok 1 - is flaky\n(?: {6}.*\n)* +attempts:/m);
  assert.match(stdout, /not ok 2 - fails/);
  assert.doesNotMatch(stdout, /comes too late/);
});

it('runs the hooks that clean up when the run is interrupted', { skip: process.platform === 'win32' }, async () => {
  const cwd = vitestProject({
    a: `
      import { writeFileSync } from 'node:fs';
      afterAll(() => writeFileSync('cleaned', ''));
      it('waits', () => new Promise(() => setInterval(() => {}, 100)), 60_000);`,
  });
  const child = start('tsr', ['--vitest', '--reporter', 'events'], { cwd });
  await child.printed(/"type":"start".*waits/);
  child.kill('SIGINT');
  assert.notEqual((await child.ended).status, 0);
  assert.ok(existsSync(join(cwd, 'cleaned')));
});

it('in CI, fails a mark of only and an obsolete snapshot, and writes none that is missing', () => {
  const stored = '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\nexports[`gone 1`] = `1`;\n';
  const testFiles = {
    marked: `it.only('is marked', () => {});`,
    missing: `it('is new', () => expect(1).toMatchSnapshot());`,
    stale: `it('stays', () => {});`,
  };
  const cwd = vitestProject(testFiles, { '__snapshots__/stale.test.js.snap': stored });
  const inCI = tsr(cwd, [], { env: { CI: '1' } });
  assert.deepEqual(inCI.statuses, { 'is marked': 'fail', 'is new': 'fail', stays: 'pass' });
  assert.match(inCI.get('snapshots in __snapshots__/stale.test.js.snap').message, /1 obsolete snapshot/);
  assert.equal(tsr(cwd).status, 0);
  assert.equal(readText(cwd, '__snapshots__/missing.test.js.snap'), stored.replace('gone', 'is new'));
});

it('measures the coverage of the sources', () => {
  const source = 'export function sign(n: number) {\n  if (n < 0) {\n    return -1;\n  }\n  return 1;\n}\n';
  const code = `import { sign } from './sign'; it('is positive', () => expect(sign(2)).toBe(1));`;
  const cwd = vitestProject({ a: code }, { 'sign.ts': source });
  const { stdout } = run('tsr', ['--vitest', '--coverage', '--reporter', 'lcov'], { cwd });
  assert.match(stdout, /SF:sign\.ts\n.*DA:2,1\nDA:3,0\nDA:5,1\n/s);
});

it('follows Vitest 4 where the project has it', () => {
  const code = `
    const log = [];
    beforeAll((suite) => void log.push(suite.name));
    it('need not await an assertion', () => void expect(Promise.resolve(1)).resolves.toBe(1));
    it('fails for one that is wrong', () => void expect(Promise.resolve(1)).resolves.toBe(2));
    it('takes an empty text for an empty message', () => expect(() => JSON.parse('')).not.toThrow(''));
    describe.concurrent('suite', () => {
      it.sequential('is first', () => new Promise((resolve) => setTimeout(resolve, 5)).then(() => log.push('first')));
      it('is second', () => expect(log).toEqual(['a.test.js', 'first']));
    });`;
  const cwd = vitestProject({ a: code }, { 'node_modules/vitest/package.json': '{ "version": "4.0.0" }' });
  const failed = tsr(cwd).tests.filter(({ status }) => status !== 'pass');
  assert.deepEqual(
    failed.map(({ name, message }) => [name, message]),
    [['fails for one that is wrong', 'expected 1 to be 2 // Object.is equality']],
  );
});

it('finds a module that an earlier file of the warm process has put in the place of another', () => {
  const reads = (word) =>
    `it('reads ${word}', async () => expect((await import('./lib/word')).default).toBe('${word}'));`;
  const shadow = `afterAll(async () => (await import('node:fs')).writeFileSync('lib/word.js', 'export default "js";'));`;
  const cwd = vitestProject({ a: reads('ts') + shadow, b: reads('js') }, { 'lib/word.ts': 'export default "ts";' });
  assert.deepEqual(tsr(cwd, ['--concurrency', '1']).statuses, { 'reads ts': 'pass', 'reads js': 'pass' });
});
