// An update never damages a source or a snapshot file. Random test files are updated by the real binary, and a model says
// what each snapshot must be afterwards. `UPDATE_SEED` and `UPDATE_FILES` give another or a longer search.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { project, readText, run } from '../support/binaries.js';

const seed = Number(process.env.UPDATE_SEED ?? 24);
const FILES = Number(process.env.UPDATE_FILES ?? 16);

/** How a test runs its assertion, and whether an update may record that. */
const KINDS = {
  plain: [(name, code) => `test('${name}', (t) => { ${code}; });`, true],
  failing: [(name, code) => `test('${name}', (t) => { ${code}; t.assert.fail(); });`, true],
  retried: [
    (name, code) =>
      `test('${name}', { flaky: 1 }, (t) => { wrong = !t.attempt; ${code}; wrong = false; t.assert.ok(t.attempt); });`,
    true,
  ],
  skipped: [(name, code) => `test.skip('${name}', (t) => { ${code}; });`, false],
  todo: [(name, code) => `test.todo('${name}', (t) => { ${code}; });`, false],
  lateTodo: [(name, code) => `test('${name}', (t) => { ${code}; t.todo(); });`, false],
  expectedFailure: [(name, code) => `test.expectFailure('${name}', (t) => { ${code}; t.assert.fail(); });`, false],
  poll: [
    (name, code) => `test('${name}', (t) => t.waitFor(() => ${code}, { timeout: 0 }).catch(() => t.skip()));`,
    false,
  ],
};

/** Each gives the code for a value and the snapshot that the source holds. A number is the same text in every format. */
const ASSERTIONS = {
  inline: (value, stored) => `t.assert.inlineSnapshot(${value}${stored === undefined ? '' : `, \`${stored}\``})`,
  expectInline: (value, stored) =>
    `expect(${value})\n    .toMatchInlineSnapshot(${stored === undefined ? '' : `\`${stored}\``})`,
  entry: (value) => `t.assert.snapshot(${value})`,
  expectEntry: (value) => `expect(${value}).toMatchSnapshot()`,
  wholeFile: (value, _stored, name) => `t.assert.fileSnapshot(${value}, '${name}.txt')`,
};

const NOISE = [
  '\n',
  ' ',
  '\n\n// t.assert.inlineSnapshot(0, `0`) 😀\n',
  '\n/* é\u2028 */ ',
  "\nvoid '.toMatchInlineSnapshot()'; ",
];

const aTest = fc.record({
  kind: fc.constantFrom('plain', 'plain', ...Object.keys(KINDS)),
  assertion: fc.constantFrom(...Object.keys(ASSERTIONS)),
  value: fc.nat(2),
  stored: fc.option(fc.nat(2), { nil: undefined, freq: 3 }),
  noise: fc.constantFrom(...NOISE),
});
const aFile = fc.record({
  tests: fc.array(aTest, { minLength: 1, maxLength: 8 }),
  extension: fc.constantFrom('mjs', 'cjs', 'mts'),
  mark: fc.constantFrom('', '\ufeff'),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  ending: fc.constantFrom('', '', '', "test('exits', () => process.exit(0));"),
});

const isComplete = ({ tests, ending }) => !ending && !tests.some(({ kind }) => kind === 'failing');

/** All the files of one test file. `snapshotOf` gives what is stored for a test. */
function filesOf(file, index, snapshotOf, hasObsolete) {
  const path = `f${index}.test.${file.extension}`;
  const tests = file.tests.map((each, number) => ({
    ...each,
    name: `f${index}t${number}`,
    snapshot: snapshotOf(each),
  }));
  const start =
    file.extension === 'cjs'
      ? "const { expect, test } = require('tsr-tap');"
      : "import { expect, test } from 'tsr-tap';";
  const body = tests.map(({ kind, assertion, value, snapshot, name, noise }) => {
    return noise + KINDS[kind][0](name, ASSERTIONS[assertion](`wrong ? 9 : ${value}`, snapshot, name));
  });
  const stored = (kind) => tests.filter(({ assertion, snapshot }) => assertion === kind && snapshot !== undefined);
  const entries = (kind, around) =>
    [...stored(kind), ...(hasObsolete ? [{ name: 'gone', snapshot: 0 }] : [])]
      .map(({ name, snapshot }) => `exports[\`${name} 1\`] = \`${around}${snapshot}${around}\`;\n`)
      .join('\n');
  const ofExpect = entries('expectEntry', '');
  const wholeFiles = tests.filter(({ assertion }) => assertion === 'wholeFile');
  return {
    [path]: `${file.mark}${start} let wrong = false;${body.join('')}\n${file.ending}`.replaceAll('\n', file.lineEnd),
    [`${path}.snapshot`]: entries('entry', '\n') || undefined,
    [`__snapshots__/${path}.snap`]: ofExpect
      ? `// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\n${ofExpect}`
      : undefined,
    ...Object.fromEntries(wholeFiles.map(({ name, snapshot }) => [`${name}.txt`, snapshot?.toString()])),
  };
}

