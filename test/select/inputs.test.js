// A test's inputs are what it imports and what it was seen to use, alike for each way to run less.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { chmodSync, cpSync, rmSync, symlinkSync } from 'node:fs';
import Module from 'node:module';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { mock, test } from 'node:test';
import { project, run, start, write } from '../support/binaries.js';
import { commitAll, FAIL, filesIn, testFile, testsIn, tsr } from '../support/command.js';
import { source } from '../support/source.js';

const { loadProject, parseCommandLine, planRun, relativePath } = source(
  'select/plan.ts',
  'select/project.ts',
  'settings/flags/parse.ts',
  'common/paths.ts',
);

// The plan warns of voided passes, and here it is made in this process.
mock.method(process.stderr, 'write', () => true);

const RERUN = '--rerun-failures=node_modules/passes.json';

/** The test files, without their extensions, that would run any test under these flags. */
function planned(cwd, ...flags) {
  const { files } = planRun(loadProject(parseCommandLine(flags, []), cwd));
  const running = files.filter(({ known }) => !known?.length || known.some(({ passedOn }) => passedOn === undefined));
  return running.map(({ path }) => relativePath(cwd, path).replace('.test.js', '')).sort();
}

function assertEachWayRuns(cwd, expected, message, ...flags) {
  for (const way of ['--changed', '--failed', RERUN])
    assert.deepEqual(planned(cwd, way, ...flags), expected, `${way} ${message}`);
}

const filesFor = (bodies) =>
  Object.fromEntries(
    Object.entries(bodies).map(([name, body]) => [
      `${name}.test.js`,
      testFile({ [name]: body }, `const fs = require('node:fs');`),
    ]),
  );

/** A repository whose tests have all passed. */
function passed(files, prepare = () => {}, ...flags) {
  const cwd = project({ '.gitignore': 'node_modules\nignored', 'README.md': '', ...files });
  prepare(cwd);
  commitAll(cwd);
  const { status, stdout } = tsr(cwd, RERUN, ...flags);
  assert.equal(status, 0, stdout);
  return cwd;
}

function freshCheckoutOf(cwd) {
  const copy = project();
  rmSync(copy, { recursive: true });
  cpSync(cwd, copy, { recursive: true, verbatimSymlinks: true });
  return copy;
}

function relink(cwd, name, target) {
  rmSync(join(cwd, name), { force: true });
  symlinkSync(target, join(cwd, name));
}

const READERS = {
  absent: `fs.existsSync('later.txt')`,
  blob: `await fs.openAsBlob('blob.txt')`,
  callback: `await new Promise((done) => fs.readFile('callback.txt', done))`,
  computed: `require('./' + 'plugin.js')`,
  copied: `fs.cpSync('template', require('node:os').tmpdir() + '/tsr-copy-' + process.pid, { recursive: true });
    fs.rmSync(require('node:os').tmpdir() + '/tsr-copy-' + process.pid, { recursive: true })`,
  deep: `await fs.promises.readdir('deep', { recursive: true })`,
  // Without hooks in its own thread, Node needs another thread for this.
  ...(Module.registerHooks && { dynamic: `await import('./' + 'late.mjs')` }),
  ignored: `await fs.promises.readFile('ignored/data.bin')`,
  installed: `require(['pad'][0])`,
  linked: `fs.readFileSync('current.txt')`,
  listed: `fs.readdirSync('pages')`,
  opened: `for await (const entry of await fs.promises.opendir('drafts'));`,
  runnable: `fs.statSync('run.sh').mode`,
  spec: `fs.readFileSync('openapi-spec.json')`,
};
const DATA = {
  ...Object.fromEntries(
    ['plugin.js', 'template/deep/a', 'ignored/data.bin', 'pages/a', 'drafts/a'].map((n) => [n, '']),
  ),
  ...Object.fromEntries(['one.txt', 'two.txt', 'run.sh', 'openapi-spec.json'].map((name) => [name, ''])),
  ...Object.fromEntries(['blob.txt', 'callback.txt', 'deep/er/a', 'late.mjs'].map((name) => [name, ''])),
  'node_modules/pad/index.js': '',
  'node_modules/pad/package.json': '{ "version": "1.0.0" }',
};
const EDITS = {
  absent: (cwd) => write(cwd, { 'later.txt': '' }),
  blob: (cwd) => write(cwd, { 'blob.txt': 'b' }),
  callback: (cwd) => write(cwd, { 'callback.txt': 'b' }),
  computed: (cwd) => write(cwd, { 'plugin.js': '1;' }),
  copied: (cwd) => write(cwd, { 'template/deep/a': 'b' }),
  deep: (cwd) => write(cwd, { 'deep/er/b': '' }),
  dynamic: (cwd) => write(cwd, { 'late.mjs': '1;' }),
  ignored: (cwd) => rmSync(join(cwd, 'ignored/data.bin')),
  installed: (cwd) => write(cwd, { 'node_modules/pad/package.json': '{ "version": "2.0.0" }' }),
  linked: (cwd) => relink(cwd, 'current.txt', 'two.txt'),
  listed: (cwd) => write(cwd, { 'pages/.hidden.log': '' }),
  opened: (cwd) => rmSync(join(cwd, 'drafts/a')),
  runnable: (cwd) => chmodSync(join(cwd, 'run.sh'), 0o755),
  spec: (cwd) => write(cwd, { 'openapi-spec.json': '{}' }),
};

