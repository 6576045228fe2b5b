import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import { runCode, runProject } from '../support/results.js';

describe('errors that nothing catches', () => {
  let get;
  let file;
  before(() => {
    ({ get, file } = runCode(`
    describe('together', { concurrency: true }, () => {
      it('throws', (t, done) => { setTimeout(() => { throw new Error('in a timer'); }, 1); });
      it('rejects', () => { Promise.reject(new Error('dropped')); return sleep(1000, null, { ref: false }); });
      it('is innocent', () => sleep(20));
    });
    test('handles its own', (t, done) => {
      const listeners = process.rawListeners('uncaughtException');
      process.removeAllListeners('uncaughtException');
      t.after(() => listeners.forEach((listener) => process.on('uncaughtException', listener)));
      process.once('uncaughtException', () => done());
      setImmediate(() => { throw new Error('expected'); });
    });
    test('leaves a trap', () => { setTimeout(() => { throw new Error('sprung'); }, 5); });
  `));
  });

  it('fail the test that they came from, and no other', () => {
    assert.deepEqual(
      [get('together > throws').failureType, get('together > throws').message],
      ['uncaughtException', 'in a timer'],
    );
    assert.equal(get('together > rejects').failureType, 'unhandledRejection');
    assert.equal(get('together > is innocent').status, 'pass');
    assert.equal(get('handles its own').status, 'pass');
  });

  it('fail the file and name the test once it has ended', () => {
    assert.equal(get('leaves a trap').status, 'pass');
    assert.equal(file.status, 'fail');
    assert.match(file.message, /"leaves a trap" \(a\.test\.mjs:14:5\) caused an error after it had ended: sprung/);
  });
});

describe("an error's diagnostics", () => {
  let get;
  before(() => {
    ({ get } = runCode(`
    const differ = (name, actual, expected) => test(name, () => assert.deepEqual(actual, expected, 'custom'));
    differ('data', { list: [1, 'two', null] }, { list: [1, 2, null] });
    differ('undefined', { a: undefined }, {});
    differ('map', new Map([['a', 1n]]), new Map([['a', 2n]]));
    differ('sparse', [1, , 3], [1, null, 3]);
    const loop = { name: 'a' }; loop.self = loop;
    differ('cycle', loop, { name: 'b' });
    differ('huge', 'x'.repeat(3e6) + 'a', 'x'.repeat(3e6) + 'b');
    test('hostile', () => { throw Object.assign(new Error('odd'), { expected: { get broken() { throw new Error('no'); } }, actual: 1 }); });
    test('revoked', () => { const { proxy, revoke } = Proxy.revocable({}, {}); revoke(); throw proxy; });
    test('chained', () => {
      const inner = Object.assign(new Error('inner'), { status: 404 });
      const outer = new AggregateError([inner, 'text'], 'outer', { cause: new Error('root') });
      inner.cause = outer;
      throw outer;
    });
  `));
  });

  it('hold plain data as it is, also under a custom message', () => {
    const { expected, actual, inspected } = get('data');
    assert.deepEqual(
      { expected, actual, inspected },
      { expected: { list: [1, 2, null] }, actual: { list: [1, 'two', null] }, inspected: undefined },
    );
  });

  it('show the difference between values that YAML has no form for', () => {
    for (const name of ['undefined', 'map', 'sparse', 'cycle', 'hostile']) {
      assert.equal(get(name).inspected, true, name);
      assert.notEqual(get(name).expected, get(name).actual, name);
    }
    assert.match(get('map').expected, /'a' => 2n/);
    assert.equal(get('revoked').status, 'fail');
  });

  it('cut huge values around their difference, and say so', () => {
    assert.match(get('huge').actual, /^\[tsr: \d+ equal characters were cut here\]x{1000}a$/);
  });

  it('follow causes and members', () => {
    const { cause, errors } = get('chained');
    assert.deepEqual([cause.message, ...errors.map(({ message }) => message)], ['root', 'inner', 'text']);
    assert.deepEqual(errors[0].properties, { status: '404' });
  });
});

it('keeps both errors when a test fails and a `using` cleanup throws too', () => {
  const source = `
    import { test } from 'node:test';
    test('adds up', () => {
      using folder = {
        [Symbol.dispose]() {
          throw new Error('the folder is busy');
        },
      };
      throw new RangeError('the total is wrong');
    });`;
  const { errorName, errors, properties } = runProject({ 'a.test.mts': source }).get('adds up');
  assert.deepEqual({ errorName, properties }, { errorName: 'SuppressedError', properties: undefined });
  assert.deepEqual(
    errors.map(({ name, message }) => `${name}: ${message}`),
    ['RangeError: the total is wrong', 'Error: the folder is busy'],
  );
});
