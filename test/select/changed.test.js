import assert from 'node:assert/strict';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, write } from '../support/binaries.js';
import { assertRefused, commitAll, filesIn, git, testFile, tsr } from '../support/command.js';
import { source } from '../support/source.js';

const { loadProject, parseCommandLine, planRun, relativePath } = source(
  'select/plan.ts',
  'select/project.ts',
  'settings/flags/parse.ts',
  'common/paths.ts',
);

function repository(more) {
  const files = ['a', 'b', 'c'].flatMap((name) => [
    [`src/${name} é.js`, ''],
    [`${name}.test.js`, testFile(undefined, `require('./src/${name} é.js');`)],
  ]);
  const cwd = project({ ...Object.fromEntries(files), '.gitignore': '/node_modules\ndist', ...more });
  commitAll(cwd);
  return cwd;
}

/** The test files that would run, without their extensions. */
function changedIn(cwd, ref, ...flags) {
  const found = loadProject(parseCommandLine(flags, []), cwd);
  return planRun(found, { changed: ref ?? true })
    .files.map(({ path }) => relativePath(cwd, path).split('.')[0])
    .sort();
}

test('staged, unstaged, untracked and deleted files are changes', () => {
  const cwd = repository();
  write(cwd, { 'src/a é.js': '1;' });
  git(cwd, 'add', '.');
  rmSync(join(cwd, 'src/b é.js'));
  write(cwd, { 'new.test.js': '' });
  assert.deepEqual(changedIn(cwd), ['a', 'b', 'new']);
});

test('a ref adds what this branch has committed, and not what the ref has gained since', () => {
  const cwd = repository();
  git(cwd, 'branch', 'feature');
  write(cwd, { 'src/c é.js': '1;' });
  commitAll(cwd);
  git(cwd, 'checkout', 'feature');
  write(cwd, { 'src/a é.js': '1;' });
  commitAll(cwd);
  assert.deepEqual([changedIn(cwd), changedIn(cwd, 'main')], [[], ['a']]);
});

test('a file that reads others runs on any change, also to a module or a test that is imported elsewhere', () => {
  const cwd = repository({ 'reads.test.js': `require('node:fs');` });
  assert.deepEqual(changedIn(cwd), []);
  write(cwd, { 'src/a é.js': '1;', 'b.test.js': '' });
  assert.deepEqual(changedIn(cwd), ['a', 'b', 'reads']);
});

test("a test of a build's output runs on any change to the source, and when the output is newer than the commit", () => {
  const cwd = repository({
    'dist/data.json': '1',
    'dist/other.txt': '',
    'built.test.js': `require('./dist/data.json');`,
    'reads.test.js': `require('node:fs');`,
  });
  assert.deepEqual(changedIn(cwd), []);
  write(cwd, { 'src/a é.js': '1;' });
  assert.deepEqual(changedIn(cwd), ['a', 'built', 'reads']);
  git(cwd, 'checkout', '.');
  write(cwd, { 'dist/other.txt': '2' });
  assert.deepEqual(changedIn(cwd), ['reads']);
  write(cwd, { 'dist/data.json': '2' });
  assert.deepEqual(changedIn(cwd), ['built', 'reads']);
  git(cwd, 'commit', '--allow-empty', '--message=Later');
  rmSync(join(cwd, 'dist'), { recursive: true });
  assert.deepEqual(changedIn(cwd), ['built', 'reads']);
});

test('what a generator writes to a hidden folder in node_modules is the output of a build', () => {
  const cwd = repository({
    'node_modules/.client/index.js': '',
    'node_modules/.pnpm/plain/index.js': '',
    'generated.test.js': `require('.client');`,
    'installed.test.js': `require('./node_modules/.pnpm/plain');`,
  });
  write(cwd, { 'schema.txt': '' });
  assert.deepEqual(changedIn(cwd), ['generated']);
});

test('a file that git was told not to compare is judged by its time', () => {
  const cwd = repository();
  git(cwd, 'update-index', '--assume-unchanged', 'src/a é.js');
  write(cwd, { 'src/a é.js': '1;' });
  assert.deepEqual(changedIn(cwd), ['a']);
});

test('tracked files below node_modules are sources, and untracked ones are installed', () => {
  const cwd = repository({
    'lib/node_modules/core/index.js': '',
    'lib/core.test.js': `require('core');`,
    'reads.test.js': `require('node:fs');`,
  });
  mkdirSync(join(cwd, 'src/node_modules'));
  git(cwd, 'commit', '--allow-empty', '--message=Later');
  write(cwd, { 'src/node_modules/other/index.js': '' });
  assert.deepEqual(changedIn(cwd), []);
  write(cwd, { 'lib/node_modules/core/index.js': '1;' });
  assert.deepEqual(changedIn(cwd), ['lib/core', 'reads']);
});

test('changes are followed across the packages of a workspace, each with its own settings', () => {
  const cwd = project({
    '.gitignore': 'node_modules',
    'package.json': '{ "workspaces": ["*"] }',
    'app/package.json': '{ "tsr": { "conditions": "source" } }',
    'app/app.test.js': `require('lib');`,
    'lib/package.json': '{ "name": "lib", "exports": { "source": "./src.js", "default": "./old.js" } }',
    'lib/lib.test.js': '',
    'tool/package.json': '{ "tsr": { "require": "./setup.js" } }',
    'tool/tool.test.js': `require('lib');`,
    ...Object.fromEntries(['lib/src.js', 'lib/old.js', 'tool/setup.js'].map((name) => [name, ''])),
  });
  symlinkSync(join(cwd, 'lib'), join(cwd, 'node_modules/lib'), 'junction');
  commitAll(cwd);
  write(cwd, { 'lib/src.js': '1;' });
  assert.deepEqual(changedIn(cwd, undefined, '--workspaces'), ['app/app']);
  write(cwd, { 'lib/src.js': '', 'tool/setup.js': '1;' });
  assert.deepEqual(changedIn(cwd, undefined, '--workspaces'), ['tool/tool']);
});

test('tsr --changed passes with the reason when nothing is affected, and otherwise runs what is', () => {
  const cwd = repository();
  const clean = tsr(cwd, '--changed');
  assert.equal(clean.status, 0);
  assert.match(clean.stdout, /^1\.\.0 # .*the changes affect no test file$/m);
  write(cwd, { 'src/b é.js': '1;' });
  assert.deepEqual(filesIn(tsr(cwd, '--changed', 'main').stdout), ['b.test.js']);
});

test('tsr --changed refuses what it cannot compare', () => {
  const cwd = repository({ 'main/a.test.js': '' });
  assertRefused(tsr(cwd, '--changed', 'mian'), /"mian" is neither a path nor a commit/);
  assertRefused(tsr(cwd, '--changed', 'main'), /both a path and a git ref/);
  assertRefused(tsr(project({ 'a.test.js': '', '.git': 'gitdir: nowhere' }), '--changed'), /--changed needs git/);
});
