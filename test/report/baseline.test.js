import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import Ajv from 'ajv';
import { project, readText, root, run, write } from '../support/binaries.js';
import { stream } from './html-support.js';
import { coverageLines, lines } from './support.js';

const fitsSchema = new Ajv({ allowUnionTypes: true }).compile(
  JSON.parse(readText(root, 'grammar/tsr-json.schema.json')),
);

const tap = (...points) => lines(...points, `1..${points.length}`);
const suite = (name, ...points) => {
  const inside = tap(...points);
  return `# Subtest: ${name}\n${inside.replace(/^(?=.)/gm, '    ')}${/^not ok/m.test(inside) ? 'not ok' : 'ok'} - ${name}`;
};
const testFile = (...names) =>
  lines("const { test } = require('node:test');", ...names.map((name) => `test('${name}');`));
const timed = (name, milliseconds) => `ok - ${name}\n  ---\n  duration_ms: ${milliseconds}\n  ...`;

/** The exit code, and the lists of the comparison that have any test, as full names. */
function compare(cwd, ...args) {
  const { status, stdout, stderr } = run('tsr-json', args, { cwd });
  assert.notEqual(status, 2, stderr);
  const report = JSON.parse(stdout);
  assert.ok(fitsSchema(report), JSON.stringify(fitsSchema.errors));
  const lists = Object.entries(report.comparison).filter(([, list]) => list?.length > 0);
  const shown = (entry) => entry.path?.join(' > ') ?? entry;
  return { status, ...Object.fromEntries(lists.map(([kind, list]) => [kind, list.map(shown)])) };
}

describe('a run against three baselines', () => {
  const withCoverage = (points, counts) =>
    `TAP version 14\n${lines(...points)}${coverageLines(points.length + 1, counts, false)}1..${points.length + 1}\n`;
  const cwd = project({
    'runs/8.tap': tap('not ok - totals', 'ok - refunds', 'not ok - connects', 'ok - left long ago'),
    'runs/9.tap': tap('ok - totals', 'not ok - refunds', 'ok - connects'),
    'runs/10.tap': withCoverage(
      [
        'ok - totals',
        'not ok - refunds',
        'not ok - rounds',
        'ok - connects',
        'ok - ::error::<b>ships',
        'ok - prints',
        timed('sorts', 50),
        timed('adds', 1),
      ],
      [1, 1],
    ),
    'runs/11.tap': withCoverage(
      [
        'not ok - refunds',
        'not ok - totals',
        'not ok - is added',
        'ok - rounds',
        'ok - connects',
        'ok - prints # SKIP no printer',
        timed('sorts', 400),
        timed('adds', 30),
      ],
      [1, 0],
    ),
  });
  const args = ['--baseline', 'runs/*.tap', 'runs/11.tap'];

  it('has each test in its list in JSON, with the glob in numeric order and without the run itself', () => {
    assert.deepEqual(compare(cwd, ...args), {
      status: 1,
      newFailures: ['totals', 'is added'],
      oldFailures: ['refunds'],
      fixed: ['rounds'],
      flaky: ['totals', 'connects'],
      vanished: ['::error::<b>ships'],
      newSkips: ['prints'],
      slower: ['sorts'],
    });
    const end = JSON.parse(
      run('tsr-json', ['--ndjson', ...args], { cwd })
        .stdout.trim()
        .split('\n')
        .at(-1),
    );
    assert.deepEqual(end.comparison.oldFailures, [{ name: 'refunds', path: ['refunds'], failedBefore: 2 }]);
  });

  it('marks the failures and lists the changes in spec and dot', () => {
    for (const format of ['tsr-spec', 'tsr-dot']) {
      const { stdout } = run(format, args, { cwd });
      assert.match(stdout, /^1\) refunds \(old, failed in 2 of 3 baselines\)$/m);
      assert.match(stdout, /^2\) totals \(new, failed in 1 of 3 baselines\)\n\n3\) is added \(new\)$/m);
      assert.match(stdout, /Fixed:\n {2}rounds.*Newly skipped:\n {2}prints \(no printer\).*Vanished:\n.*ships/s);
      assert.match(stdout, /sorts \(50 ms → 400 ms\)\n\nCoverage: statements 100\.00% → 50\.00% \(-50\.00\), lines/);
    }
  });

  it('puts new failures first on GitHub and in HTML, where names stay text', () => {
    const { stdout } = run('tsr-github', args, { cwd, env: { GITHUB_STEP_SUMMARY: 'summary.md' } });
    assert.deepEqual(stdout.match(/^::\w+ title=\w+/gm), [
      '::error title=totals',
      '::error title=is',
      '::error title=refunds',
      '::notice title=Compared',
    ]);
    assert.doesNotMatch(stdout, /^\s*::error::/m);
    const page = run('tsr-html', args, { cwd }).stdout;
    for (const text of [page, readText(cwd, 'summary.md')]) {
      assert.match(text, /totals.*>new, failed in 1 of 3 baselines<.*refunds.*>old, failed in 2 of 3 baselines</s);
      assert.match(text, /Vanished.*::error::&lt;b&gt;ships.*Much slower.*sorts/s);
      assert.match(text, /Coverage: statements 100\.00% → 50\.00%/);
    }
  });

  it('gives one line on standard error where the format has no place for it', () => {
    const { stderr } = run('tsr-junit', args, { cwd });
    assert.match(stderr, /Compared with 3 baselines: 2 new failures, 1 old failure, 1 fixed, 2 flaky, 1 newly skipped/);
  });
});