for (const isolation of ['process', 'reuse']) {
  test(`under ${isolation}, a file runs for a change to what it used and for no other, in a fresh checkout too`, () => {
    const flags = [`--isolation=${isolation}`];
    const same = passed({ ...filesFor(READERS), ...DATA }, (cwd) => relink(cwd, 'current.txt', 'one.txt'), ...flags);
    const fresh = freshCheckoutOf(same);
    for (const cwd of [same, fresh]) {
      write(cwd, { 'README.md': 'More.', 'pages/a': 'edited', 'report.xml': '' });
      assertEachWayRuns(cwd, [], 'after edits of other files');
    }
    // Each copy gets every other edit, so that each file has to run in one and to be spared in the other.
    for (const [parity, cwd] of [same, fresh].entries()) {
      const names = Object.keys(READERS).filter((_, index) => index % 2 === parity);
      for (const name of names) EDITS[name](cwd);
      assertEachWayRuns(cwd, names, `after the edits for ${names}`);
    }
  });
}

test('where a child process or a thread hides the uses, a file runs on any change', () => {
  const cwd = passed(
    filesFor({
      child: `require('node:child_process').execFileSync('git', ['--version'])`,
      plain: '',
      thread: `await require('node:events').once(new (require('node:worker_threads').Worker)('', { eval: true }), 'exit')`,
    }),
  );
  assertEachWayRuns(cwd, [], 'without a change');
  write(cwd, { 'ignored/data.txt': '' });
  assertEachWayRuns(cwd, ['child', 'thread'], 'after a change');
});

test("tsr's own compiler hides nothing", () => {
  const cwd = passed({
    'a.test.cts': `import fs from 'node:fs';
import { test } from 'node:test';
enum Kind { a }
test('looks', () => void fs.existsSync(Kind[0]));`,
  });
  write(cwd, { 'README.md': 'More.' });
  assertEachWayRuns(cwd, [], 'after an edit of the README');
});

test('--changed does not go by the uses of code that has changed since, of other flags, or of some tests only', () => {
  const cwd = passed({
    ...filesFor({ reads: `fs.readFileSync(require('./name.js'))` }),
    'skips.test.js': `require('node:test')('skips', { skip: true }, () => require('node:fs').readFileSync('two.txt'));`,
    'name.js': `module.exports = 'one.txt';`,
    'one.txt': '',
    'two.txt': '',
  });
  write(cwd, { 'two.txt': 'edited' });
  assert.deepEqual(planned(cwd, '--changed'), ['skips']);
  assert.deepEqual(planned(cwd, '--changed', '--conditions=other'), ['reads', 'skips']);
  write(cwd, { 'name.js': `module.exports = 'two.txt';` });
  commitAll(cwd);
  write(cwd, { 'two.txt': 'again' });
  assert.deepEqual(planned(cwd, '--changed'), ['reads', 'skips']);
});

