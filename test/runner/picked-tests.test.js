import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/binaries.js';
import { save, watch } from './watching.js';

const source = (above, name = 'row') => `const { describe, it } = require('node:test');${above}
  describe('table', () => {
    it('row', () => console.log('the neighbour'));
    it('${name}', () => console.log('the picked one'));
  });`;

test('a watch of file:line keeps to its test, and fails once that is gone', { timeout: 120_000 }, async (t) => {
  const cwd = project({ 'a.test.js': source('') });
  const { next } = watch(t, cwd, 'a.test.js:4');
  assert.match(await next(), /the picked one/);

  save(cwd, { 'a.test.js': source('\n') });
  const moved = await next();
  assert.match(moved, /the picked one/);
  assert.doesNotMatch(moved, /the neighbour|not ok/);

  save(cwd, { 'a.test.js': source('\n', 'renamed') });
  assert.match(await next(), /^not ok 1 - a\.test\.js.*no test ran for the id "a\.test\.js > table > row #2"/ms);
});
