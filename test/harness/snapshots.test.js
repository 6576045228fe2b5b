import assert from 'node:assert/strict';
import { lstatSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { fixture, project, readText, run } from '../support/binaries.js';
import { source } from '../support/source.js';
import { passed, testFile, tsr } from './support.js';

const { formatSnapshots, parseSnapshots } = source('harness/snapshot/format.ts');

const SNAPSHOT = 'a.test.js.snapshot';
const STATE = 'ERR_INVALID_STATE';

const entries = (values) =>
  Object.entries(values)
    .map(([id, value]) => `exports[\`${id}\`] = \`\n${value}\n\`;\n`)
    .join('\n');
const checkedOut = (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`;

describe('through tsr', () => {
  const tests = readText(fixture('mocks', 'snapshots.cjs'));
  const fromNode = readText(fixture('mocks', 'snapshots.cjs.snapshot'));

  test('an update writes the bytes that Node writes', () => {
    const folder = project({ 'a.test.js': tests });
    passed(tsr(folder, '--update-snapshots'));
    assert.equal(readText(folder, SNAPSHOT), fromNode);
  });

  test("Node's file matches, also with CRLF and a byte order mark", () => {
    const files = { 'a.test.js': tests, [SNAPSHOT]: fromNode };
    const folder = project({ ...files, 'b.test.js': tests, 'b.test.js.snapshot': checkedOut(fromNode) });
    assert.equal(passed(tsr(folder)).length, 40);
  });

  test('a mismatch carries both texts, a missing snapshot names the flag, and nothing is written', () => {
    const stored = entries({ 'changed 1': '"old"' });
    const body = "for (const name of ['changed', 'added']) test(name, (t) => t.assert.snapshot('new'));";
    const folder = project({ 'a.test.js': testFile(body), [SNAPSHOT]: stored });
    const { status, tests } = tsr(folder);
    const [changed, added] = tests.map(({ diag }) => diag);
    assert.equal(status, 1);
    assert.deepEqual([changed.expected, changed.actual], ['"old"', '"new"']);
    assert.match(added.message, /'added 1' not found.*--update-snapshots/);
    assert.equal(readText(folder, SNAPSHOT), stored);
  });

  for (const [name, second, flags, kept] of [
    ['a complete update drops obsolete entries', '', [], {}],
    ['an update under a filter keeps other entries', "test('b', () => {});", ['--name-pattern=^a$'], { 'b 1': 0 }],
    ['an update with a skipped test keeps other entries', "test.skip('b');", [], { 'b 1': 0 }],
    ['an update with a failure keeps other entries', "test('b', (t) => t.assert.fail());", [], { 'b 1': 0 }],
    ['an update with a failing todo keeps other entries', "test.todo('b', (t) => t.assert.fail());", [], { 'b 1': 0 }],
    ['an update with a skipped test drops what is not its own', "test.skip('c');", [], {}],
    [
      'an update with an expected failure keeps its entries',
      "test.expectFailure('b', (t) => t.assert.fail());",
      [],
      { 'b 1': 0 },
    ],
    ['an update cut short by an exit keeps other entries', "test('b', () => process.exit(0));", [], { 'b 1': 0 }],
  ]) {
    test(name, () => {
      const folder = project({
        'a.test.js': testFile(`test('a', (t) => t.assert.snapshot(1)); ${second}`),
        [SNAPSHOT]: entries({ 'a 1': 0, 'b 1': 0 }),
      });
      tsr(folder, '--update-snapshots', ...flags);
      assert.equal(readText(folder, SNAPSHOT), entries({ 'a 1': 1, ...kept }));
    });
  }

  test('only the last attempt is recorded, in subtests too', () => {
    const folder = project({
      'a.test.js': testFile(`
        test('a', { flaky: 1 }, async (t) => {
          t.assert.snapshot(t.attempt);
          await t.test('b', (child) => child.assert.snapshot(t.attempt));
          if (t.attempt > 0) return;
          t.assert.snapshot('extra');
          throw new Error('once');
        });`),
    });
    passed(tsr(folder, '--update-snapshots'));
    assert.equal(readText(folder, SNAPSHOT), entries({ 'a 1': 1, 'a > b 1': 1 }));
  });

  test('the path and the serializers can be set, and a mocked fs goes unnoticed', () => {
    const folder = project({
      'a.test.js': testFile(`
        const fs = require('node:fs');
        snapshot.setResolveSnapshotPath((file) => file + '.d/deep/values');
        snapshot.setDefaultSnapshotSerializers([(text) => text.toUpperCase()]);
        test('a', (t) => {
          for (const name of Object.keys(fs).filter((key) => key.endsWith('Sync') && fs[key])) t.mock.method(fs, name, t.assert.fail);
          t.assert.snapshot('x');
          t.assert.fileSnapshot('\`y\`', 'out/y.txt');
        });`),
    });
    passed(tsr(folder, '--update-snapshots'));
    assert.deepEqual(
      [readText(folder, 'a.test.js.d/deep/values'), readText(folder, 'out/y.txt')],
      [entries({ 'a 1': 'X' }), '`Y`'],
    );
    passed(tsr(folder));
  });
});

test('any key and text come back from a file of either format', () => {
  const unit = fc.constantFrom('`', '\\', '$', '{', '}', '\r', '\n', '] = ', ';', '"', 'u', '😀', '\u2028', '\ufeff');
  const text = fc.string({ unit });
  const property = fc.property(text, text, fc.constantFrom('node', 'expect'), (key, given, format) => {
    // The serializer of `expect` leaves no CR.
    const snapshots = new Map([[`${key} 1`, format === 'node' ? `\n${given}\n` : given.replaceAll('\r', '')]]);
    assert.deepEqual([...parseSnapshots(formatSnapshots(snapshots, format), 'file')], [...snapshots]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a retry takes back its own numbers from among those of a test with the same name', () => {
  const folder = project({
    'a.test.js': testFile(`describe('s', { concurrency: true }, () => {
      test('a', { flaky: 1 }, async (t) => {
        t.assert.snapshot(t.attempt);
        await new Promise(setImmediate);
        t.assert.ok(t.attempt);
      });
      test('a', (t) => t.assert.snapshot(2));
    });`),
  });
  passed(tsr(folder, '--update-snapshots'));
  assert.equal(readText(folder, SNAPSHOT), entries({ 's > a 1': 1, 's > a 2': 2 }));
});

test('a file snapshot forgives a checkout its CRLF and mark, but not a value; misuse throws; a loss is told', () => {
  const folder = project({
    clean: 'a\nb',
    converted: checkedOut('a\nb'),
    [SNAPSHOT]: entries({ 'loses 1': '{}' }),
    'a.test.js': testFile(`const { throws } = require('node:assert');
      test('compares', (t) => {
        const compare = (text, name) => () => t.assert.fileSnapshot(text, name, { serializers: [] });
        compare('a\\nb', 'converted')();
        compare(${JSON.stringify(checkedOut('a\nb'))}, 'converted')();
        throws(compare('a\\r\\nb', 'clean'), { name: 'AssertionError', expected: 'a\\nb' });
        throws(compare('a\\nc', 'converted'), { name: 'AssertionError', expected: 'a\\nb' });
        throws(compare('', 'absent'), { code: '${STATE}', message: /--update-snapshots/ });
      });
      test('misuse', (t) => {
        for (const misuse of [
          () => snapshot.setResolveSnapshotPath('path'),
          () => snapshot.setDefaultSnapshotSerializers(String),
          () => t.assert.snapshot(1, null),
          () => t.assert.snapshot(1, { serializers: [1] }),
          () => t.assert.fileSnapshot(1),
        ]) throws(misuse, { code: 'ERR_INVALID_ARG_TYPE' });
        throws(() => t.assert.snapshot(1n), { code: '${STATE}', input: 1n });
        snapshot.setResolveSnapshotPath(() => {});
        throws(() => t.assert.snapshot(1), { code: '${STATE}', message: /Invalid snapshot filename/ });
        snapshot.setResolveSnapshotPath((file) => file + '.snapshot');
      });
      test('loses', (t) => t.assert.snapshot(new Map([[1, 2]])));`),
  });
  const result = tsr(folder);
  passed(result);
  assert.match(result.tests[2].diag.diagnostics[0], /^warning: .*content of a Map/);
});

test('a malformed file fails a comparison, survives a partial update, and gives way to a complete one', () => {
  const body = "test('a', (t) => t.assert.snapshot(1)); test('b', () => {});";
  const folder = project({ 'a.test.js': testFile(body), [SNAPSHOT]: '<<<<<<< HEAD' });
  for (const flags of [[], ['--update-snapshots', '--name-pattern=^a$']]) {
    const { status, stdout } = tsr(folder, ...flags);
    assert.deepEqual([status, /malformed/.test(stdout), readText(folder, SNAPSHOT)], [1, true, '<<<<<<< HEAD']);
  }
  passed(tsr(folder, '--update-snapshots'));
  assert.equal(readText(folder, SNAPSHOT), entries({ 'a 1': 1 }));
});

test('a write replaces the file behind a link, only if it differs, and leaves nothing else', () => {
  const folder = project({
    'out/folder/file': '',
    'a.test.js': testFile(`test('a', (t) => {
      const inode = () => require('node:fs').statSync('out/target').ino;
      const before = inode();
      t.assert.fileSnapshot(1, 'out/link');
      const after = inode();
      t.assert.fileSnapshot(1, 'out/link');
      t.assert.deepEqual([after === before, after === inode()], [false, true]);
      t.assert.throws(() => t.assert.fileSnapshot(1, 'out/folder'), { code: '${STATE}', message: /Cannot/ });
    });`),
  });
  const [target, link] = [join(folder, 'out/target'), join(folder, 'out/link')];
  writeFileSync(target, 'old');
  symlinkSync(target, link);
  passed(tsr(folder, '--update-snapshots'));
  assert.deepEqual([readText(target), lstatSync(link).isSymbolicLink()], ['1', true]);
  assert.deepEqual(readdirSync(join(folder, 'out')).sort(), ['folder', 'link', 'target']);
});

describe('obsolete snapshots', () => {
  const noticesOf = ({ stdout }) => stdout.match(/^# tsr: .*obsolete.*/gm) ?? [];

  test('are named by a run that shows it, and removed by an update', () => {
    const folder = project({
      'a.test.js': testFile("test('tea', (t) => t.assert.snapshot(1)); test.skip('cake'); test('plain', () => {});"),
      [SNAPSHOT]: entries({ 'cake > slice 1': 0, 'coffee 1': 0, 'tea 1': 1, 'tea 2': 0 }),
      'b.test.js': testFile("test('takes none', () => {});"),
      'b.test.js.snapshot': entries({ 'takes none 1': 0 }),
      '__snapshots__/b.test.js.snap': "// Another library's\nexports[`a 1`] = `1`;\n",
      'gone.test.js.snapshot': entries({ 'a 1': 0 }),
    });
    assert.deepEqual(noticesOf(tsr(folder, '--name-pattern=tea')), []);
    const gone = '# tsr: gone.test.js.snapshot is obsolete, as its test file is gone. Delete it';
    assert.deepEqual(noticesOf(tsr(folder)), [
      '# tsr: a.test.js.snapshot has 2 obsolete snapshots, which --update-snapshots removes: "coffee 1", "tea 2"',
      '# tsr: b.test.js.snapshot has 1 obsolete snapshot, which --update-snapshots removes: "takes none 1"',
      gone,
    ]);
    passed(tsr(folder, '--update-snapshots'));
    assert.equal(readText(folder, SNAPSHOT), entries({ 'cake > slice 1': 0, 'tea 1': 1 }));
    assert.deepEqual(noticesOf(tsr(folder)), [gone]);
    assert.deepEqual(readdirSync(join(folder, '__snapshots__')), ['b.test.js.snap']);
  });

  test('in a file that test files share, only a run of them all drops any', () => {
    const sharing = (name) =>
      testFile(`snapshot.setResolveSnapshotPath(() => 'all'); test('${name}', (t) => t.assert.snapshot(1));`);
    const folder = project({
      'a.test.js': sharing('a'),
      'b.test.js': sharing('b'),
      all: entries({ 'b 1': 0, 'c 1': 0 }),
    });
    passed(tsr(folder, '--update-snapshots', 'a.test.js'));
    assert.equal(readText(folder, 'all'), entries({ 'a 1': 1, 'b 1': 0, 'c 1': 0 }));
    passed(tsr(folder, '--update-snapshots', '--concurrency=2'));
    assert.equal(readText(folder, 'all'), entries({ 'a 1': 1, 'b 1': 1 }));
  });
});

test('a test that runs without its earlier namesakes finds its own entries, or fails and writes nothing', () => {
  const folder = project({
    'a.test.js': testFile(`test('plain', (t) => { t.assert.snapshot(1); t.assert.snapshot(2); });
      test('plain', (t) => t.assert.snapshot(Number(process.env.THIRD ?? 3)));
      test('looped', (t) => { for (const n of [1, 2]) t.assert.snapshot(n); });
      test('looped', (t) => t.assert.snapshot(Number(process.env.THIRD ?? 3)));`),
  });
  passed(tsr(folder, '--update-snapshots'));
  const lines = ['a.test.js:3', 'a.test.js:5'];
  assert.deepEqual(passed(tsr(folder, ...lines)), ['plain', 'looped']);
  const { stdout } = run('tsr', ['--update-snapshots', ...lines], { cwd: folder, env: { THIRD: '4' } });
  assert.match(stdout, /^ {4}ok 1 - plain.*^ {4}not ok 2 - looped.*run the whole file/ms);
  const numbered = (name, values) => values.map((value, index) => [`${name} ${index + 1}`, value]);
  const expected = Object.fromEntries([...numbered('looped', [1, 2, 3]), ...numbered('plain', [1, 2, 4])]);
  assert.equal(readText(folder, SNAPSHOT), entries(expected));
});

test('an expected failure that only lacks its snapshot gets a warning, and a thread can update its own', () => {
  const folder = project({
    'a.test.js': testFile(`const { isMainThread, Worker } = require('node:worker_threads');
      if (isMainThread) {
        test.expectFailure('lacks', (t) => t.assert.inlineSnapshot(1));
        test('starts', (_t, done) => void new Worker(__filename).on('exit', done));
      } else test('in a thread', (t) => t.assert.snapshot(1));`),
    [SNAPSHOT]: entries({ 'other 1': 0 }),
  });
  const result = tsr(folder, '--update-snapshots');
  passed(result);
  assert.match(result.tests[0].diag.diagnostics[0], /^warning: .*missing snapshot/);
  assert.equal(readText(folder, SNAPSHOT), entries({ 'in a thread 1': 1, 'other 1': 0 }));
});
