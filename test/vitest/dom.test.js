// The project in fixtures/vitest/dom, under tsr and under Vitest itself. Its tests that must fail say so in their names.
import assert from 'node:assert/strict';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { fixture, project, root } from '../support/binaries.js';
import { needsVitest, underTsr, underVitest } from './differential.js';

const cwd = project({ 'package.json': '{ "type": "module" }' });
cpSync(fixture('vitest/dom'), cwd, { recursive: true });
for (const name of ['vitest', 'jsdom', 'happy-dom'])
  symlinkSync(join(root, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');

const warm = underTsr(cwd, '--concurrency', '1');

it('fails the tests that must fail and no other, and keeps its process', () => {
  assert.equal(warm.lines.length, 16, warm.stdout);
  const wrong = warm.lines.filter((line) => line.startsWith('fail') !== line.includes('FAILS'));
  assert.deepEqual(wrong, [], warm.stdout);
  assert.doesNotMatch(warm.stdout, /the process was replaced/);
});

it('gives each test the result that Vitest does', needsVitest, () => {
  assert.deepEqual(warm.lines, underVitest(cwd));
});
