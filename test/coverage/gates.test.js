// --coverage-per-file and --coverage-changed.
import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, run, write } from '../support/binaries.js';
import { commit, git } from './support.js';

const SUM = 'exports.sum = () => {\n  const a = 1;\n  return a + 2;\n};\n';
const UNUSED = 'exports.unused = () => {\n  String(\n    1,\n  );\n  // A comment.\n  return 1;\n};\n';
const FILES = {
  'sum.js': SUM,
  'old.js': UNUSED,
  'a.test.js': "require('node:test')('sums', () => require('./sum.js').sum());",
  'b.test.js': "require('./old.js');",
};
const repository = (files) => commit(project({ ...FILES, ...files }));
const CHANGED = ['--coverage-changed', '--coverage-lines=100'];

function verdictOf(tap) {
  const { coverage } = JSON.parse(run('tsr-json', [], { input: tap }).stdout);
  return { ...coverage, causes: coverage.message?.split('\n') ?? [] };
}
const judge = (cwd, ...args) => verdictOf(run('tsr', args, { cwd }).stdout);

function judgeShards(cwd, ...args) {
  // The third shard is empty.
  for (const index of [1, 2, 3]) {
    const { status, stdout } = run('tsr', [...args, `--shard=${index}/3`], { cwd });
    assert.equal(status, 0);
    write(cwd, { [`${index}.tap`]: stdout });
  }
  return verdictOf(run('tsr-merge', ['1.tap', '2.tap', '3.tap'], { cwd }).stdout);
}

test('with --coverage-per-file, the files that miss are named although the total is met, also after shards', () => {
  const cwd = project(FILES);
  const causes = ['old.js: 33.33% of lines are covered (1 of 3), below the threshold of 60%'];
  assert.equal(judge(cwd, '--coverage-lines=60').ok, true);
  assert.deepEqual(judge(cwd, '--coverage-lines=60', '--coverage-per-file').causes, causes);
  assert.deepEqual(judgeShards(cwd, '--coverage-lines=60', '--coverage-per-file').causes, causes);
});

test('old gaps, comments, line endings, moved files and deleted lines do not fail --coverage-changed', () => {
  const cwd = repository({ 'before.js': `${UNUSED}// Another file.\n`, 'broken.js': 'function (', 'crlf.js': SUM });
  write(cwd, {
    'crlf.js': SUM.replaceAll('\n', '\r\n'),
    'sum.js': SUM.replace('1', '5'),
    'old.js': UNUSED.replace('A comment', 'A remark').replace('  return 1;\n', ''),
  });
  renameSync(join(cwd, 'before.js'), join(cwd, 'after.js'));
  git(cwd, 'add', '--all');
  const { status, stdout } = run('tsr', [...CHANGED, '--coverage-all', '--reporter=spec'], { cwd });
  assert.equal(status, 0, stdout);
  assert.match(stdout, /^Coverage of the lines changed since HEAD\nFile.*\n─+\nsum\.js( +100\.00){4}\n─+\n/m);
  assert.doesNotMatch(stdout, /broken/);
});

test('changed lines that did not run fail the gate, are annotated on GitHub, and survive shards', () => {
  const cwd = repository({ 'é "q".js': '1;\n', '.gitattributes': 'opaque.js -diff', 'opaque.js': '1;\n' });
  git(cwd, 'tag', 'base');
  // The user's settings for git's output change nothing.
  for (const [name, value] of [
    ['diff.mnemonicPrefix', 'true'],
    ['diff.interHunkContext', '9'],
    ['color.ui', 'always'],
  ])
    git(cwd, 'config', name, value);
  commit(cwd, { 'old.js': UNUSED.replace('    1', '    2').replace('return 1', 'return 2') });
  write(cwd, {
    'new.js': '1;\n2;\n',
    'é "q".js': '1;\r1;\n++ exports.a;\n',
    'opaque.js': '2;\n',
    'sum.js': SUM.replace('1', '5'),
  });
  const args = ['--coverage-changed', 'base', '--coverage-lines=100'];
  const { stdout: tap } = run('tsr', args, { cwd });
  const causes = [
    '11.11% of changed lines are covered (1 of 9), below the threshold of 100%',
    'new.js: changed and not covered: 1-2',
    'old.js: changed and not covered: 2 6',
    'opaque.js: changed and not covered: 1',
    'é "q".js: changed and not covered: 1-3',
  ];
  assert.deepEqual(verdictOf(tap).causes, causes);
  assert.deepEqual(judgeShards(cwd, ...args).causes, causes);
  const notes = run('tsr-github', [], { cwd, input: tap }).stdout.match(/^::warning.*/gm);
  assert.equal(notes.length, 5);
  assert.equal(notes[0], '::warning file=new.js,line=1,endLine=2,title=Not covered::Changed lines 1-2 did not run.');
  assert.match(run('tsr-lcov', [], { input: tap }).stdout, /SF:sum\.js\n[^S]*LF:3\n/);
});

