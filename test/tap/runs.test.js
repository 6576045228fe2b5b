// An input as a sequence of runs: in a row, behind labels, and among a task runner's own lines.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { coverageLines } from '../report/support.js';
import { seeded } from './arbitraries.js';
import { tap } from './support.js';
import { messages, read, recorded, reportOn, WITH_RUN } from './transform-reading.js';

const RUN = tap('TAP version 14', 'ok 1 - adds', '1..1');
const labelled = (label, text) => text.replace(/^(?=.*\n)/gm, label);

describe('runs in a row', () => {
  it('are joined when each has a version, or when the exit code is known', () => {
    assert.deepEqual([read(RUN + RUN).ok, read(RUN + RUN).counts.pass], [true, 2]);
    const bare = tap('1..1', 'ok 1');
    assert.deepEqual([read(bare + bare).ok, read(bare + RUN).ok, read(RUN + bare).ok], [false, false, false]);
    assert.equal(read(bare + bare, WITH_RUN).ok, true);
  });

  it('fail if the first is cut at any line, or the second is', () => {
    const lines = [
      'TAP version 14',
      '# Subtest: a',
      '    ok 1',
      '    1..1',
      'ok 1 - a',
      '  ---',
      '  a: 1',
      '  ...',
      '1..1',
    ];
    for (let length = 1; length < lines.length; length++) {
      const cut = tap(...lines.slice(0, length));
      for (const options of [{}, WITH_RUN]) {
        assert.deepEqual([read(`${cut}banner\n${RUN}`, options).ok, read(RUN + cut, options).ok], [false, false], cut);
      }
    }
  });

  it('are not begun by a version line that a test printed', () => {
    assert.equal(read(tap('TAP version 14', 'ok 1', 'TAP version 13', 'ok 2', 'TAP version 13', '1..2')).ok, true);
  });
});

describe('labelled runs go through the merge', () => {
  const shard = (name, point = '') =>
    labelled(`[${name}] `, `TAP version 14\n# tsr: shard ${name}\nok 1\n${point}1..${point ? 2 : 1}\n`);

  it('which misses a shard', () => {
    assert.deepEqual(messages(read(shard('1/3') + shard('3/3'))), ['shard 2/3 is missing']);
    assert.equal(read(shard('1/2') + shard('2/2')).ok, true);
  });

  it('which adds up their coverage and enforces its thresholds', () => {
    const both = (counts) =>
      read(shard('1/2', coverageLines(2, [1, 0], false)) + shard('2/2', coverageLines(2, counts, false)));
    assert.deepEqual([both([0, 1]).ok, both([1, 0]).ok, both([1, 0]).coverage.failed], [true, false, true]);
  });
});

