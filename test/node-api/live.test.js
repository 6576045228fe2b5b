// When the events of `run()` come, and that nothing is lost between a test process and them.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { run } from 'tsr-tap';
import { tap } from 'tsr-tap/reporters';
import { project, write } from '../support/binaries.js';
import { readResults } from '../support/results.js';
import { named, names, textOf } from './support.js';

const WAITING = `import { existsSync } from 'node:fs';
  import { describe, it } from 'node:test';
  import { setTimeout as sleep } from 'node:timers/promises';

  async function told(event) {
    while (!existsSync(event)) await sleep(10);
  }`;

it('two files at once tell what starts and completes at once, and their results file by file', async () => {
  const suite = (own, other) => `${WAITING}
    describe('${own}', () => {
      it('${own}1', () => told('dequeue ${own}1'));
      it('${own}2', () => told('complete ${other}1'));
    });`;
  const cwd = project({ 'a.test.mjs': suite('a', 'b'), 'b.test.mjs': suite('b', 'a') });
  const stream = run({ cwd, concurrency: 2, timeout: 60_000 });
  for (const type of ['dequeue', 'complete'])
    stream.on(`test:${type}`, ({ name }) => write(cwd, { [`${type} ${name}`]: '' }));
  const events = await stream.toArray();
  assert.deepEqual(names(events), ['a1', 'a2', 'a', 'b1', 'b2', 'b']);
  assert.equal(events.at(-1).data.success, true);
});

it('a result, output and a log come while their suite is still running', async () => {
  const cwd = project({
    'a.test.mjs': `${WAITING}
      describe('suite', () => {
        it('first', () => {});
        it('second', async (t) => {
          console.log('printed');
          t.log('logged');
          await Promise.all(['pass', 'stdout', 'log'].map(told));
        });
      });`,
  });
  const stream = run({ cwd, timeout: 60_000 });
  for (const type of ['pass', 'stdout', 'log']) stream.on(`test:${type}`, () => write(cwd, { [type]: '' }));
  const events = await stream.toArray();
  assert.equal(named(events, 'second').details.error, undefined);
  assert.equal(events.filter(({ type }) => type === 'test:log').length, 1);
});

it('the subtests of a failed attempt have no events, and their output stays', async () => {
  const cwd = project({
    'a.test.mjs': `import { test } from 'node:test';
      test('flaky', { flaky: 1 }, async (t) => {
        await t.test('step', () => {
          console.log('attempt', t.attempt);
          t.assert.equal(t.attempt, 1);
        });
      });`,
  });
  const events = await run({ cwd }).toArray();
  const ofStep = events.filter(({ data }) => data.name === 'step').map(({ type }) => type.slice('test:'.length));
  assert.deepEqual(ofStep, ['enqueue', 'dequeue', 'complete', 'start', 'pass']);
  assert.equal(readResults(await textOf(run({ cwd }).compose(tap))).get('flaky').stdout, 'attempt 0\nattempt 1\n');
});

it('numbers that JSON lacks, and text that looks like their marks, arrive as they were', async () => {
  const cwd = project({
    'a.test.mjs': `import { test } from 'node:test';
      Array.prototype.toJSON = () => 'changed';
      test('differs', { tags: ['kept'] }, (t) => t.assert.deepEqual([NaN, -0, -Infinity, '\\0NaN'], []));`,
  });
  const { tags, details } = named(await run({ cwd }).toArray(), 'differs');
  assert.deepEqual([tags, details.error.cause.actual], [['kept'], [Number.NaN, -0, Number.NEGATIVE_INFINITY, '\0NaN']]);
});

it('each result has the number of its attempt at a rerun', async () => {
  const cwd = project({ 'a.test.mjs': "import { test } from 'node:test'; test('fails', (t) => t.assert.fail());" });
  for (const attempt of [0, 1]) {
    const events = await run({ cwd, rerunFailuresFilePath: 'state.json' }).toArray();
    assert.equal(named(events, 'fails').details.attempt, attempt);
  }
});