test('with --changed, the gate takes its ref, and judges a new file although no test runs', () => {
  const cwd = repository();
  git(cwd, 'tag', 'base');
  const args = ['--changed=base', ...CHANGED];
  assert.match(run('tsr', args, { cwd }).stdout, /^1\.\.0 # SKIP/m);
  commit(cwd, { 'new.js': '1;\n' });
  const { status, stdout } = run('tsr', args, { cwd });
  assert.equal(status, 1);
  assert.match(stdout, /^not ok \d - coverage$/m);
  assert.equal(verdictOf(stdout).causes[1], 'new.js: changed and not covered: 1');
});

test('a changed file that cannot be measured fails the gate, which holds for each file if asked', () => {
  const cwd = repository();
  write(cwd, {
    'broken.js': 'function (',
    'old.js': UNUSED.replace('return 1', 'return 2'),
    'sum.js': SUM.replace('1', '5'),
  });
  const { causes } = judge(cwd, '--coverage-changed', '--coverage-per-file', '--coverage-lines=50');
  assert.equal(causes[0], 'old.js: 0% of changed lines are covered (0 of 1), below the threshold of 50%');
  assert.match(causes.at(-1), /^broken\.js could not be measured/);
});

test('a ref that git lacks, or a folder without git, is refused before any test runs', () => {
  for (const [cwd, flag, message] of [
    [repository(), '--coverage-changed=nowhere', /--coverage-changed: "nowhere"/],
    [project(FILES), '--coverage-changed', /--coverage-changed needs git/],
  ]) {
    const { status, stdout, stderr } = run('tsr', [flag], { cwd });
    assert.equal(status, 2);
    assert.match(stderr, message);
    assert.doesNotMatch(stdout, /sums/);
  }
});

test('sources with nothing to cover meet any threshold, also after shards of which one loads no source', () => {
  const cwd = project({ ...FILES, 'a.test.js': '', 'old.js': '// Nothing.' });
  assert.equal(judge(cwd, '--coverage-lines=100').ok, true);
  assert.equal(judgeShards(cwd, '--coverage-lines=100').ok, true);
  assert.match(judge(cwd, '--coverage-lines=100', 'a.test.js').message, /^no source file was measured/);
});

test('a project of types meets any threshold although its tests load none of them', () => {
  const cwd = project({ 'types.ts': 'export type A = 1;', 'a.test.ts': "import type { A } from './types.ts';" });
  assert.equal(judge(cwd, '--coverage-lines=100').ok, true);
  assert.match(judge(cwd, '--coverage-lines=100', '--coverage-include=elsewhere').message, /^no source file was/);
});

test('a shard with a gate has a version that readers without gates refuse', () => {
  const cwd = project(FILES);
  const { stdout } = run('tsr', ['--coverage-lines=60', '--coverage-per-file', '--shard=1/1'], { cwd });
  assert.match(stdout, /^ {2}version: 2$/m);
  assert.match(run('tsr-merge', [], { cwd, input: stdout }).stdout, /^ {2}version: 1$/m);
});

test('a changed line that did not run fails the gate, whatever statement it is in', () => {
  const text = (edit) => `exports.invoice = (order) => ({
  names: order.items.map((item) => item.name),
  currency: 'EUR'${edit},
});
exports.pick = (n) =>
  n > 0
    ? 'more'
    : 'less'${edit};
function unused(
  first,
  second = 'x'${edit},
) {
  if (first) {
    // Never${edit}
    return second;
  }
}
`;
  const cwd = repository({ 'cart.js': text(''), 'b.test.js': "require('./cart.js').pick(1);" });
  write(cwd, { 'cart.js': text(" + '!'") });
  const { causes } = judge(cwd, ...CHANGED);
  assert.equal(causes[1], 'cart.js: changed and not covered: 3 8 11');
});

test('a changed file that no test loads fails the gate, whatever it is called', () => {
  const sources = ['app/.server/db.js', 'bin/cli', 'database.config.js', 'src/db.config.js', 'src/openapi.spec.js'];
  const others = ['.eslintrc.js', 'eslint.config.js', 'LICENSE', 'tests/helper.js'];
  const cwd = repository();
  write(cwd, Object.fromEntries([...sources, ...others].map((name) => [name, 'String(1);\n'])));
  write(cwd, { 'bin/cli': '#!/usr/bin/env node\nString(1);\n', 'src/cart.spec.js': "it('adds', () => {});\n" });
  const missed = judge(cwd, ...CHANGED).causes.slice(1);
  assert.deepEqual(
    missed.map((cause) => cause.split(':')[0]),
    sources,
  );
});

test("a glob to include that matches no file fails a gate, except in Node's spelling", () => {
  const cwd = repository();
  const statusOf = (...args) => run('tsr', args, { cwd }).status;
  assert.equal(statusOf(...CHANGED, '--coverage-include=lib/**'), 1);
  assert.equal(statusOf('--coverage-lines=90', '--coverage-include=sum.js', '--coverage-include=lib/**'), 1);
  assert.equal(statusOf('--coverage-lines=90', '--test-coverage-include=sum.js', '--test-coverage-include=lib/**'), 0);
});

test('counts that a process could not write fail the gate', () => {
  const starts = `require('node:child_process').execSync("trap '' XFSZ; ulimit -f 0; exec node old.js");`;
  const { causes } = judge(project({ ...FILES, 'b.test.js': starts }), '--coverage-lines=90');
  assert.match(causes.join(), /^b\.test\.js could not be measured: a process could not write its counts/);
});
