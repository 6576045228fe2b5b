// Coverage from `tsr --coverage`, through the stream, into every report.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { node, project, run } from '../support/binaries.js';
import { pathsOf, throughTsr } from './support.js';

const calling = (call) => `require('node:test')('calls', () => { ${call} });`;
const FILES = {
  'src/cart.js': [
    'exports.total = (items) => {',
    '  if (items.length === 0) return 0;',
    '  return items.reduce((sum, item) => sum + item);',
    '};',
    'exports.clear = function clear(items) {',
    '  items.length = 0;',
    '',
    '  return items;',
    '};',
  ].join('\n'),
  'src/tax.ts': 'export const tax = (net: number) => (net > 0 ? net / 5 : 0);',
  'src/hook.js': 'function first() {}',
  'checks/a.js': calling("require('../src/cart.js').total([1, 2]); require('../src/hook.js');"),
  'checks/b.js': calling("require('../src/cart.js').total([3]); require('../src/tax.ts').tax(1);"),
};
const cwd = project(FILES);
const { status, tap } = throughTsr(cwd, ['checks/*.js']);

test('the last point of the stream holds the data, with its version and relative paths', () => {
  assert.equal(status, 0);
  assert.match(
    tap,
    /\nok 3 - coverage\n {2}---\n {2}type: coverage\n {2}version: 1\n(?: {2}.*\n)+# tsr: account .*\n1\.\.3\n$/,
  );
  assert.ok(!tap.includes(cwd));
  assert.equal(run('tsr-dot', ['--strict'], { input: tap }).status, 0);
});

test('tsr-lcov writes functions, branches and lines with their totals', () => {
  const { status, stdout } = run('tsr-lcov', [], { input: tap });
  assert.equal(status, 0);
  assert.equal(
    stdout.slice(0, stdout.indexOf('end_of_record')).replaceAll('\n', ' '),
    'TN: SF:src/cart.js FN:1,total FN:3,(anonymous_1) FN:5,clear FNDA:2,total FNDA:1,(anonymous_1) FNDA:0,clear FNF:3 FNH:2 ' +
      'BRDA:2,0,0,0 BRDA:2,0,1,2 BRF:2 BRH:1 DA:1,2 DA:2,2 DA:3,2 DA:5,2 DA:6,0 DA:8,0 LF:6 LH:4 ',
  );
});

test('genhtml reads it without a warning', { skip: Boolean(spawnSync('genhtml', ['--version']).error) }, () => {
  const folder = project(FILES);
  run('tsr-lcov', ['--output', 'lcov.info'], { input: tap, cwd: folder });
  const { status, stderr } = spawnSync('genhtml', ['--branch-coverage', 'lcov.info', '-o', 'html'], {
    cwd: folder,
    encoding: 'utf8',
  });
  assert.deepEqual([status, stderr], [0, '']);
});

test('tsr-lcov exits 2 on a stream without coverage, or with a later version of it', () => {
  const without = run('tsr-lcov', [], { input: 'TAP version 14\nok 1\n1..1\n' });
  assert.deepEqual([without.status, without.stdout], [2, '']);
  assert.match(without.stderr, /^.*--coverage\n$/);
  const later = run('tsr-lcov', [], { input: tap.replace('version: 1\n', 'version: 2\n') });
  assert.equal(later.status, 2);
  assert.match(later.stderr, /^.*format version 2.*\n$/);
});

test('tsr-spec prints the table, with the lines that did not run', () => {
  const { stdout } = run('tsr-spec', [], { input: tap });
  assert.match(stdout, /^src\/cart\.js +62\.50 +50\.00 +66\.66 +66\.66 +6-8$/m);
  assert.match(stdout, /^src\/tax\.ts +100\.00 +50\.00 +100\.00 +100\.00 +\(1\)$/m);
  assert.match(stdout, /^All files +70\.00 +50\.00 +60\.00 +71\.42$/m);
});

test('a missed threshold is not ok, and fails every transform', () => {
  const missed = throughTsr(cwd, ['checks/*.js', '--coverage-lines', '70', '--coverage-branches', '50.5']);
  assert.equal(missed.status, 1);
  assert.match(
    missed.tap,
    /^not ok 3 - coverage\n.*\n.*\n {2}message: .?50% of branches are covered \(2 of 4\), below the threshold of 50\.5%.?$/m,
  );
  for (const name of ['spec', 'dot', 'junit', 'lcov', 'cobertura', 'istanbul', 'json', 'html', 'github', 'merge']) {
    assert.equal(run(`tsr-${name}`, [], { input: missed.tap, cwd }).status, 1, name);
  }
});

