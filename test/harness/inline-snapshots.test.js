import assert from 'node:assert/strict';
import { chmodSync, chownSync, linkSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { transformSync } from 'esbuild';
import fc from 'fast-check';
import { project, readText, write } from '../support/binaries.js';
import { tsr } from '../support/command.js';
import { readResults } from '../support/results.js';
import { source } from '../support/source.js';

const { literalFor, expectedText } = source('harness/snapshot/inline/literal.ts');
const matches = (text, literal) => expectedText(literal, text) === text;
const START = `import { test } from 'node:test';\n`;

test('any text comes back from its literal, under either line end', () => {
  const piece = fc.constantFrom('\n', '\r', ' ', '\t', '`', '\\', '$', '{', 'a', '\0', '\u2028', '\ud800', '😀');
  const layout = [fc.constantFrom('', '  ', '\t'), fc.constantFrom('\n', '\r\n'), fc.boolean()];
  const property = fc.property(fc.string({ unit: piece }), ...layout, (text, ...style) => {
    const saved = Buffer.from(literalFor(text, ...style)).toString();
    const value = new Function(`return ${saved}`)();
    return matches(text, value) && !matches(`${text}a`, value);
  });
  fc.assert(property, { seed: 17, numRuns: 2000 });
});

for (const isolation of ['process', 'reuse', 'none']) {
  test(`an update changes only the snapshots, which then pass (${isolation})`, () => {
    const typed = (first, second, third) =>
      `\ufeff${START}type Pair<A, B> = [A, B]; // é\ntest('a', (t) => {
\tt.assert.inlineSnapshot(([1] as unknown as Pair<1, 2>)${first}); t.assert.inlineSnapshot(2${second}, { serializers: [] });
\tt.assert
\t\t.inlineSnapshot(3, ${third} /* kept, ) */,);
\tt.assert.inlineSnapshot(4, "4");
\tt.assert.inlineSnapshot?.(2${second}); t.assert.inlineSnapshot!  (2${second});
});\n`.replaceAll('\n', '\r\n');
    const helper = (snapshot) =>
      `\ufeffexports.check = ({ assert: { inlineSnapshot } }) => inlineSnapshot('x'${snapshot});`;
    const cwd = project({
      'a.test.mts': typed('', '', `'old'`),
      'b.test.mjs': `${START}import helper from './check.cjs'; const { check } = helper;\ntest('b', check); test('same again', check);`,
      'check.cjs': helper(''),
    });
    const update = tsr(cwd, '--update-snapshots', '--isolation', isolation);
    assert.equal(update.status, 0, update.stdout);
    assert.equal(readText(cwd, 'a.test.mts'), typed(', `\n\t\t[\n\t\t  1\n\t\t]\n\t`', ', `2`', '`3`'));
    assert.equal(readText(cwd, 'check.cjs'), helper(', `"x"`'));
    assert.equal(tsr(cwd, '--isolation', isolation).status, 0);
  });
}

test('a missing or different snapshot fails, and counts for a plan', () => {
  const cwd = project({
    'a.test.mjs': `${START}test('missing', (t) => t.assert.inlineSnapshot(1));
      test('differs', (t) => t.assert.inlineSnapshot([1], \`
          [
            2
          ]
      \`));
      test('planned', { plan: 1 }, (t) => t.assert.inlineSnapshot(1, '1'));`,
  });
  const { get } = readResults(tsr(cwd).stdout);
  assert.match(get('missing').message, /--update-snapshots/);
  assert.equal(get('differs').expected, '[\n  2\n]');
  assert.equal(get('planned').status, 'pass');
});

test('an update that cannot be right is refused, and only the last attempt of a test counts', () => {
  const refused = {
    'twice.test.mjs': [`for (const n of [1, 2]) t.assert.inlineSnapshot(n)`, /gave two values/],
    'computed.test.mjs': [`t.assert.inlineSnapshot(1, String(2))`, /no plain string literal/],
    'renamed.test.mjs': [
      `const { inlineSnapshot: check } = t.assert; check(1); t.assert.inlineSnapshot(2)`,
      /call it by that name/,
    ],
    'edited.test.mjs': [
      `process.getBuiltinModule('fs').appendFileSync(t.filePath, '//'); t.assert.inlineSnapshot(1)`,
      /has changed since it was loaded/,
    ],
  };
  const file = (body) => `${START}test('a', { flaky: 1 }, (t) => { ${body} });`;
  const cwd = project({
    ...Object.fromEntries(Object.entries(refused).map(([name, [body]]) => [name, file(body)])),
    'retried.test.mjs': file('t.assert.inlineSnapshot(t.attempt); t.assert.ok(t.attempt)'),
  });
  const { get } = readResults(tsr(cwd, '--update-snapshots').stdout);
  for (const [name, [body, message]] of Object.entries(refused)) {
    assert.match(get(name).message, message);
    assert.equal(readText(cwd, name).replace(/\/\/$/, ''), file(body));
  }
  assert.match(readText(cwd, 'retried.test.mjs'), /\(t\.attempt, `1`\)/);
});

const helper = (first = '', second = '') => `exports.first = (t, value) => t.assert.inlineSnapshot(value${first});
  exports.second = (t, value) => t.assert.inlineSnapshot(value${second});`;
const calling = (call) => `${START}import helper from './helper.cjs'; test('a', (t) => { ${call} });`;

test('files that run at once fill in their own calls of a shared helper, and one that they agree on', () => {
  const cwd = project({
    'helper.cjs': helper(),
    'a.test.mjs': calling('helper.first(t, 1)'),
    'b.test.mjs': calling('helper.first(t, 1)'),
    'c.test.mjs': calling('helper.second(t, 2)'),
  });
  const { status, stdout } = tsr(cwd, '--update-snapshots', '--concurrency=3');
  assert.equal(status, 0, stdout);
  assert.equal(readText(cwd, 'helper.cjs'), helper(', `1`', ', `2`'));
});

test('a call that gives two files two values is refused, even if one matches, and both files stay owed', () => {
  const cwd = project({
    'helper.cjs': helper(', `1`'),
    'a.test.mjs': calling('helper.first(t, 1)'),
    'b.test.mjs': calling('helper.first(t, 2)'),
    'c.test.mjs': calling('t.assert.inlineSnapshot(3); t.assert.fail()'),
  });
  const { stdout } = tsr(cwd, '--update-snapshots', '--concurrency=1');
  assert.match(readResults(stdout).get('inline snapshots of helper.cjs').message, /helper\.cjs:1: the call gave two/);
  assert.equal(readText(cwd, 'helper.cjs'), helper(', `1`'));
  assert.match(readText(cwd, 'c.test.mjs'), /\(3, `3`\)/);
  assert.match(tsr(cwd, '--failed').stdout, /^not ok \d - b\.test\.mjs/m);
});

test('a call that gives another value in each run of --repeat is refused', () => {
  const text = `${START}test('a', (t) => t.assert.inlineSnapshot(process.pid));`;
  const cwd = project({ 'a.test.mjs': text });
  const { status, stdout } = tsr(cwd, '--update-snapshots', '--repeat=2');
  assert.equal(status, 1);
  assert.match(stdout, /gave two values/);
  assert.equal(readText(cwd, 'a.test.mjs'), text);
});

test('a source that changes after its file has ended keeps the change', () => {
  const cwd = project({
    'a.test.mjs': `${START}test('longer, so that it runs first', (t) => t.assert.inlineSnapshot(1)); // ${'-'.repeat(99)}`,
    'b.test.mjs': `${START}test('edits', () => process.getBuiltinModule('fs').appendFileSync('a.test.mjs', 'kept'));`,
  });
  const { status, stdout } = tsr(cwd, '--update-snapshots', '--concurrency=1');
  assert.equal(status, 1);
  assert.match(stdout, /has changed since it was loaded/);
  assert.match(readText(cwd, 'a.test.mjs'), /inlineSnapshot\(1\).*kept$/);
});

test('what JSON would lose is shown in full, and the rest stays JSON', () => {
  const values = [
    [`new Map([['a', new Set([1n])]])`, 'Map {\n  "a" => Set {\n    1n,\n  },\n}'],
    [`Object.assign(new TypeError('no'), { code: 7 })`, 'TypeError {\n  "message": "no",\n  "code": 7,\n}'],
    [`[NaN, /a/]`, '[\n  NaN,\n  /a/,\n]'],
    [`new URLSearchParams('a=1')`, 'URLSearchParams [\n  [\n    "a",\n    "1",\n  ],\n]'],
    [`new (class Text { nodeType = 3; data = 'tea'; isEqualNode() {} })()`, 'tea'],
    [`((loop) => Object.assign(loop, { loop }))({})`, '{\n  "loop": [Circular],\n}'],
    [`{ at: new Date(0), gone: undefined }`, '{\n  "at": "1970-01-01T00:00:00.000Z"\n}'],
  ];
  const tests = values.map(([value], index) => `test('${index}', (t) => t.assert.inlineSnapshot(${value}, '{}'));`);
  const { tests: results } = readResults(tsr(project({ 'a.test.mjs': START + tests.join('\n') })).stdout);
  assert.deepEqual(
    results.map(({ actual }) => actual),
    values.map(([, text]) => text),
  );
});

test('a source keeps its mode, its owner and its other names', { skip: process.platform === 'win32' }, () => {
  const text = `${START}test('a', (t) => t.assert.inlineSnapshot(1));`;
  const cwd = project({ 'a.test.mjs': text, 'b.test.mjs': text });
  const path = join(cwd, 'a.test.mjs');
  if (process.getuid() === 0) chownSync(path, 1234, 5678);
  chmodSync(path, 0o777);
  linkSync(join(cwd, 'b.test.mjs'), join(cwd, 'link'));
  const before = statSync(path);
  assert.equal(tsr(cwd, '--update-snapshots').status, 0);
  const after = statSync(path);
  assert.deepEqual([after.mode, after.uid, after.gid], [before.mode, before.uid, before.gid]);
  for (const name of ['a.test.mjs', 'link']) assert.match(readText(cwd, name), /\(1, `1`\)/);
});

test('a build is written back into its source only if it was made from that source', () => {
  const call = (name, value) => `test('${name}', (t) => { t.assert.inlineSnapshot(${value} as number); });\n`;
  const built = START + call('a', 1) + call('b', 2);
  const sources = {
    fresh: built,
    swapped: START + call('b', 2) + call('a', 1),
    added: START + call('new', 3) + call('a', 1) + call('b', 2),
    edited: built.replace('1', '5'),
  };
  const cwd = project();
  for (const [name, text] of Object.entries(sources)) {
    const options = { loader: 'ts', sourcemap: 'inline', sourcefile: `../${name}.ts`, sourcesContent: false };
    write(cwd, { [`${name}.ts`]: text, [`dist/${name}.test.mjs`]: transformSync(built, options).code });
    // Only the edit of a value has nothing but the time to show it.
    const time = name === 'edited' ? Date.now() / 1000 - 5 : 1000;
    utimesSync(join(cwd, `${name}.ts`), time, time);
    utimesSync(join(cwd, `dist/${name}.test.mjs`), 2000, 2000);
  }
  const { files } = readResults(tsr(cwd, '--update-snapshots', '--enable-source-maps', 'dist/*.test.mjs').stdout);
  assert.match(readText(cwd, 'fresh.ts'), /\(1 as number, `1`\).*\n.*\(2 as number, `2`\)/);
  for (const name of ['swapped', 'added', 'edited']) {
    assert.equal(readText(cwd, `${name}.ts`), sources[name]);
    assert.match(files.find((file) => file.name.includes(name)).message, /the code that ran differs/);
  }
});

test('a loader that moves lines without a source map makes no update write at the wrong call', () => {
  const text = `const { test } = require('node:test');
test('a', (t) => {
  t.assert.inlineSnapshot(1);
  t.assert.inlineSnapshot(2); return;
  t.assert.inlineSnapshot(3);
});`;
  const cwd = project({
    'a.test.cjs': text,
    'loader.cjs': `const { prototype } = require('node:module');
      const { _compile } = prototype;
      prototype._compile = function (code, ...rest) { return _compile.call(this, '\\n' + code, ...rest); };`,
  });
  const { status, stdout } = tsr(cwd, '--update-snapshots', '--require=./loader.cjs');
  assert.deepEqual([status, readText(cwd, 'a.test.cjs')], [1, text]);
  assert.match(stdout, /the code that ran differs/);
});

test('a failure in an update has its places in the new text', () => {
  const cwd = project({
    'a.test.mjs': `${START}test('records', (t) => t.assert.inlineSnapshot([1, 2])); test('beside', (t) => t.assert.fail());
test('below', (t) => t.assert.fail());
test('records later', (t) => t.assert.inlineSnapshot([3]));`,
  });
  const { get } = readResults(tsr(cwd, '--update-snapshots').stdout);
  const lines = readText(cwd, 'a.test.mjs').split('\n');
  const textAt = (place) => lines[place.split(':')[1] - 1].slice(Number.parseInt(place.split(':')[2], 10) - 1);
  for (const name of ['beside', 'below']) {
    const { at, stack, location } = get(name);
    assert.ok(textAt(location).startsWith(`test('${name}'`), location);
    assert.deepEqual([textAt(stack), textAt(`:${at.line}:${at.column}`)], ['fail());', 'fail());']);
  }
});
