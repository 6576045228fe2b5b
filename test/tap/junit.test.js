// JUnit XML as an input. The recordings are of one small suite in each language; fixtures/tap/README.md has the versions.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { project, run } from '../support/binaries.js';
import { located, outline } from './support.js';
import { messages, read, reasons, recorded, reportOn, WITH_RUN } from './transform-reading.js';

const xml = (name) => recorded(`junit/${name}.xml`);
const suite = (...cases) => `<testsuite name="cart">${cases.join('')}</testsuite>`;
const PASSING = suite('<testcase name="adds"/>');

describe('the report of a real tool', () => {
  const tools = {
    pytest: ['1 2 1 1 0', /^test_totals: assert 20 == 30 @ test_cart\.py:12$/],
    surefire: ['2 2 1 0 1', /^totals: .*expected:<30> but was:<20> @ com\/shop\/CartTest\.java:9$/],
    gradle: ['1 3 1 0 0', /^totals: .*expected:<30> but was:<20> @ com\/shop\/CartTest\.java:9$/],
    nextest: ['2 1 0 0 1', /^totals: .*assertion `left == right` failed @ src\/lib\.rs:4$/],
    ctest: ['1 2 2 0 0', /^missing_program: Unable to find executable$/],
    phpunit: ['2 3 1 0 0', /^testTotals: Failed asserting that 20 is identical to 30\. @ .*CartTest\.php:7$/],
    rspec: ['1 2 1 0 0', /^cart totals: expected: 30 got: 20 .* @ spec\/cart_spec\.rb:3$/],
    jest: ['2 1 1 0 0', /^cart totals: Error: expect\(received\).* @ \/project\/cart\.test\.js:3$/],
    vitest: ['1 5 3 0 0', /^hooks: Error: no database @ a\.test\.mjs:10$/],
    node: ['2 2 1 1 0', /^throws: .*boom <&>.* @ \/project\/cart\.test\.mjs:6$/],
  };
  for (const [tool, [counted, reason]] of Object.entries(tools)) {
    it(`has the counts, reasons and places of ${tool}, in chunks of any size`, () => {
      const summary = read(xml(tool));
      const { pass, fail, skip, todo, flaky } = summary.counts;
      assert.deepEqual([summary.ok, [pass, fail, skip, todo, flaky].join(' '), summary.problems], [false, counted, []]);
      assert.ok(
        reasons(summary).some((line) => reason.test(line)),
        reasons(summary).join('\n'),
      );
      const saved = Buffer.from(`\ufeff${xml(tool).replaceAll('\n', '\r\n')}`, 'utf16le');
      const chunks = Array.from({ length: Math.ceil(saved.length / 7) }, (_, at) => saved.subarray(at * 7, at * 7 + 7));
      assert.equal(reportOn('json', chunks), reportOn('json', xml(tool)));
    });
  }

  it('passes when the tool passed', () => {
    for (const tool of ['pytest', 'surefire', 'nextest', 'ctest', 'phpunit', 'rspec', 'jest']) {
      const { ok, counts, warnings } = read(xml(`${tool}-pass`));
      assert.deepEqual([ok, counts.pass > 0, warnings], [true, true, []], tool);
    }
  });

  it('fails wherever it is cut', () => {
    const whole = xml('pytest-pass').trimEnd();
    for (let length = 0; length < whole.length; length++) assert.equal(read(whole.slice(0, length)).ok, false, length);
  });

  it('keeps output, times and retries, and leaves out the frames of the framework', () => {
    const [adds] = read(xml('phpunit')).tests[0].children;
    assert.deepEqual([adds.diagnostics.stdout, adds.durationMs > 0], ['added one\n', true]);
    const text = reportOn('spec', xml('surefire'));
    assert.match(text, /Attempt 1 failed:\n +java\.lang\.AssertionError: first attempt/);
    assert.match(text, /Caused by: java\.io\.IOException: refused/);
    assert.doesNotMatch(text, /org\.junit/);
  });
});