describe('which test is which', () => {
  const against = (before, now) => compare(project({ 'a.tap': before, 'b.tap': now }), '--baseline', 'a.tap', 'b.tap');

  it('goes by the full name, and counts namesakes and nameless tests', () => {
    const before = tap(
      suite('cart', 'not ok - adds', 'ok - twice', 'ok - twice'),
      suite('shop', 'ok - adds'),
      'ok',
      'ok',
    );
    const now = tap(suite('shop', 'not ok - adds'), suite('cart', 'ok - adds', 'ok - twice'), 'ok');
    assert.deepEqual(against(before, now), {
      status: 1,
      newFailures: ['shop > adds'],
      fixed: ['cart > adds'],
      vanished: ['cart > twice', 'unnamed test 2'],
    });
  });

  it('takes the tests of a skipped suite and a new TODO for skips, and a retry for flaky', () => {
    const before = tap(suite('cart', 'ok - adds', 'ok - was off # SKIP'), 'not ok - rounds');
    const now = tap('ok - cart # SKIP', 'not ok - rounds # TODO', 'not ok - a plan # TODO');
    assert.deepEqual(against(before, now), { status: 0, newSkips: ['rounds', 'cart > adds'] });
    const retried = stream({ name: 'connects', ok: true, diagnostics: { attempts: [{ errors: [] }] } });
    assert.deepEqual(against(retried, tap('ok - connects')), { status: 0, flaky: ['connects'] });
  });

  it('leaves the names of the inputs out, and joins the files of a glob that share no test', () => {
    const cwd = project({
      'old/a.tap': tap('ok - adds', 'ok - ships'),
      'old/b.tap': tap('not ok - pays'),
      'a.tap': tap('ok - adds'),
      'b.tap': tap('not ok - pays'),
    });
    const expected = { status: 1, oldFailures: ['b.tap > pays'], vanished: ['ships'] };
    assert.deepEqual(compare(cwd, '--baseline', 'old/*.tap', 'a.tap', 'b.tap'), expected);
  });

  it('keeps the tests that a cut baseline did not reach, and leaves an empty one out', () => {
    const cwd = project({
      '1.tap': tap('ok - adds', 'ok - ships'),
      '2.tap': '1..2\nok - adds\n',
      '3.tap': '',
      now: tap('ok - adds'),
    });
    assert.deepEqual(compare(cwd, '--baseline', '*.tap', 'now'), {
      status: 0,
      vanished: ['ships'],
      notes: [
        'the baseline 2.tap is incomplete, so it may lack tests',
        'the baseline 3.tap holds no test results, and was left out',
      ],
    });
  });
});

