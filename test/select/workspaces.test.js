import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, run, start, write } from '../support/binaries.js';
import { assertRefused, commitAll, FAIL, filesIn, testFile, testsIn, tsr } from '../support/command.js';
import { readResults } from '../support/results.js';
import { source } from '../support/source.js';

const { loadProject, parseCommandLine, relativePath } = source(
  'select/project.ts',
  'settings/flags/parse.ts',
  'common/paths.ts',
);

const manifest = (name, tsr, rest) => JSON.stringify({ name, tsr, ...rest });
const rootManifest = (tsr, workspaces = ['packages/*']) => manifest('root', tsr, { workspaces });
const load = (cwd, ...args) => loadProject(parseCommandLine(args, [], {}), cwd);
const found = (cwd, ...args) => load(cwd, ...args).files.map(({ path }) => relativePath(cwd, path));

const [A, INNER, B] = ['packages/a/a.test.js', 'packages/a/inner/i.test.js', 'packages/b/checks/b.js'];
const LAYOUT = {
  'package.json': rootManifest(undefined, ['packages/**', '!packages/old']),
  'root.test.js': '',
  'packages/a/package.json': manifest('@shop/a'),
  [A]: '',
  'packages/a/node_modules/x/package.json': '{}',
  'packages/a/inner/package.json': manifest('inner'),
  [INNER]: '',
  'packages/b/package.json': manifest('b', { files: ['checks/*.js'] }),
  [B]: '',
  'packages/b/not-listed.test.js': '',
  'packages/old/package.json': '{}',
  'packages/old/old.test.js': '',
  'packages/untested/package.json': manifest('untested'),
};

test("the packages come from package.json, in npm's form or Yarn's, or from pnpm-workspace.yaml", () => {
  const cwd = project(LAYOUT);
  assert.deepEqual(found(cwd, '--workspaces'), [A, INNER, B]);
  write(cwd, { 'package.json': rootManifest({ workspaces: true }, { packages: ['./packages/b/'] }) });
  assert.deepEqual(found(cwd), [B]);
  write(cwd, { 'pnpm-workspace.yaml': 'catalog: {}\n' });
  assert.deepEqual(found(cwd), [B]);
  write(cwd, { 'pnpm-workspace.yaml': "\ufeffpackages:\r\n  - '!**/old/**'\r\n  - packages/**\r\n" });
  assert.deepEqual(found(cwd), [A, INNER, B]);
  write(cwd, { 'pnpm-workspace.yaml': Buffer.from('\ufeffpackages: [packages/b]', 'utf16le') });
  assert.deepEqual(found(cwd), [B]);
});

test('the root is a package when it names files, and those that lie in other packages run there', () => {
  const cwd = project({ ...LAYOUT, 'package.json': rootManifest({ files: ['**/*.test.js'] }) });
  assert.deepEqual(found(cwd, '--workspaces'), [
    A,
    INNER,
    B,
    'packages/b/not-listed.test.js',
    'packages/old/old.test.js',
    'root.test.js',
  ]);
  assert.deepEqual(found(cwd, '--workspace=root', '!packages'), ['root.test.js']);
});

test('names and paths narrow the run, and each file stays with its package', () => {
  const cwd = project(LAYOUT);
  assert.deepEqual(found(cwd, '--workspace=@shop/a', '--workspace=packages/b'), [A, B]);
  assert.deepEqual(found(cwd, '--workspaces', 'packages/b'), [B]);
  assert.deepEqual(found(cwd, '--workspaces', '!packages/a'), [B]);
  assert.deepEqual(found(cwd, '--workspace=inner', '**/*.test.js'), [INNER]);
  const { files } = load(cwd, '--workspaces', `${INNER}:4`, 'root.test.js');
  assert.deepEqual(
    files.map(({ subproject: { options }, lines }) => ({ folder: relativePath(cwd, options.cwd), lines })),
    [
      { folder: 'packages/a/inner', lines: [4] },
      { folder: '', lines: undefined },
    ],
  );
});

test("flags come before a package's settings, and those before the root's", () => {
  const cwd = project({
    ...LAYOUT,
    'package.json': rootManifest({ timeout: 1, retries: 1, exitTimeout: 1, import: './root.js', randomize: true }),
    'packages/b/package.json': manifest('b', { files: 'checks/*.js', retries: 2, exitTimeout: 2, bail: true, seed: 2 }),
  });
  const all = load(cwd, '--workspace=b', '--exit-timeout=3', '--require=./a.js', '--loader=./b.js');
  const { harness, exitTimeout, imports, requires, nodeArgs } = all.files[0].subproject.options;
  const { timeout, retries, bail, seed } = harness;
  assert.deepEqual(
    { timeout, retries, exitTimeout, bail, seed, imports, requires },
    {
      ...{ timeout: 1, retries: 2, exitTimeout: 3, bail: undefined, seed: all.options.harness.seed },
      ...{ imports: [], requires: ['../../a.js'] },
    },
  );
  assert.deepEqual(nodeArgs, ['--loader=../.././b.js']);
});

test('what is wrong with the workspaces is named', () => {
  const cwd = project(LAYOUT);
  assertRefused(tsr(cwd, '--workspace=c'), /no workspace "c" among: @shop\/a, inner, b, untested/);
  assert.throws(() => load(join(cwd, 'packages/b'), '--workspaces'), /root of the monorepo, which is \.\.\/\.\./);
  assert.throws(() => load(project(), '--workspaces'), /there are no workspaces/);
  assert.throws(() => load(cwd, '--workspace=b', A), /packages\/a\/a\.test\.js is in none of the picked packages/);
  const faults = [
    [{ 'packages/b/package.json': manifest('b', { timeot: 1 }) }, /in packages\/b: package\.json: unknown key/],
    [{ 'packages/b/package.json': manifest('b', { files: '../a/a.test.js' }) }, /of another package too/],
    [{ 'package.json': rootManifest({}, 'packages/*') }, /"workspaces" takes a list/],
    [{ 'pnpm-workspace.yaml': 'packages: [' }, /cannot read pnpm-workspace\.yaml/],
  ];
  for (const [files, message] of faults) {
    write(cwd, files);
    assert.throws(() => load(cwd, '--workspaces'), message);
  }
});