describe('XML', () => {
  it('that is invalid fails with its line, and keeps its results', () => {
    const summary = read(suite('\n<testcase name="a"/>', '\n<testcase name="b & c;"/>', '\n<testcase name="d"/>'));
    assert.match(located(summary.problems).join(), /^3: the XML is invalid: /);
    assert.equal(summary.counts.pass, 3);
    assert.match(messages(read(`${PASSING}\nleft over`))[0], /text follows its root element/);
  });

  it('has no entity expanded', () => {
    const summary = read(
      `<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY b "expanded">]>\n${suite('<testcase name="&b;"/>')}`,
    );
    assert.deepEqual(
      [messages(summary), outline(summary)],
      [['the XML is invalid: undefined entity'], ['cart > &b;: pass']],
    );
  });

  it('is read in the encoding that it declares', () => {
    const bytes = Buffer.from(
      `<?xml version="1.0" encoding="ISO-8859-1"?>${suite('<testcase name="café"/>')}`,
      'latin1',
    );
    assert.deepEqual(outline(read([bytes.subarray(0, 9), bytes.subarray(9)])), ['cart > café: pass']);
  });

  it('is judged by its cases, and its totals can only fail it', () => {
    assert.equal(read('<testsuite failures="0"><testcase name="a"><error/></testcase></testsuite>').ok, false);
    assert.equal(read('<testsuite tests="7"><testcase name="a"/></testsuite>').counts.tests, 1);
    assert.deepEqual(reasons(read(suite('<testcase name="a"><b><failure><c>why</c></failure></b></testcase>'))), [
      'a: why',
    ]);
    assert.equal(read('<testsuite errors="1"><testcase name="a"/></testsuite>').ok, false);
    assert.equal(read(`<testsuites>${PASSING}<!-- fail 1 --></testsuites>`).ok, false);
    assert.deepEqual(reasons(read(suite('<testcase name="a"/><error message="no database"/>'))), ['cart: no database']);
  });

  it('without a test fails, unless the exit code is known or it is of a Java class', () => {
    assert.match(messages(read(xml('rspec-load-error')))[0], /holds no test case/);
    assert.equal(read(xml('rspec-load-error'), WITH_RUN).ok, true);
    assert.equal(read('<testsuite name="com.shop.CartTest" tests="0"/>').ok, true);
  });

  it('is read after a banner and in a row, and is text where a test printed it', () => {
    const log = `> cart@1 test\n> vitest\n\n${PASSING}${PASSING}\nDone\nTAP version 14\nok 1\n1..1\n${PASSING}\n`;
    assert.deepEqual([read(log).ok, read(log).counts.pass], [true, 4]);
    assert.equal(read(`${log}npm error code ELIFECYCLE\n`).ok, false);
    const printed = read(
      `<?xml version="1.0"?>\n<feed/>\nok 1\n${suite('<testcase><error/></testcase>')}\nok 2\n1..2\n`,
    );
    assert.equal(read('<?xml version="1.0"?>\nok 1\n1..1\n').ok, true);
    assert.deepEqual([printed.ok, printed.counts.tests], [true, 2]);
  });

  it('on one line is not held to the limit of a line, and one result is held to that of a block', () => {
    const cases = `<testcase name="a">${' '.repeat(1 << 20)}</testcase>`;
    assert.equal(read(['<testsuite>', ...Array(17).fill(cases), '</testsuite>']).counts.pass, 17);
    const endless = ['<testsuite>\n<testcase/><testcase><system-out>', ...Array(65).fill(`${'x'.repeat(1 << 20)}\n`)];
    assert.throws(() => read(endless), /the result at line 2 is longer than the limit of 64 MiB/);
    assert.throws(() => read('<testsuite name="a">'.repeat(300)), /256 levels/);
  });
});

it('a mixed repository becomes one strict stream, whose places are files of the project', () => {
  const cwd = project({
    'go.mod': 'module example.com/shop\n',
    'src/test/java/com/shop/CartTest.java': '',
    'reports/go.jsonl': recorded('go/go.jsonl'),
    'reports/java.xml': xml('surefire'),
    'reports/js.tap': 'ok 1 - adds\n1..1\n',
  });
  const merged = run('tsr-merge', ['reports/*'], { cwd });
  const { status, stdout, stderr } = run('tsr-spec', ['--strict'], { cwd, input: merged.stdout });
  assert.deepEqual([merged.status, status, stderr], [1, 1, '']);
  assert.match(stdout, /15 tests: 6 passed \(1 flaky\), 7 failed, 2 skipped/);
  assert.match(stdout, /^ +cart\/cart_test\.go:6$/m);
  assert.match(stdout, /^ +src\/test\/java\/com\/shop\/CartTest\.java:9$/m);
});
