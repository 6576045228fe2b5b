// The pipes of docs/reference/transforms.md, with the real producers.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { binary, environment, project, root } from '../support/binaries.js';
import { lines, parseXml, report } from './support.js';

const node = JSON.stringify(process.execPath);
const installed = (path) => JSON.stringify(join(root, 'node_modules', path));
const lacks = (command) => spawnSync(command, { shell: true }).status !== 0;

const NODE_SUITE = lines(
  "const it = require('node:test');",
  "it('adds', () => {});",
  "it('totals', () => require('assert').strictEqual(20, 30));",
);

/** Each suite has a test `adds` that passes, and on its third line a test `totals` that fails. */
const producers = {
  bats: {
    skip: process.platform === 'win32',
    file: 'cart.bats',
    text: lines('@test "adds" { true; }', '@test "totals" {', '  [ 20 = 30 ]', '}'),
    command: `${installed('bats/bin/bats')} --tap cart.bats`,
    reason: /\[ 20 = 30 \]' failed/,
  },
  Perl: {
    skip: lacks('perl -MTest::More -e 1'),
    file: 'cart.t',
    text: lines('use Test::More tests => 2;', "ok(1, 'adds');", "is(20, 30, 'totals');"),
    command: 'perl cart.t 2>&1',
    reason: /got: '20'\n +expected: '30'/,
  },
  tape: {
    file: 'cart.cjs',
    text: lines(
      `require(${installed('tape')})('cart', (t) => {`,
      "t.pass('adds');",
      "t.equal(20, 30, 'totals');",
      't.end(); });',
    ),
    command: `${node} cart.cjs`,
    reason: /- expected: 30\n +\+ actual: {3}20/,
  },
  mocha: {
    file: 'cart.cjs',
    text: lines(
      "const assert = require('assert');",
      "it('adds', () => {});",
      "it('totals', () => assert.strictEqual(20, 30));",
    ),
    command: `${node} ${installed('mocha/bin/mocha.js')} --reporter tap cart.cjs`,
    reason: /20 !== 30/,
  },
  tsr: {
    file: 'cart.cjs',
    text: NODE_SUITE,
    command: `${node} ${JSON.stringify(binary('tsr'))} cart.cjs`,
    reason: /- expected: 30\n +\+ actual: {3}20/,
  },
  'node --test': {
    file: 'cart.cjs',
    text: NODE_SUITE,
    command: `${node} --test --test-reporter=tap cart.cjs`,
    reason: /- expected: 30\n +\+ actual: {3}20/,
  },
};

describe('the reports of a real producer', () => {
  for (const [name, { skip, file, text, command, reason }] of Object.entries(producers)) {
    it(`show why and where a test of ${name} failed`, { skip }, () => {
      const cwd = project({ [file]: text });
      const tap = spawnSync(command, { cwd, shell: true, encoding: 'utf8', env: environment() }).stdout;
      const spec = report('spec', tap, { cwd });
      assert.match(spec, /✔ adds[\s\S]*✖ totals[\s\S]*FAIL {2}2 tests: 1 passed, 1 failed\n$/);
      assert.match(spec, reason);
      assert.ok(spec.includes(`> 3 │ ${text.split('\n')[2]}`), spec);
      assert.doesNotMatch(spec, /at .*(?:node:internal|node_modules)/);
      const { attributes } = parseXml(report('junit', tap, { cwd })).children[0].children[1];
      assert.deepEqual([attributes.name, attributes.file, attributes.line], ['totals', file, '3']);
    });
  }
});