describe('--forbid-vanished', () => {
  const flags = ['--baseline', 'before.tap', '--forbid-vanished'];

  it('fails every format, and the stream that is handed on', () => {
    const cwd = project({
      'before.tap': tap('ok - adds', 'ok - ships'),
      'now.tap': tap('ok - adds'),
      'more.tap': tap('ok - pays'),
    });
    const dot = run('tsr-dot', [...flags, 'now.tap'], { cwd });
    assert.equal(dot.status, 1);
    assert.match(dot.stdout, /1\) Vanished tests\n.*is on: ships\n.*FAIL {2}1 test: 1 passed \(1 test vanished\)\n$/s);
    const json = JSON.parse(run('tsr-json', [...flags, 'now.tap', 'more.tap'], { cwd }).stdout);
    assert.deepEqual([json.ok, json.problems.length], [false, 1]);
    for (const [name, ...more] of [['tsr-merge'], ['tsr-junit', '--tee', '--output', 'junit.xml']]) {
      const { status, stdout } = run(name, [...flags, ...more, 'now.tap'], { cwd });
      assert.deepEqual([status, run('tsr-dot', [], { input: stdout }).status], [1, 1], name);
    }
    assert.match(readText(cwd, 'junit.xml'), /<error [^>]*vanished/);
  });

  it("counts the tests that tsr's account settles as present, and no others", () => {
    const cwd = project({
      'a.test.js': testFile('adds', 'ships'),
      'b.test.js': testFile('pays'),
      'c.test.js': testFile('prints'),
    });
    const store = (name, ...args) => write(cwd, { [name]: run('tsr', args, { cwd }).stdout });
    const vanishedIn = (...args) => {
      store('now.tap', ...args);
      return compare(cwd, ...flags, 'now.tap');
    };
    store('before.tap');
    for (const args of [['--shard', '1/3'], ['--name-pattern', 'adds'], ['b.test.js']]) {
      assert.deepEqual(vanishedIn(...args), { status: 0 }, args.join(' '));
    }
    write(cwd, { 'a.test.js': testFile('adds') });
    rmSync(join(cwd, 'c.test.js'));
    const lost = vanishedIn('a.test.js');
    assert.deepEqual([lost.status, lost.vanished.sort()], [1, ['a.test.js > ships', 'c.test.js > prints']]);
  });

  it('refuses a baseline that is missing or holds no results', () => {
    const cwd = project({ 'notes.txt': 'some words\n' });
    const refusals = [
      [['--forbid-vanished'], /needs --baseline/],
      [['--baseline', 'gone.tap'], /cannot read gone\.tap/],
      [['--baseline', 'runs/*.tap'], /no earlier run matches/],
      [['--baseline', 'notes.txt'], /notes\.txt holds no test results/],
    ];
    for (const [args, reason] of refusals) {
      const { status, stderr } = run('tsr-dot', args, { cwd, input: tap('ok') });
      assert.equal(status, 2);
      assert.match(stderr, reason);
    }
  });
});

it('reads many baselines in the memory of one', () => {
  const baseline = tap(...Array.from({ length: 5000 }, (_, index) => `ok - ${'a long name '.repeat(20)}${index}`));
  const args = [...Array(40).fill('--baseline=run.tap'), 'run.tap'];
  const env = { NODE_OPTIONS: '--max-old-space-size=40' };
  const { status, stdout } = run('tsr-dot', args, { cwd: project({ 'run.tap': baseline }), env });
  assert.equal(status, 0);
  assert.match(stdout, /Compared with 40 baselines/);
});

it('compares a run of tsr with the one that its own report replaces, and fails its TAP when a test has vanished', () => {
  const cwd = project({ 'a.test.js': testFile('adds', 'ships') });
  const tsr = (...args) => run('tsr', ['--reporter', 'tap=last.tap', ...args], { cwd });
  assert.equal(tsr().status, 0);
  write(cwd, { 'a.test.js': testFile('adds') });

  const forbidden = tsr('--baseline', 'last.tap', '--forbid-vanished', '--reporter', 'json=run.json');
  assert.equal(forbidden.status, 1);
  assert.match(
    forbidden.stdout,
    /# tsr: Compared with the baseline: no new failures, 1 vanished\nBail out! .*ships\n$/,
  );
  assert.equal(JSON.parse(readText(cwd, 'run.json')).comparison.vanished[0].name, 'ships');

  const refused = run('tsr', ['--baseline', 'missing-*.tap'], { cwd });
  assert.deepEqual([refused.status, refused.stdout], [2, '']);
  const junit = run('tsr', ['--baseline', 'last.tap', '--reporter', 'junit'], { cwd });
  assert.equal(junit.status, 0);
  assert.match(junit.stderr, /Compared with the baseline: no new failures/);
});