test('a package without tests passes, and a monorepo without any does not', () => {
  const cwd = project({ 'package.json': rootManifest(), 'packages/untested/package.json': manifest('untested') });
  assert.equal(tsr(cwd, '--workspace=untested').status, 0);
  assert.equal(tsr(cwd, '--workspaces').status, 1);
});

const SEES = `const { basename } = require('path'); const { env } = process;
  t.assert.equal(env.PWD, process.cwd());
  t.diagnostic([basename(process.cwd()), globalThis.preloaded, env.FROM_FILE, env.FROM_SETUP, env.FROM_ROOT].join());`;

for (const isolation of ['process', 'reuse', 'none']) {
  test(`each package runs in its folder with its own preloads, variables and setup (${isolation})`, () => {
    const setup = (name, value) => `exports.globalSetup = () => { process.env.${name} = '${value}'; };`;
    const cwd = project({
      'package.json': rootManifest({ globalSetup: './setup.js', envFile: '.env' }),
      '.env': 'FROM_FILE=root',
      'setup.js': setup('FROM_ROOT', 'shared'),
      'packages/a/package.json': manifest('a', { require: './pre.js', envFile: '.env', globalSetup: './setup.js' }),
      'packages/a/pre.js': 'globalThis.preloaded = true;',
      'packages/a/.env': 'FROM_FILE=own',
      'packages/a/setup.js': setup('FROM_SETUP', 'own'),
      'packages/a/a.test.js': testFile({ a: SEES }),
      'packages/b/package.json': '{}',
      'packages/b/b.test.js': testFile({ b: SEES }),
    });
    const { status, stdout } = tsr(cwd, '--workspaces', `--isolation=${isolation}`, '--concurrency=1');
    const { get } = readResults(stdout);
    assert.deepEqual(
      { status, a: get('a').diagnostics, b: get('b').diagnostics, location: get('b').location.split(':')[0] },
      { status: 0, a: ['a,true,own,own,shared'], b: ['b,,root,,shared'], location: 'packages/b/b.test.js' },
    );
  });
}

/** `app` imports `lib`, and `other` stands alone. */
const monorepo = () =>
  project({
    '.gitignore': 'node_modules',
    'package.json': rootManifest({ workspaces: true }),
    'packages/lib/package.json': '{}',
    'packages/lib/index.js': 'exports.one = () => 1;',
    'packages/lib/lib.test.js': testFile({ lib: `require('./index.js').one()` }),
    'packages/app/package.json': '{}',
    'packages/app/app.test.js': testFile({ app: `if (require('../lib/index.js').one() !== 1) ${FAIL}` }),
    'packages/other/package.json': manifest('other', { coverageFunctions: 100 }),
    'packages/other/index.js': 'exports.unused = () => {};',
    'packages/other/other.test.js': testFile({ other: `require('./index.js')` }),
  });
const BROKEN_LIB = { 'packages/lib/index.js': 'exports.one = () => 2;' };

test('--changed and --failed work across packages, and share their record with runs inside a package', () => {
  const cwd = monorepo();
  commitAll(cwd);
  write(cwd, BROKEN_LIB);
  assert.deepEqual(testsIn(tsr(cwd, '--changed').stdout).sort(), ['app', 'lib']);
  assert.equal(tsr(join(cwd, 'packages/other')).status, 0);
  const { status, stdout } = tsr(cwd, '--failed');
  assert.deepEqual({ status, files: filesIn(stdout) }, { status: 1, files: ['packages/app/app.test.js'] });
});

test('shards split all packages, and their merge holds each package to its own thresholds', () => {
  const cwd = monorepo();
  for (const index of [1, 2]) {
    assert.equal(tsr(cwd, `--shard=${index}/2`, '--coverage', `--reporter=tap=${index}.tap`).status, 0);
  }
  const merged = run('tsr-merge', ['1.tap', '2.tap'], { cwd });
  const { counts, coverage } = JSON.parse(run('tsr-json', [], { input: merged.stdout }).stdout);
  assert.deepEqual(
    { status: merged.status, passes: counts.pass, measured: coverage.files.map(({ path }) => path) },
    { status: 1, passes: 3, measured: ['packages/lib/index.js', 'packages/other/index.js'] },
  );
});

test('--watch reruns the tests of another package that a change reaches', async (t) => {
  const cwd = monorepo();
  const watch = start('tsr', ['--watch'], { cwd });
  t.after(() => watch.kill());
  await watch.printed(/waiting for changes/);
  const before = watch.output.stdout.length;
  write(cwd, BROKEN_LIB);
  await watch.printed(/1 file fails; waiting/);
  watch.stdin.write('q');
  const { status, stdout } = await watch.ended;
  assert.deepEqual({ status, tests: testsIn(stdout.slice(before)).sort() }, { status: 1, tests: ['app', 'lib'] });
});

test('the stream of one package gives timings to a run from the root', () => {
  const cwd = monorepo();
  write(cwd, { 'lib.tap': tsr(join(cwd, 'packages/lib')).stdout });
  const { readTimings } = source('select/timings.ts');
  assert.deepEqual([...readTimings(['lib.tap'], cwd).keys()], [join(cwd, 'packages/lib/lib.test.js')]);
});
