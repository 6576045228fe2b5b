import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { runCode } from '../support/results.js';
import { source } from '../support/source.js';

const { Clock } = source('harness/mock/clock.ts');

test('timers that are not cancelled run once each, by time and then by age', () => {
  const timers = fc.array(fc.record({ delay: fc.nat(20), cancelled: fc.boolean() }), { size: 'medium' });
  const property = fc.property(timers, (plan) => {
    const clock = new Clock();
    const ran = [];
    const ids = plan.map((timer, index) => clock.schedule(() => ran.push(index), timer.delay));
    for (const [index, id] of ids.entries()) if (plan[index].cancelled) clock.cancel(id);
    clock.advance(7);
    clock.advanceToLast();
    const live = [...plan.keys()].filter((index) => !plan[index].cancelled);
    assert.deepEqual(
      ran,
      live.sort((a, b) => plan[a].delay - plan[b].delay),
    );
  });
  fc.assert(property, { seed: 1 });
});

test('the asynchronous ticks follow promises from timer to timer, and give up on a loop', () => {
  const { status, stdout, tests } = runCode(`
    const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    async function backOff(times) {
      for (const ms of [100, 200, 400]) times.push(await wait(ms).then(Date.now));
    }
    test('tickAsync', async (t) => {
      t.mock.timers.enable();
      const times = [];
      Promise.resolve().then(() => backOff(times));
      await t.mock.timers.tickAsync(350);
      assert.deepEqual([...times, Date.now()], [100, 300, 350]);
      await t.mock.timers.runAllAsync();
      assert.deepEqual([...times, Date.now()], [100, 300, 700, 700]);
    });
    test('a long tick with an interval', async (t) => {
      t.mock.timers.enable();
      let count = 0;
      setInterval(() => count++, 1);
      await t.mock.timers.tickAsync(10_500);
      assert.equal(count, 10_500);
      await assert.rejects(t.mock.timers.runAllAsync(), /Use tickAsync/);
    });
    test('errors', async (t) => {
      await assert.rejects(t.mock.timers.tickAsync(1), /enable/);
      t.mock.timers.enable();
      await assert.rejects(t.mock.timers.tickAsync(-1), RangeError);
      setTimeout(() => assert.fail('in a timer'), 1);
      await assert.rejects(t.mock.timers.runAllAsync(), /in a timer/);
    });
    test('performance.now is mocked when it is named', (t) => {
      const real = performance.now;
      t.mock.timers.enable();
      assert.equal(performance.now, real);
      t.mock.timers.reset();
      t.mock.timers.enable({ apis: ['performance.now', 'Date'], now: 5000 });
      t.mock.timers.tick(20);
      t.mock.timers.setTime(1);
      t.mock.timers.tick(5);
      assert.deepEqual([performance.now(), Date.now()], [25, 6]);
      t.mock.timers.reset();
      assert.equal(performance.now, real);
    });`);
  assert.deepEqual([status, tests.length], [0, 4], stdout);
});
