// The project in fixtures/vitest/api, under tsr and under Vitest itself. Its tests that must fail say so in their names.
import assert from 'node:assert/strict';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { fixture, project, root } from '../support/binaries.js';
import { readResults } from '../support/results.js';
import { needsVitest, underTsr, underVitest } from './differential.js';

const cwd = project({ 'package.json': '{ "type": "module" }' });
cpSync(fixture('vitest/api'), cwd, { recursive: true });
cpSync(join(cwd, 'packages'), join(cwd, 'node_modules'), { recursive: true });
symlinkSync(join(root, 'node_modules/vitest'), join(cwd, 'node_modules/vitest'), 'junction');

const warm = underTsr(cwd, '--concurrency', '1');

it('fails the tests that must fail, and no other', () => {
  assert.ok(warm.lines.length > 70, warm.stdout);
  const wrong = warm.lines.filter((line) => line.startsWith('fail') !== line.includes('FAILS'));
  assert.deepEqual(wrong, [], warm.stdout);
  assert.equal(warm.status, 1);
});

it('fails no file outside its tests, and runs them all in one process', () => {
  const { files } = readResults(warm.stdout);
  assert.deepEqual(
    files.filter(({ message }) => message),
    [],
  );
  assert.match(warm.stdout, /vi\.test\.js failed in a process that had run 7 files/);
});

it('gives the same results with a process for each file', () => {
  assert.deepEqual(underTsr(cwd, '--isolation', 'process').lines, warm.lines);
});

it('gives each test the name and the result that Vitest does', needsVitest, () => {
  assert.deepEqual(warm.lines, underVitest(cwd));
});
