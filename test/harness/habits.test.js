import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { run } from '../support/binaries.js';
import { runProject } from '../support/results.js';

const habits = (module) => `import { beforeEach, describe, mock, test } from '${module}';
  import { setTimeout as sleep } from 'node:timers/promises';
  const reply = (callback, error) => typeof callback === 'function' && setImmediate(callback, error);
  test('done', function (done) { reply(done, new Error('late')); });
  test('timeout', () => sleep(200), 1);
  test('trailing options', () => {}, { skip: true });
  test('fails', { fails: true }, () => {});
  test('retry', { retry: 1 }, (t) => t.assert.equal(t.attempt, 1));
  describe('teardown', () => {
    beforeEach(async () => () => { throw new Error('left open'); });
    test('a', () => {});
  });
  describe('values returned in passing', () => {
    let handler;
    let cleaned = 0;
    beforeEach(() => (handler = () => { throw new Error('called'); }));
    beforeEach(() => mock.fn(handler));
    beforeEach((t) => t.defer(() => void cleaned++));
    test('a', () => {});
    test('b', (t) => t.assert.equal(cleaned, 1));
  });
  test('subtest', (t) => t.test('timeout', () => sleep(200), 1));`;

describe("other runners' habits", () => {
  test('are honoured in a file that imports tsr-tap', () => {
    const { statuses, get, stdout } = runProject({ 'a.test.mjs': habits('tsr-tap') });
    assert.equal(get('done').message, 'late');
    for (const name of ['timeout', 'subtest > timeout']) assert.match(get(name).message, /timed out after 1ms/);
    assert.match(get('fails').message, /expected to fail/);
    assert.equal(get('teardown > a').message, 'left open');
    assert.deepEqual(
      [statuses['trailing options'], statuses.retry, statuses['values returned in passing']],
      ['skip', 'pass', 'pass'],
    );
    assert.doesNotMatch(stdout, /warning/);
  });

  test("keep Node's verdict in a file that imports node:test, each with a warning", () => {
    const text = `${habits('node:test')} test('generator', function* () { throw new Error(); });`;
    const { statuses, stdout } = runProject({ 'a.test.mjs': text });
    assert.deepEqual(
      Object.keys(statuses).filter((name) => statuses[name] !== 'pass'),
      ['retry'],
    );
    const report = run('tsr-spec', [], { input: stdout }).stdout;
    const lines = Array.from(report.matchAll(/warning: a\.test\.mjs:(\d+): /g), ([, line]) => Number(line));
    assert.deepEqual(
      [...new Set(lines)].sort((a, b) => a - b),
      [4, 5, 6, 7, 8, 10, 22],
    );
  });

  test('are refused where they cannot be honoured', () => {
    const refused = [
      `test.each([{ input: 1 }])('a', ({ input }) => {})`,
      `test.each([{ name: 1 }])('a', ({ name }) => {})`,
      `test.each([{ input: 1 }])('a', (t) => t.input)`,
      `test.each([[1, 2]])('a', (a, b) => a + b)`,
      `test.each(['ab'])('a', async text => text.length)`,
      `test.describe.each([1])('a', function (size) {})`,
      `test.each([1])('a', (done) => {})`,
      `test.each([1])('a', (size, done) => {})`,
      `test('a', function* () {})`,
      `test('a', { repeats: 2 }, () => {})`,
      `test.extend({ db() {} })`,
    ];
    const accepted = [
      `test.each([[1, 2]])('a', (t, a) => {})`,
      `test.each([{ name: 1 }])('a', ({ name }, row) => {})`,
      `test.each([true])('a', (t, done) => {})`,
      `test.each([1])('a', ({ assert }) => {})`,
      `test.each([1])('a', (self) => self.diagnostic(''))`,
      `test.describe.each([1])('a', (s) => {})`,
    ];
    const { status, stdout } = runProject({
      'a.test.mjs': `import assert from 'node:assert'; import { test } from 'tsr-tap';
        ${refused.map((call) => `assert.throws(() => ${call}, TypeError, ${JSON.stringify(call)});`).join('\n')}
        ${accepted.join(';\n')}`,
    });
    assert.equal(status, 0, stdout);
  });

  test('a teardown that the global setup returns runs before globalTeardown, which runs whatever it does', () => {
    const { status, stdout, stderr } = runProject(
      {
        'setup.mjs': `export const globalSetup = async () => () => { throw new Error('returned'); };
          export function globalTeardown() { throw new Error('exported'); }`,
        'a.test.mjs': `import { test } from 'node:test'; test('a', () => {});`,
      },
      ['--global-setup=./setup.mjs'],
    );
    assert.equal(status, 1, stderr);
    assert.match(stdout, /message: returned.*message: exported/s);
  });
});
