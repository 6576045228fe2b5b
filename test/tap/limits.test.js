import assert from 'node:assert/strict';
import { test } from 'node:test';
import { node, root } from '../support/binaries.js';
import { createReader, eventsOf, located, parse, tap } from './support.js';

const MIB = 1 << 20;
const limit = (message) => ({ code: 'ERR_TSR_JOB', message });

test('a line may be 16 MiB, and is refused as soon as it is longer', () => {
  assert.equal(parse(tap('1..0', 'x'.repeat(16 * MIB))).ok, true);
  const reader = createReader(() => {});
  reader.write(`1..0\n${'é'.repeat(8 * MIB)}`);
  assert.throws(() => reader.write('x'), limit('line 2 is longer than the limit of 16 MiB'));
  assert.throws(() => parse(tap('x'.repeat(16 * MIB + 1))), limit(/line 1 /));
});

test('a YAML block may be 64 MiB, and is refused as soon as it is longer', () => {
  const reader = createReader(() => {});
  reader.write(tap('ok 1', '  ---'));
  const line = `${'  x'.padEnd(MIB - 1, 'x')}\n`;
  for (let count = 0; count < 64; count++) reader.write(line);
  assert.throws(() => reader.write('  x\n'), limit('the YAML block at line 2 is longer than the limit of 64 MiB'));
});

test('subtests may nest 256 deep', () => {
  const levels = Array.from({ length: 257 }, (_, depth) => '    '.repeat(256 - depth));
  assert.equal(parse(tap(...levels.flatMap((indent) => [`${indent}ok 1`, `${indent}1..1`]))).ok, true);
  assert.throws(() => parse(tap('1..1', `${'    '.repeat(257)}ok 1`)), limit(/^line 2 .* 256 levels/));
});

test('a plan of 10^12 costs nothing', () => {
  const { problems } = parse(tap('1..1000000000000', 'ok 999999999999'));
  assert.deepEqual(located(problems), ['1: planned 1000000000000 tests, saw 1']);
});

test('aliases that multiply, and data nested without end, are kept as text', () => {
  const aliases = Array.from(
    { length: 30 },
    (_, level) => `a${level + 1}: &a${level + 1} [${`*a${level}, `.repeat(9)}]`,
  );
  for (const lines of [['a0: &a0 x', ...aliases], [`a: ${'['.repeat(20_000)}`], [`a:`, '- '.repeat(20_000)]]) {
    const { ok, tests } = parse(tap('1..1', 'ok 1', '  ---', ...lines.map((line) => `  ${line}`), '  ...'));
    assert.deepEqual([ok, tests[0].diagnostics, tests[0].rawDiagnostics], [true, {}, tap(...lines)]);
  }
});

/** The least CPU time of a few tries, in microseconds. Unlike the clock, it does not depend on what else is running. */
function cpuTime(work) {
  const once = () => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return user + system;
  };
  return Math.min(once(), once(), once());
}

/** Compares one input with 32 that are each a 32nd as long. Quadratic work takes 32 times as long on the one. */
function assertLinear(read, size) {
  const parts = cpuTime(() => Array.from({ length: 32 }, () => read(size / 32)));
  const whole = cpuTime(() => read(size));
  // Windows counts CPU time in ticks of 16 ms.
  assert.ok(whole < 6 * parts + 40_000, `${whole} µs for the whole input, ${parts} µs for its parts`);
}

test('the check of linear time fails for quadratic work', () => {
  assert.throws(() => assertLinear((size) => / +$/.test(`${' '.repeat(size)}x`), 16_000), /for the whole input/);
});

test('long runs of one character are read in linear time in any place', () => {
  const places = ['@', 'ok 1 - a@b', 'ok 1 - a # SKIP @b', 'ok 1 # time=@', '1..1@x', '1..0 # @x', '# @x', '\t@x'];
  const inYaml = ['a: @x', 'a@x: 1', 'type: [@', 'duration_ms: 1@x'].map((line) => `not ok 2\n  ---\n  ${line}\n  ...`);
  const streams = [
    ...[...places, ...inYaml].map((place) => tap('not ok', place)),
    tap('@x'),
    tap('1..1', 'not ok', '# @x'),
  ];
  for (const unit of [' ', '\t', '\\', '#', ' #', '\\#', '1', '.', 'a:', '\x1b[', '\x1b[1']) {
    assertLinear((size) => {
      const run = unit.repeat(size / unit.length);
      for (const stream of streams) assert.equal(parse(stream.replace('@', run)).ok, false);
    }, 32_000);
  }
});

test('a long run of blocks that are never closed is read in linear time', () => {
  assertLinear((size) => assert.equal(parse(`1..1\nok 1\n${'  ---\n   ok\n'.repeat(size)}`).ok, true), 16_000);
});

test('a long line that comes in small chunks is read in linear time', () => {
  const chunk = 'x'.repeat(1024);
  assertLinear((size) => assert.equal(eventsOf(Array(size).fill(chunk))[0].text.length, size * 1024), 4096);
});

test('keeping only failures, a long stream needs no more memory than a short one', () => {
  const script = `
    const { createFold, createReader } = require('tsr-tap/parser');
    const fold = createFold({ keep: 'failures' });
    const reader = createReader(fold.event);
    const feed = (count, line) => {
      for (let id = 1; id <= count; id++) reader.write(line(id));
    };
    reader.write('TAP version 14\\n');
    feed(300000, (id) => '    ok ' + id + ' - a test that passes\\n      ---\\n      duration_ms: 1\\n      ...\\n');
    reader.write('    1..300000\\nnot ok 1\\n');
    feed(300000, (id) => '# a comment that describes the failure, number ' + id + '\\n');
    reader.write('ok 2\\n');
    feed(300000, (id) => '# a comment that describes nothing, number ' + id + '\\n');
    reader.write('1..2\\n');
    reader.end();
    const { counts, tests: [{ details }] } = fold.end();
    console.log(counts.pass, details.at(0).split(' ').at(-1), details.at(-1).split(' ').at(-1));`;
  const { stdout, stderr } = node(['--max-old-space-size=16', '-e', script], { cwd: root });
  assert.equal(stdout, '300001 1 300000\n', stderr);
});

test('reports on a block of millions of short lines in a small heap, with its start and its end', () => {
  const message = `   first\n${'   ab\n'.repeat(3_000_000)}   last\n`;
  const input = `TAP version 14\nnot ok 1\n  ---\n  message: |-\n${message}  ...\n1..1\n`;
  const args = ['--max-old-space-size=200', 'bin/tsr-dot.cjs'];
  const { status, stdout, stderr } = node(args, { cwd: root, input });
  assert.equal(status, 1, stderr);
  assert.deepEqual(stdout.match(/\b(?:first|last|left out)\b/g), ['first', 'left out', 'last']);
});
