// What is known of each producer holds for its own streams, and for no well-formed TAP 14.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { parseXml } from '../report/support.js';
import { node, root, run } from '../support/binaries.js';
import { outline, tap } from './support.js';
import { read, reasons, recorded, reportOn } from './transform-reading.js';

const junitNames = (input) =>
  parseXml(reportOn('junit', input))
    .children.flatMap(({ children }) => children)
    .flatMap(({ name, attributes }) => (name === 'testcase' ? attributes.name : []));

describe('a name', () => {
  const batsNames = ['adds', 'totals', 'hangs', 'prints a receipt'];
  const names = {
    'bats-tap': batsNames,
    'bats-tap13': batsNames,
    jest: ['adds', 'totals', 'prints a receipt'].map((name) => `cart › ${name}`),
  };

  it('is the same in a passing and a failing run', () => {
    for (const [producer, expected] of Object.entries(names)) {
      const [passing, failing] = ['-pass', ''].map((end) => recorded(`producers/${producer}${end}.tap`));
      assert.deepEqual([junitNames(passing), junitNames(failing)], [expected, expected], producer);
      assert.deepEqual([read(passing).ok, read(passing).warnings, read(failing).ok], [true, [], false], producer);
    }
  });

  it('stays so through a merge', () => {
    assert.deepEqual(junitNames(run('tsr-merge', [], { input: recorded('producers/bats-tap.tap') }).stdout), batsNames);
  });

  it("is found in pg_regress's line, in Perl's skipped subtest and in cmocka's reason", () => {
    assert.deepEqual(junitNames(tap('ok 1   - setup     312 ms', 'not ok 2   + prices   57 ms', '1..2')), [
      'setup',
      'prices',
    ]);
    assert.equal(junitNames(recorded('corpus/producers/testmore-pass.tap')).includes('skips itself'), true);
    assert.deepEqual(junitNames(recorded('corpus/producers/cmocka-pass.tap')), ['adds', 'prints']);
  });
});

it('well-formed TAP 14 is read as it is written', () => {
  const names = ['answers in 5ms', 'hangs # timeout after 1s', 'a.c:core:adds: Passed', '● cart'];
  assert.deepEqual(junitNames(tap('TAP version 14', '1..4', ...names.map((name) => `ok ${name}`))), names);
  const quoting = [
    'not ok 1 a # todo b',
    '  ---',
    '  severity: failed',
    '  message: |',
    '    (in test file a.bats, line 3)',
    '  ...',
  ];
  const { ok, warnings } = read(tap('TAP version 14', ...quoting, '1..1'));
  assert.deepEqual([ok, warnings], [true, []]);
  assert.equal(read(tap('TAP version 14', 'ok 1', 'warning 2 - x', 'ok 3', '1..2')).ok, false);
});

it("Catch2's warnings and mocha's hooks may upset the numbers, and nothing else may", () => {
  assert.equal(read(recorded('producers/catch2-warning-pass.tap')).ok, true);
  const hook = 'not ok 1 orders "before all" hook';
  assert.deepEqual(read(tap(hook, hook, 'ok 1 adds', 'ok 2 totals', '1..4')).problems, []);
  assert.equal(read(tap(hook, 'ok 1 adds', 'ok 1 totals', '1..3')).problems.length, 1);
});

it("Jest's totals fail a run in which a file could not be loaded", () => {
  const passing = recorded('producers/jest-pass.tap');
  assert.equal(read(passing.replace(/(Test Suites:.*?, )/, '$11 failed, ')).ok, false);
});

it("the results that kselftest's runner quotes are tests, and a failure among them fails a passing script", () => {
  const program = (...lines) =>
    tap('TAP version 13', '1..1', '# selftests: a: b', ...lines.map((line) => `# ${line}`), 'ok 1 b');
  const whole = read(program('TAP version 13', '1..1', 'ok 1 c', '# Totals: pass:1 fail:0'));
  assert.deepEqual([whole.ok, outline(whole)], [true, ['b > c: pass']]);
  assert.equal(read(program('1..2', 'not ok 1 c')).ok, false);
  assert.equal(read(program('1..1', 'ok 1 c', '1..1', 'ok 1 d')).ok, true);
});

it("the reason for a failure is found in each producer's own place", () => {
  const reasonIn = (...lines) => reasons(read(tap(...lines, '1..1')))[0];
  const block = (...lines) => ['not ok 1 - a', '  ---', ...lines.map((line) => `  ${line}`), '  ...'];
  assert.equal(reasonIn('# Test died: no stock', 'not ok 1 - a', '# Failed test 1: "a"'), 'a: no stock');
  assert.equal(reasonIn(...block('failure: 1 of 2 checks failed')), 'a: 1 of 2 checks failed');
  assert.equal(reasonIn(...block('message: m', 'at: Cart::total() (cart.cpp:18)')), 'a: m @ cart.cpp:18');
  assert.match(reportOn('junit', recorded('producers/catch2-throws.tap')), /<failure [^>]*message="[^"]*boom/);
});

it("each of Vitest's blocks is an error, whose values are not quoted again", () => {
  const soft = recorded('producers/vitest-soft.tap');
  assert.deepEqual(read(soft).warnings, []);
  assert.match(
    reportOn('spec', soft),
    /expected: 2\n[\s\S]*AssertionError: expected 'a' to be 'b'[\s\S]*expected: b\n/,
  );
});

it('a YAML block of short lines reaches its limit within a small heap', () => {
  const script = `
    const reader = require('tsr-tap/parser').createReader(() => {});
    reader.write('not ok 1\\n  ---\\n');
    for (;;) reader.write('  - 1234567890\\n'.repeat(1000));`;
  assert.match(
    node(['--max-old-space-size=128', '-e', script], { cwd: root }).stderr,
    /longer than the limit of 64 MiB/,
  );
});
