import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runCode } from '../support/results.js';

const imports = ['chai', 'expect'].map((name) => `import { expect as ${name} } from '${import.meta.resolve(name)}';`);

test('errors of chai and expect have one true comparison, or none', () => {
  const { get } = runCode(`${imports.join('')}
    test('equal', () => chai({ a: 1 }).to.deep.equal({ a: 2 }));
    test('include', () => chai([1, 2]).to.include(5));
    test('bound', () => chai(1).to.be.above(5));
    test('expect', () => expect({ a: 1 }).toEqual({ a: 2 }));`);
  for (const name of ['equal', 'expect'])
    assert.deepEqual([get(name).expected, get(name).actual], [{ a: 2 }, { a: 1 }]);
  for (const name of ['include', 'bound']) {
    assert.deepEqual(
      ['expected', 'actual', 'properties'].filter((key) => key in get(name)),
      [],
      name,
    );
  }
  assert.equal(get('expect').message, 'expect(received).toEqual(expected) // deep equality');
});

test("each test has its own counts in Jest's expect, which works beside the built-in one", () => {
  const { statuses, get } = runCode(`${imports.join('')} import { expect as builtIn } from 'tsr-tap';
    test('too few', () => expect.assertions(1));
    test('none', () => expect.hasAssertions());
    describe('concurrent', { concurrency: true }, () => {
      for (const count of [1, 2]) {
        test('makes ' + count, async () => {
          expect.assertions(count);
          for (let made = 0; made < count; made++) await expect(sleep(1, made)).resolves.toBe(made);
        });
      }
    });
    test('both', () => {
      builtIn.assertions(2);
      builtIn(1).toBe(1);
      expect(1).toBe(1);
    });
    test('plan with it', { plan: 1 }, () => expect(1).toBe(1));
    test('plan without it, as in Node', { plan: 1 }, (t) => {
      expect(1).toBe(1);
      t.assert.ok(true);
    });
    test('matchers', () => expect({ id: 1, cups: 1 }).toEqual({ id: expect.any(Number), cups: 2 }));`);
  const failed = Object.keys(statuses).filter((name) => statuses[name] === 'fail');
  assert.deepEqual(failed, ['too few', 'none', 'matchers']);
  assert.equal(get('too few').message, 'expected 1 assertions, but 0 ran');
  assert.equal(get('too few').at.line, 2);
  assert.deepEqual(get('matchers').expected, { id: 1, cups: 2 });
});

test("the counts of Jest's expect hold in the test that loads it", () => {
  const { status } = runCode(`test('too few', async () => {
    const { expect } = await import('${import.meta.resolve('expect')}');
    expect.assertions(2);
    expect(1).toBe(1);
  });`);
  assert.equal(status, 1);
});