for (const [offset, isolation] of ['process', 'reuse'].entries()) {
  test(`an update writes each value at its own place, and changes nothing else (${isolation}, seed ${seed})`, () => {
    const files = fc.sample(aFile, { seed: seed + offset, numRuns: FILES });
    const all = (describe) => Object.assign({}, ...files.map(describe));
    const before = all((file, index) => filesOf(file, index, ({ stored }) => stored, true));
    const updated = ({ kind, value, stored }) => (KINDS[kind][1] ? value : stored);
    const after = all((file, index) => filesOf(file, index, updated, !isComplete(file)));
    const cwd = project(Object.fromEntries(Object.entries(before).filter(([, text]) => text !== undefined)));
    const { stdout } = run('tsr', ['--update-snapshots', `--isolation=${isolation}`], { cwd });
    assert.doesNotMatch(stdout, /Cannot write/);
    for (const [path, text] of Object.entries(after)) {
      assert.equal(existsSync(join(cwd, path)) ? readText(cwd, path) : undefined, text, `${path} of:\n${before[path]}`);
    }
  });
}

test(`code that has moved is updated rightly or not at all (seed ${seed})`, () => {
  const oneLine = fc.record({
    value: fc.nat(2),
    stored: fc.option(fc.nat(2), { nil: undefined, freq: 2 }),
    runs: fc.boolean(),
  });
  const movedFile = fc.record({ tests: fc.array(oneLine, { minLength: 3, maxLength: 5 }), shift: fc.nat(2) });
  const files = fc.sample(movedFile, { seed, numRuns: FILES });
  // All calls stand in one column, so a place that is off by a line is that of another call.
  const sourceOf = ({ tests, shift }, snapshotOf) =>
    `/* ${shift} */ const { test } = require('node:test');\n${tests
      .map(
        (each) =>
          `test.${each.runs ? 'test' : 'skip'}('a', (t) => ${ASSERTIONS.inline(each.value, snapshotOf(each))});\n`,
      )
      .join('')}`;
  const before = files.map((file) => sourceOf(file, ({ stored }) => stored));
  const cwd = project({
    ...Object.fromEntries(before.map((text, index) => [`f${index}.test.cjs`, text])),
    'loader.cjs': `const { prototype } = require('node:module');
      const { _compile } = prototype;
      prototype._compile = function (code, ...rest) {
        return _compile.call(this, '\\n'.repeat(/^\\/\\* (\\d) /.exec(code)?.[1] ?? 0) + code, ...rest);
      };`,
  });
  run('tsr', ['--update-snapshots', '--require=./loader.cjs'], { cwd });
  for (const [index, file] of files.entries()) {
    const updated = sourceOf(file, ({ runs, value, stored }) => (runs ? value : stored));
    const text = readText(cwd, `f${index}.test.cjs`);
    if (file.shift === 0 || text !== before[index]) assert.equal(text, updated);
  }
});

test('an update gives no test the entry of a namesake that was skipped or has failed', () => {
  const cwd = project({
    'a.test.cjs': `
      const { describe, test } = require('node:test');

      const later = Boolean(process.env.LATER);
      test('skips', { skip: later }, (t) => t.assert.snapshot('first'));
      test('skips', (t) => t.assert.snapshot('second'));
      test('fails', (t) => t.assert.snapshot(later ? t.assert.fail() : 'first'));
      test('fails', (t) => t.assert.snapshot('second'));
      describe('suite', { skip: later }, () => test('inner', (t) => t.assert.snapshot('first')));
      describe('suite', () => test('inner', (t) => t.assert.snapshot('second')));
      test.skip('never had one');
      test('never had one', (t) => t.assert.snapshot(later ? 'new' : 'old'));`,
  });
  assert.equal(run('tsr', ['--update-snapshots'], { cwd }).status, 0);
  const before = readText(cwd, 'a.test.cjs.snapshot');
  const { stdout } = run('tsr', ['--update-snapshots'], { cwd, env: { LATER: '1' } });
  assert.equal(readText(cwd, 'a.test.cjs.snapshot'), before.replace('"old"', '"new"'));
  assert.match(
    stdout,
    /not ok \d+ - snapshots in a\.test\.cjs\.snapshot.*skips.*fails.*suite > inner.* were not updated/s,
  );
});

test('half of an emoji and a NUL are stored so that they match, and a value that shows nothing gets a warning', () => {
  const cwd = project({
    'a.test.mjs': `
      import { expect, test } from 'tsr-tap';

      test('cut', () => expect('😀'.slice(0, 1)).toMatchSnapshot());
      test('separator', () => expect('a\\0b').toMatchInlineSnapshot());
      test('not awaited', (t) => t.assert.inlineSnapshot(Promise.resolve(1), '{}'));
      test('not read', (t) => t.assert.snapshot({ keys: new Map([[1, 2]]).keys() }));`,
  });
  run('tsr', ['--update-snapshots'], { cwd });
  assert.ok(!readText(cwd, 'a.test.mjs').includes('\0'));
  const { status, stdout } = run('tsr', [], { cwd });
  assert.equal(status, 0, stdout);
  assert.match(stdout, /cannot show what is in a Promise.*cannot show what is in a Map Iterator/s);
});
