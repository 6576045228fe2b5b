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