test("a file above the package, a package's own env file and an ignored lock file are inputs", () => {
  const files = {
    '.gitignore': 'node_modules\npackage-lock.json',
    'package.json': '{ "workspaces": ["a", "b"] }',
    'package-lock.json': '{}',
    'prices.json': '{}',
    'a/package.json': '{}',
    'a/a.test.js': testFile({ reads: `require('node:fs').readFileSync('../prices.json')` }),
    'b/package.json': '{ "tsr": { "envFileIfExists": ["test.env"] } }',
    'b/test.env': '',
    'b/b.test.js': testFile(),
  };
  const cwd = passed(files, undefined, '--workspaces');
  write(cwd, { 'prices.json': '[]' });
  assert.deepEqual(planned(join(cwd, 'a'), '--failed'), ['a']);
  write(cwd, { 'prices.json': '{}' });
  rmSync(join(cwd, 'b/test.env'));
  assertEachWayRuns(cwd, ['b/b'], 'after the env file has gone', '--workspaces');
  write(cwd, { 'package-lock.json': '[]' });
  assertEachWayRuns(cwd, ['a/a', 'b/b'], 'after an update', '--workspaces');
});

test('a pass does not hold for a file that was saved after the test had read it', () => {
  const save = `require('node:child_process').execFileSync(process.execPath, ['-e', 'fs.writeFileSync("data", "new")'])`;
  const cwd = project({ ...filesFor({ a: `fs.readFileSync('data')`, b: save }), data: '' });
  tsr(cwd, '--concurrency=1');
  assert.ok(planned(cwd, '--failed').includes('a'));
});

const STEPS = `const { test } = require('node:test');

test('checkout', async (t) => {
  const cart = [];
  await t.test('adds tea', () => void cart.push({ name: 'tea' }));
  await t.test('every item has a price', () => cart.forEach((item) => t.assert.ok(item.price)));
});
`;

test('a pass, and the command under a failure, cover a test with all its steps', () => {
  const cwd = project({ 'cart.test.js': STEPS });
  assert.match(tsr(cwd, RERUN, '--reporter=spec').stdout, /tsr cart\.test\.js:3$/m);
  assert.equal(tsr(cwd, RERUN).status, 1);
  for (const step of ['adds', 'every']) assert.equal(tsr(cwd, `--skip-pattern=^${step}`).status, 0);
  assert.equal(tsr(cwd, '--failed').status, 1);
});

test('a threshold is judged on the counts that are kept with the passes, and what has none runs', () => {
  const sources = Object.fromEntries(
    [...'ab'].map((name) => [`${name}.js`, 'module.exports = () => {\n  return 1;\n};']),
  );
  const gate = ['--coverage-all', '--coverage-lines=100'];
  const cwd = passed({ ...sources, ...filesFor({ a: `require('./a.js')()`, b: `require('./b.js')()` }) });
  assertEachWayRuns(cwd, ['a', 'b'], 'without counts', ...gate);
  assert.equal(tsr(cwd, RERUN, ...gate).status, 0);
  assertEachWayRuns(cwd, [], 'with counts', ...gate);
  write(cwd, { 'a.js': `${sources['a.js']} // An edit.` });
  const spared = tsr(cwd, '--changed', ...gate);
  assert.deepEqual([spared.status, filesIn(spared.stdout)], [0, ['a.test.js', 'coverage']]);
  rmSync(join(cwd, 'b.test.js'));
  assert.equal(tsr(cwd, '--failed', ...gate).status, 1);
});

test('a run that began earlier does not overwrite the failure of one that began later', async (t) => {
  const server = createServer().listen(0, '127.0.0.1');
  t.after(() => server.close());
  await once(server, 'listening');
  const cwd = passed({
    'a.test.js': testFile({
      waits: `const { PORT } = process.env;
        if (PORT) await require('node:events').once(require('node:net').connect(PORT, '127.0.0.1'), 'close');`,
      'reaches a service': `if (process.env.OUTAGE) ${FAIL}`,
    }),
  });
  const earlier = start('tsr', [], { cwd, env: { PORT: server.address().port } });
  const [socket] = await once(server, 'connection');
  assert.equal(run('tsr', [], { cwd, env: { OUTAGE: '1' } }).status, 1);
  socket.end();
  assert.equal((await earlier.ended).status, 0);
  assert.deepEqual(testsIn(tsr(cwd, '--failed').stdout), ['reaches a service']);
});
