// `go test -json` as an input.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { outline } from './support.js';
import { messages, read, reasons, recorded } from './transform-reading.js';

/** Events from `action package test` and what else they hold. */
const events = (...list) =>
  list
    .map((item) => {
      const [words, more] = [item].flat();
      const [Action, Package, Test] = words.split(' ');
      return `${JSON.stringify({ Action, Package, Test, ...more })}\n`;
    })
    .join('');

it('a failing run has a suite for each package, and the reason and place of each failure', () => {
  const summary = read(recorded('go/go.jsonl'));
  assert.deepEqual(reasons(summary), [
    'example.com/shop/broken: build failed: broken/broken_test.go:5:32: undefined: missing @ broken/broken_test.go:5',
    'TestTotals: cart_test.go:6: total = 20, want 30 @ cart_test.go:6',
    'two_cups: cart_test.go:10: too many cups @ cart_test.go:10',
    'TestExits: the test did not finish: 2026/12/25 02:20:40 no database',
    'TestPanics: panic: boom [recovered, repanicked] @ /project/panics/panics_test.go:5',
  ]);
  const [adds, , receipt, cups] = summary.tests[1].children;
  assert.deepEqual(
    [adds.diagnostics.stdout, receipt.reason, cups.children.map(({ name }) => name), summary.problems],
    ['cart_test.go:5: added one\n', 'no printer', ['one/cup', 'two_cups'], []],
  );
});

it('a passing run passes, with its benchmark, and fails if its package is cut', () => {
  const whole = recorded('go/go-pass.jsonl');
  assert.deepEqual([read(whole).ok, read(whole).counts.pass], [true, 2]);
  const end = whole.search(/^.*"Action":"pass","Package":"[^"]*price","Elapsed.*$/m);
  assert.match(messages(read(whole.slice(0, end)))[0], /the package example\.com\/shop\/price has no result/);
  assert.match(messages(read(`${whole}{"Time":"20`))[0], /not valid JSON/);
});

it('a package that does not build fails, although an older Go says so only in plain text', () => {
  assert.deepEqual(reasons(read(recorded('go/go-old-build-failure.jsonl'))), ['example.com/shop/broken: build failed']);
});

it('packages that interleave are kept apart, and one that fails outside its tests says why', () => {
  const summary = read(
    events(
      ...['run a TestA', 'run b TestB', 'pass b TestB', 'pass b', 'pass a TestA'],
      ['output a', { Output: 'found a leaked goroutine\n' }],
      'fail a',
    ),
  );
  assert.deepEqual(outline(summary), ['a > TestA: pass', 'b > TestB: pass']);
  assert.deepEqual(reasons(summary), ['a: found a leaked goroutine']);
});

it('a test that runs twice is two results, and a failure stands whatever its package says', () => {
  const summary = read(events('run a TestA', 'fail a TestA', 'run a TestA', 'pass a TestA', 'pass a'));
  assert.deepEqual([summary.ok, outline(summary)], [false, ['a > TestA: fail', 'a > TestA: pass']]);
});