describe('baselines in other formats', () => {
  const xml = (name, ...cases) => `<testsuite name="${name}">${cases.join('')}</testsuite>`;
  const passes = (name) => `<testcase classname="shop.Cart" name="${name}"/>`;
  const fails = (name) => `<testcase classname="shop.Cart" name="${name}"><failure message="no"/></testcase>`;
  /** The last part of each name, since the parts above it are the format's own. */
  function ownNames(files, ...args) {
    const { status, ...lists } = compare(project(files), ...args);
    const own = (names) => names.map((name) => name.split(' > ').at(-1));
    return Object.fromEntries(Object.entries(lists).map(([kind, names]) => [kind, own(names)]));
  }
  const expected = { newFailures: ['adds'], fixed: ['pays'], vanished: ['ships'] };

  it('reads a folder of JUnit XML as one run', () => {
    const files = {
      'old/a.xml': xml('a', passes('adds'), passes('ships')),
      'old/b.xml': xml('b', fails('pays')),
      'new/a.xml': xml('a', fails('adds')),
      'new/b.xml': xml('b', passes('pays')),
    };
    assert.deepEqual(ownNames(files, '--baseline', 'old/*.xml', 'new/*.xml'), expected);
  });

  it('reads go test -json', () => {
    const event = (Action, Test) => JSON.stringify({ Action, Package: 'shop', Test });
    const go = (results) =>
      lines(
        event('start'),
        ...Object.entries(results).flatMap(([test, action]) => [event('run', test), event(action, test)]),
        event('fail'),
      );
    const files = { old: go({ adds: 'pass', ships: 'pass', pays: 'fail' }), new: go({ adds: 'fail', pays: 'pass' }) };
    assert.deepEqual(ownNames(files, '--baseline', 'old', 'new'), expected);
  });

  it("reads a task runner's log, and runs in a row", () => {
    const labelled = (label, ...points) => `TAP version 14\n${tap(...points)}`.replace(/^(?=.)/gm, label);
    for (const [cart, shop] of [
      ['cart:test: ', 'shop:test: '],
      ['', ''],
    ]) {
      const files = {
        old: labelled(cart, 'ok 1 - adds', 'ok 2 - ships') + labelled(shop, suite('bank', 'not ok 1 - pays')),
        new: labelled(shop, suite('bank', 'ok 1 - pays')) + labelled(cart, 'not ok 1 - adds'),
      };
      assert.deepEqual(ownNames(files, '--baseline', 'old', 'new'), expected, cart);
    }
  });
});

describe('a baseline that has other points than the run', () => {
  it("can be the JUnit XML of tsr's run, also for a shard", () => {
    const cwd = project({
      'test/a.test.js': lines(
        "const { describe, it } = require('node:test');",
        "describe('cart', () => {",
        "  for (const name of ['adds', 'adds', 'is > 0']) it(name);",
        '});',
      ),
      'test/b.test.js': testFile('ships'),
    });
    assert.equal(run('tsr', ['--reporter', 'junit=main.xml', '--reporter', 'tap=main.tap'], { cwd }).status, 0);
    assert.deepEqual(compare(cwd, '--baseline', 'main.xml', '--forbid-vanished', 'main.tap'), { status: 0 });
    assert.equal(run('tsr', ['--baseline', 'main.xml', '--forbid-vanished', '--shard', '2/2'], { cwd }).status, 0);
    const listed = run('tsr', ['--list', '--baseline', 'main.xml'], { cwd });
    assert.deepEqual([listed.status, /--list runs no test/.test(listed.stderr)], [2, true]);
  });

  it('has lost a failing test that was deleted, but not the failure of a hook or of a file', () => {
    const failed = (name, inside = '<failure/>') => `<testcase name="${name}">${inside}</testcase>`;
    const cwd = project({
      'old.tap': tap(
        'not ok - cart "after each" hook for "adds"',
        'not ok - test/b.test.js\n  ---\n  exitCode: 1\n  ...',
        'not ok - plan != count\n  ---\n  operator: fail\n  ...',
        'not ok - setup_file failed',
        'not ok - sample.js',
        'not ok - is > 0',
      ),
      'old.xml': lines(
        '<testsuites>',
        failed('test_cart', '<error message="collection failure">ImportError</error>'),
        `<testsuite name="a.test.js">${failed('a.test.js')}</testsuite>`,
        `<testsuite name="com.shop.CartTest">${failed('initializationError')}</testsuite>`,
        failed('cart'),
        '</testsuites>',
      ),
      'new.tap': tap('ok - cart > adds'),
    });
    assert.deepEqual(compare(cwd, '--baseline', 'old.*', 'new.tap').vanished, ['sample.js', 'is > 0']);
  });
});
