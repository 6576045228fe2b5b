import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runCode } from '../support/results.js';

const SHOP = `const shop = test
  .extend('db', { scope: 'file' }, async function* () {
    order.push('open');
    yield [];
    order.push('close');
  })
  .extend('cart', function* (t, { db }) {
    const cart = [];
    yield cart;
    db.push(cart.join('+'));
  });`;

test('hooks get the fixtures that the test gets, and a generator cleans up after its yield', () => {
  const { order, status, stdout } = runCode(`${SHOP}
    shop.before((t, { db }) => void db.push('seed'));
    shop.after((t, { db }) => void order.push(db.join()));
    shop.beforeEach((t, { cart }) => void cart.push('tea'));
    shop.beforeEach((t, done) => done());
    shop.afterEach((t, { cart }) => void cart.push('bill'));
    shop.it('asks', (t, { cart }) => void cart.push('cake'));
    test('is plain', () => {});
    shop.extend('cart', (t, { cart }) => (cart.push('free'), cart)).test('replaces', (t, { cart }) => {});
    test('has every member', () => assert.deepEqual(Object.keys(shop), Object.keys(test)));`);
  assert.equal(status, 0, stdout);
  assert.equal(order, 'open seed,tea+cake+bill,tea+bill,free+tea+bill,tea+bill close');
});

test('a hook whose fixture fails or cannot be had does not run, and one after a failed test does', () => {
  const { order, get } = runCode(`${SHOP}
    describe('failed body', () => {
      shop.afterEach((t, { cart }) => void order.push('cleaned'));
      test('a', () => assert.fail('body'));
    });
    describe('failed fixture', () => {
      const broken = shop.extend('cart', () => assert.fail('setup'));
      for (const hook of [broken.beforeEach, broken.afterEach]) hook((t, { cart }) => void order.push('never'));
      test('a', () => void order.push('never'));
    });
    describe('outside a test', () => {
      shop.before((s, { cart }) => void order.push('never'));
      test('a', () => void order.push('never'));
    });
    describe('first parameter', () => {
      shop.beforeEach(({ cart }) => void order.push('never'));
      test('a', () => {});
    });
    test.extend('twice', function* () { yield* [1, 2]; })('yields twice', (t, { twice }) => {});`);
  assert.equal(order, 'open cleaned close');
  assert.equal(get('failed fixture > a').message, 'fixture "cart" failed: setup');
  assert.equal(get('failed fixture > a').also, undefined);
  assert.match(get('outside a test').message, /before hook runs outside any test/);
  assert.match(get('first parameter > a').message, /second parameter/);
  assert.match(get('yields twice').message, /only once/);
});
