import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parse as parseYaml } from 'yaml';
import { source } from '../support/source.js';
import { assertStrictTap } from '../support/strict-tap.js';
import { check, data, mapping, text } from './arbitraries.js';
import { eventsOf, parse, tap } from './support.js';

const { bailOutLine, commentLines, planLine, pointLines, readSubset, subtestLine, versionLine, yamlLines } = source(
  'tap/writer.ts',
  'tap/yaml/write.ts',
  'tap/yaml/subset.ts',
);

const single = (point) =>
  versionLine() + pointLines({ depth: 0, id: 1, ok: true, name: 'a', ...point }) + planLine(0, 1);

function documentLines(nodes, depth) {
  const lines = nodes.map(({ children, ...point }, index) => {
    const inside = children.length > 0 ? subtestLine(depth, point.name) + documentLines(children, depth + 1) : '';
    return inside + pointLines({ ...point, depth, id: index + 1 });
  });
  return lines.join('') + planLine(depth, nodes.length);
}

const { forest } = fc.letrec((tie) => ({
  forest: fc.array(tie('node'), { maxLength: 3 }),
  node: fc.record({
    name: text,
    ok: fc.boolean(),
    directive: fc.constantFrom(null, 'skip', 'todo'),
    reason: text,
    diagnostics: fc.record({ expected: data, message: text }, { requiredKeys: [], noNullPrototype: true }),
    children: fc.oneof({ maxDepth: 2 }, fc.constant([]), tie('forest')),
  }),
}));

test('a point is written with its escapes, its directive and its diagnostics', () => {
  const at = { file: 'test/cart.test.js', line: 9, column: 12 };
  const diagnostics = { duration_ms: 1.9, message: 'not equal', code: undefined, at, stack: 'a\nb', tags: ['x'] };
  assert.equal(
    pointLines({ depth: 1, id: 2, ok: false, name: 'order #7', directive: 'todo', reason: 'C:\\', diagnostics }),
    tap(
      '    not ok 2 - order \\#7 # TODO C:\\\\',
      '      ---',
      '      duration_ms: 1.9',
      '      message: not equal',
      '      at: { file: test/cart.test.js, line: 9, column: 12 }',
      '      stack: |-',
      '        a',
      '        b',
      '      tags:',
      '        - x',
      '      ...',
    ),
  );
});

test('plans and bail outs keep their reasons on one line', () => {
  assert.equal(planLine(0, 0, 'no\nGPU #1'), '1..0 # SKIP no GPU \\#1\n');
  assert.equal(planLine(1, 3), '    1..3\n');
  assert.equal(bailOutLine('disk\r\nfull'), 'Bail out! disk full\n');
});

test('any tree is strict TAP 14, and parses back equal', () => {
  const written = ({ name, ok, directive, diagnostics, children }) => {
    return { name, ok, status: directive ?? (ok ? 'pass' : 'fail'), diagnostics, children: children.map(written) };
  };
  const read = ({ name, ok, status, diagnostics: { exact_name, ...diagnostics }, children }) => {
    return { name, ok, status, diagnostics, children: children.map(read) };
  };
  check(forest, 200, (nodes) => {
    const stream = versionLine() + documentLines(nodes, 0);
    assertStrictTap(stream);
    for (const strict of [false, true]) {
      const { tests, problems, warnings } = parse(Buffer.from(stream), { strict });
      assert.deepEqual([...problems, ...(nodes.length > 0 ? warnings : [])], []);
      assert.deepEqual(tests.map(read), nodes.map(written));
    }
  });
});

test('tap-parser reads the same description and directive as we do', () => {
  check(fc.tuple(text, text, fc.constantFrom(null, 'skip', 'todo')), 500, ([name, reason, directive]) => {
    const stream = single({ name, reason, directive });
    const [, theirs] = assertStrictTap(stream).find(([type]) => type === 'assert');
    const ours = eventsOf([stream]).find(({ type }) => type === 'point');
    assert.deepEqual([theirs.name, theirs.buffered, theirs.time], [ours.name, false, null]);
    assert.equal(theirs.skip || theirs.todo, directive !== null && (ours.reason ?? true));
  });
});

test('any plain data reads back equal, with `yaml` and without it', () => {
  check(mapping, 1000, (value) => {
    const yaml = yamlLines(value, '');
    assert.deepEqual(readSubset(yaml), value);
    assert.deepEqual(parseYaml(yaml), value);
  });
});

test('no comment can be read as anything else', () => {
  check(text, 300, (comment) => {
    const stream = versionLine() + commentLines(0, comment) + planLine(0, 0, 'none');
    assertStrictTap(stream);
    assert.deepEqual(new Set(eventsOf([stream]).map(({ type }) => type)), new Set(['version', 'comment', 'plan']));
  });
  assert.equal(eventsOf([commentLines(0, 'Subtest: a')])[0].text, 'Subtest: a');
});

test('text too long for a line, and a key too long for a mapping, survive', () => {
  const stdout = `${'\x1b '.repeat(1 << 20)}🧺`;
  const stream = single({ diagnostics: { stdout } });
  assert.ok(stream.split('\n').every((line) => line.length < 4 << 20));
  assert.ok(parse(stream).tests[0].diagnostics.stdout === stdout);
  const actual = { ['k'.repeat(2000)]: [1] };
  assert.deepEqual(parse(single({ diagnostics: { actual } })).tests[0].diagnostics, { actual });
});

test('cycles and very deep data are cut off', () => {
  const cycle = {};
  cycle.self = cycle;
  let deep = {};
  for (let level = 0; level < 100_000; level++) deep = { deep };
  const { expected, actual } = parse(single({ diagnostics: { expected: cycle, actual: deep } })).tests[0].diagnostics;
  assert.deepEqual(expected, { self: '[Circular]' });
  assert.match(JSON.stringify(actual), /"\[Too deep]"/);
});