test('a threshold outside 0 to 100 is refused', () => {
  for (const value of ['101', '-1', 'most']) assert.equal(run('tsr', [`--coverage-lines=${value}`], { cwd }).status, 2);
});

test('a file that cannot be parsed is named, and fails only a run with a threshold', () => {
  const folder = project({ 'bad.js': 'function (', 'good.js': '1;', 'a.test.js': calling("require('./good.js')") });
  const lenient = throughTsr(folder, ['--coverage-all']);
  assert.deepEqual([lenient.status, pathsOf(lenient.coverage)], [0, ['good.js']]);
  assert.match(run('tsr-spec', [], { input: lenient.tap }).stdout, /Unmeasured bad\.js: it cannot be parsed/);
  const strict = throughTsr(folder, ['--coverage-all', '--coverage-lines', '1']);
  assert.equal(strict.status, 1);
  assert.match(strict.tap, /bad\.js could not be measured/);
});

for (const isolation of ['process', 'reuse']) {
  test(`a file that a test fails to load for its syntax is named, under --isolation ${isolation}`, () => {
    const broken = ['imported.mjs', 'imported.mts', 'required.cjs', 'required.cts'];
    const folder = project({
      ...Object.fromEntries([...broken, 'unused.js'].map((path) => [path, 'function ('])),
      'good.js': '1;',
      'a.test.mjs': `import './good.js'; await Promise.allSettled([import('./imported.mjs'), import('./imported.mts')]);`,
      'b.test.cjs': `for (const path of ['./required.cjs', './required.cts']) try { require(path); } catch {}`,
    });
    const { status, coverage } = throughTsr(folder, ['--isolation', isolation, '--coverage-lines', '1']);
    assert.deepEqual([status, coverage.unmeasured.map(({ path }) => path)], [1, broken]);
  });
}

test('shards record their thresholds, and tsr-merge adds them up to one run and enforces those', () => {
  const folder = project({ ...FILES, 'src/idle.js': '1;' });
  const args = ['checks/*.js', '--coverage-all', '--coverage-lines', '90'];
  for (const index of [1, 2]) {
    const shard = run('tsr', [...args, `--shard=${index}/2`], { cwd: folder });
    assert.equal(shard.status, 0);
    writeFileSync(join(folder, `${index}.tap`), shard.stdout);
  }
  const merged = run('tsr-merge', ['1.tap', '2.tap'], { cwd: folder });
  const point = (stream) => /^not ok 3 - coverage\n(?: {2}.*\n)+/m.exec(stream)[0];
  assert.equal(merged.status, 1);
  assert.match(point(merged.stdout), /src\/idle\.js/);
  assert.equal(point(merged.stdout), point(throughTsr(folder, args).tap));
});

test("run() gives a test:coverage event with Node's fields, and statements", () => {
  const script = `require('tsr-tap').run({ files: ['checks/a.js'], coverage: true, lineCoverage: 10 })
    .on('test:coverage', ({ summary }) => console.log(JSON.stringify(summary))).resume();`;
  const { workingDirectory, files, totals, thresholds } = JSON.parse(node(['-e', script], { cwd }).stdout);
  assert.deepEqual([workingDirectory, files[0].path, thresholds.line], [cwd, join(cwd, 'src/cart.js'), 10]);
  assert.deepEqual(files[0].functions[2], { name: 'clear', count: 0, line: 5 });
  assert.deepEqual([totals.totalStatementCount, totals.coveredStatementCount, totals.coveredBranchPercent], [8, 5, 50]);
});

test('the temporary folder is removed', () => {
  const temporary = join(project({ 'temporary/keep': '' }), 'temporary');
  throughTsr(cwd, ['checks/a.js'], { TMPDIR: temporary, TEMP: temporary });
  assert.deepEqual(
    readdirSync(temporary).filter((name) => name.includes('coverage')),
    [],
  );
});

test('without --coverage, neither the runner nor a test process loads the parser or the recorder', () => {
  const report = `process.on('exit', () => Object.keys(require.cache).some((path) => /acorn|coverage-preload/.test(path))
    && require('node:fs').writeFileSync('loaded', ''));`;
  const folder = project({ ...FILES, 'report.js': report });
  const loads = (...args) => {
    run('tsr', ['checks/a.js', ...args], { cwd: folder, env: { NODE_OPTIONS: '-r ./report.js' } });
    return readdirSync(folder).includes('loaded');
  };
  assert.deepEqual([loads(), loads('--coverage')], [false, true]);
});
