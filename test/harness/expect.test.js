import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { fixture, readText, run } from '../support/binaries.js';
import { runProject } from '../support/results.js';

describe('the built-in expect', () => {
  const { tests, file, get, stdout, cwd } = runProject({ 'a.test.mjs': readText(fixture('expect', 'verdicts.mjs')) });
  const lineOf = (name) => readText(cwd, 'a.test.mjs').split('\n')[get(name).at.line - 1];

  test('fails exactly the tests that should fail, and not their file', () => {
    const verdicts = tests.filter(({ type }) => type !== 'suite').map(({ name, status }) => [name, status]);
    assert.ok(verdicts.length > 30);
    assert.deepEqual(
      verdicts,
      verdicts.map(([name]) => [name, name.includes('FAILS') ? 'fail' : 'pass']),
    );
    assert.equal(file.message, undefined);
  });

  test('puts the values into the stream, without the matchers that hold', () => {
    const values = (name) => [get(name).expected, get(name).actual];
    assert.deepEqual(values('FAILS: values'), [
      { id: 1, cups: 2 },
      { id: 1, cups: 1 },
    ]);
    assert.deepEqual(values('FAILS: a matcher'), ['{\n  id: Any<String>\n}', '{\n  id: 1\n}']);
    assert.deepEqual(values('FAILS: a DOM node'), ['null', '<p>tea</p>']);
    assert.deepEqual(values('mocks > FAILS: other arguments'), [[{ cups: 2 }], [{ cups: 1 }]]);
    assert.deepEqual(values('mocks > FAILS: another count'), [1, 0]);
    assert.deepEqual(values('promises > FAILS: a poll times out'), [2, 1]);
    assert.match(run('tsr-spec', [], { input: stdout, cwd }).stdout, /- +cups: 2,?\n +\+ +cups: 1/);
    assert.ok(!stdout.includes('\\e['));
  });

  test('points at the call', () => {
    for (const { name } of tests.filter(({ name }) => name.includes('FAILS') && !name.includes('four'))) {
      assert.match(lineOf(name), /expect|resolves/, name);
    }
    assert.match(get('promises > FAILS: not awaited, though true').message, /resolves\.toBe\(…\) was not awaited/);
  });

  test('reports every soft failure', () => {
    const first = get('soft > FAILS: four times');
    const messages = [first, ...first.also].map(({ message }) => message.replace(/ \/\/.*/, ''));
    assert.deepEqual(messages, [
      'expected { cups: 1 } to deeply equal { cups: 2 }',
      'expected 1 to be a string',
      'expected 1 to be 2',
      'expected 3 to be 4',
    ]);
  });
});

test('what a file adds to expect does not reach the next file of a warm process', () => {
  const text = `import { expect, test } from 'tsr-tap';
    test('starts clean', () => {
      console.log(process.pid);
      expect(expect.toBeAnything).toBeUndefined();
      expect(1).not.toEqual(2);
      expect.extend({ toBeAnything: () => ({ pass: true }) });
      expect.addEqualityTesters([() => true]);
    });`;
  const files = Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.test.mjs`, text]));
  const { status, stdout, tests } = runProject(files, ['--isolation=reuse', '--concurrency=1']);
  assert.equal(status, 0, stdout);
  assert.equal(new Set(tests.map((point) => point.stdout)).size, 1);
});

describe('the snapshots of expect', () => {
  const given = (name) => readText(fixture('expect', name));

  // The two fixtures that hold the results were written by Vitest 5.1.2, from the same test file.
  test('an update writes the bytes that Vitest writes, which then match', () => {
    const { cwd, status, stdout } = runProject({ 'a.test.mjs': given('snapshots.mjs') }, ['--update-snapshots']);
    assert.equal(status, 0, stdout);
    assert.equal(readText(cwd, 'a.test.mjs'), given('snapshots.updated.mjs'));
    assert.equal(readText(cwd, '__snapshots__/a.test.mjs.snap'), given('snapshots.snap'));
    assert.equal(readText(cwd, 'out/list.txt'), 'a\nb\n');
    const again = run('tsr', [], { cwd });
    assert.deepEqual([again.status, /obsolete/.test(again.stdout)], [0, false], again.stdout);
  });

  test('a missing or different one fails, as does misuse', () => {
    const failing = {
      missing: [`expect(1).toMatchSnapshot()`, /not found/],
      differs: [`expect(t.mock.fn()).toMatchSnapshot()`, /does not match/],
      inline: [`expect(1, 'cups').toMatchInlineSnapshot('"1"')`, /^cups: The inline snapshot does not match/],
      properties: [`expect({ id: 'a' }).toMatchSnapshot({ id: expect.any(Number) })`, /does not have the properties/],
      negated: [`expect(1).not.toMatchInlineSnapshot('2')`, /cannot be used with "not"/],
      'no error': [`expect(() => {}).toThrowErrorMatchingInlineSnapshot('undefined')`, /to throw/],
      file: [`expect('a').toMatchFileSnapshot('absent.txt')`, /does not exist/],
    };
    const tests = Object.entries(failing).map(([name, [code]]) => `test('${name}', (t) => ${code});`);
    const { get } = runProject({
      'a.test.mjs': `import { expect, test } from 'tsr-tap'; ${tests.join('\n')}`,
      '__snapshots__/a.test.mjs.snap': 'exports[`differs 1`] = `1`;',
    });
    for (const [name, [, message]] of Object.entries(failing)) assert.match(get(name).message, message);
    assert.deepEqual([get('differs').expected, get('differs').actual], ['1', '[MockFunction]']);
  });
});