describe("a task runner's log", () => {
  it('has the verdict of the runner', () => {
    for (const name of ['pnpm-11', 'pnpm-12', 'yarn-4', 'yarn-4-verbose', 'nx', 'ctest', 'npm', 'deno', 'bats-focus']) {
      assert.match(
        messages(read(recorded(`logs/${name}.log`))).join(),
        /the producer reports a failure|no TAP found/,
        name,
      );
    }
    for (const name of ['pnpm-12-pass', 'turbo-on-github-pass'])
      assert.equal(read(recorded(`logs/${name}.log`)).ok, true, name);
  });

  it('fails for a task without results whatever its words, unless the exit code is known', () => {
    const failureWords = /^.*(?:ELIFECYCLE|ERR|[Ff]ailed|npm error|exited).*\n/gm;
    for (const name of [
      'pnpm',
      'pnpm-11',
      'pnpm-12',
      'yarn-4-verbose',
      'nx',
      'npm',
      'turbo',
      'concurrently',
      'ctest',
    ]) {
      const log = recorded(`logs/${name}.log`)
        .replace(failureWords, '')
        .replace(/^.*FAILED:\n/m, '');
      assert.match(messages(read(log)).join(), /^the log shows no results of "/, name);
      assert.equal(read(log, WITH_RUN).ok, true, name);
    }
  });

  it('needs no results of another script, or of a command that starts the others', () => {
    const logs = [
      `cart:build: cache miss\ncart:build: built\n${labelled('cart:test: ', RUN)}Cached:    0 cached\n`,
      `> shop@1 test\n> npm test --workspaces\n\n> cart@1 pretest\n> tsc\n\n> cart@1 test\n> tsr\n\n${RUN}> cart@1 posttest\n> lint\n`,
      `> nx run cart:build\ncart: built\n> nx run price:build\n> nx run cart:test\n${labelled('cart: ', RUN)}`,
      `$ tsc\n$ tsr\n${RUN}`,
    ];
    for (const log of logs) assert.deepEqual(messages(read(log)), [], log);
  });

  it("names ctest's tests as ctest does", () => {
    assert.equal(read(recorded('logs/ctest.log')).tests[0].name, 'adds');
  });
});

it('the dot report, which skips series of passing points, is the same as when it reads each line', () => {
  const random = seeded(27);
  const others = ['not ok @ - fails', 'ok @ - a # SKIP', 'ok @ - b {', 'ok 3 - again', '  ---', '  ...', '# a comment'];
  others.push('    ok 1 - inner', '    1..1', '1..40', 'Bail out!', 'TAP version 13', 'a\u2028ok @ - c', 'warning @ -');
  const blocks = ['', '', '\n  ---\n  duration_ms: 1\n  ...', "\n  ---\n  duration_ms: 1\n  type: 'test'\n  ..."];
  blocks.push('\n# Subtest: passes', '\n  ---\n  duration_ms: 1\n  ...\n# Subtest: passes');
  const pick = (list) => list[Math.floor(random() * list.length)];
  for (let round = 0; round < 300; round++) {
    const margin = pick(['', '    ']);
    const dash = pick(['', '- ']);
    const points = Array.from({ length: 40 }, (_, index) =>
      (random() < round / 1000 ? pick(others) : `ok @ ${dash}passes${pick(blocks)}`).replace('@', index + 1),
    );
    const text = `${pick(['', 'TAP version 14\n'])}${labelled(margin, tap(...points, '1..40'))}${margin && 'ok 1\n1..1\n'}`;
    assert.equal(reportOn('dot', text), reportOn('dot', text.split(/(?<=\n)/)), text);
  }
});

describe('a run that does not start at the start of a line', () => {
  const xml = (inside) =>
    `<?xml version="1.0"?>\n<testsuite name="s">\n<testcase name="a">${inside}</testcase>\n</testsuite>\n`;
  const go = (result) =>
    ['run', result].map((Action) => `{"Action":"${Action}","Package":"p","Test":"TestA"}\n`).join('') +
    `{"Action":"${result}","Package":"p"}\n`;
  const passing = [RUN, tap('1..1', 'ok 1'), xml(''), go('pass')];
  const failing = [tap('TAP version 13', 'not ok 1', '1..1'), xml('<failure/>'), go('fail')];
  const verdict = (input) => [read(input).ok, read(input).counts.tests];

  it('is read behind a label, after a run that has none', () => {
    for (const first of passing) {
      for (const next of passing) assert.deepEqual(verdict(first + labelled('b test: ', next)), [true, 2], next);
      for (const next of [...failing, tap('TAP version 13', 'ok 1'), tap('Bail out! no database')]) {
        assert.equal(read(first + labelled('db-1  | ', next)).ok, false, first + next);
      }
    }
  });

  it("is read behind a CI log's timestamps", () => {
    const timed = (text) => labelled('2024-01-02T03:04:05.1234567Z ', text);
    for (const next of [xml(''), go('pass')]) assert.deepEqual(verdict(timed(next)), [true, 1]);
    for (const next of failing) assert.deepEqual(verdict(timed(RUN + next)), [false, 2]);
  });

  it('is read as XML after a line that was not ended, but not where text only quotes it', () => {
    const progress = '.F    [100%]';
    assert.deepEqual(verdict(`${progress}${xml('')}1 passed in 1s\n`), [true, 1]);
    assert.deepEqual(verdict(RUN + progress + xml('<failure/>')), [false, 2]);
    assert.deepEqual(verdict(labelled('a:test: ', progress + xml('').replaceAll('\n', '').concat('\n'))), [true, 1]);
    assert.deepEqual(verdict(tap('wrote "<testsuite name=s>"', 'ok 1 - reads<testsuite name=s>', '1..1')), [true, 1]);
  });
});

it("passes Node's run in which a file has no tests, and so a number of its own", () => {
  const run = (name) => tap('TAP version 13', 'ok 1 - a', 'ok 2 - b', 'ok 3 - c', `ok 2 - ${name}`, 'ok 5 - d', '1..5');
  assert.deepEqual(messages(read(run('test/helper.js'))), []);
  assert.deepEqual(messages(read(run('helper'))), ['test number 2 is used more than once']);
});

it('reads the two cases that pytest writes for a failed test with a failed teardown as one', () => {
  const testCase = (inside) => `<testcase classname="m" name="test_a">${inside}</testcase>`;
  const teardown = testCase('<error message="failed on teardown with X"/><system-out>hello</system-out>');
  const [failure, suite] = [testCase('<failure message="assert 0"/>'), (cases) => `<testsuite>${cases}</testsuite>`];
  assert.equal(read(suite(failure + teardown)).counts.tests, 1);
  assert.match(reportOn('spec', suite(failure + teardown)), /assert 0.*failed on teardown with X.*hello/s);
  assert.equal(read(suite(failure + failure)).counts.fail, 2);
});
