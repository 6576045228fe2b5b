import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project, write } from '../support/binaries.js';
import { filesIn, tsr } from '../support/command.js';
import { source } from '../support/source.js';

const { loadProject, parseCommandLine, planRun, relativePath } = source(
  'select/project.ts',
  'select/plan.ts',
  'settings/flags/parse.ts',
  'common/paths.ts',
);

test('new files start first, then the longest by their last run, or else by --timings', () => {
  const point = ([name, time], index) =>
    `ok ${index + 1} - ${name}\n  ---\n  type: file\n  duration_ms: ${time}\n  ...\n`;
  const points = Object.entries({ a: 10, b: 500, c: 90 }).map(point);
  const cwd = project({ a: '', b: '', c: '', d: '', 'run.tap': `TAP version 14\n${points.join('')}1..3\n` });
  const order = (...flags) =>
    planRun(loadProject(parseCommandLine([...'abcd', '--concurrency=2', ...flags], [], {}), cwd))
      .files.map(({ path }) => relativePath(cwd, path))
      .join('');
  assert.equal(order(), 'abcd');
  assert.equal(order('--timings=run.tap'), 'dbca');
  write(cwd, { 'node_modules/.cache/tsr/last-run.json': '{"version":1,"files":[["a",{"durationMs":200}]]}' });
  assert.equal(order(), 'bcda');
  assert.equal(order('--timings=run.tap'), 'dbac');
});

test('timings that would only order the files may be missing', () => {
  const cwd = project(Object.fromEntries([...'abc'].map((name) => [`${name}.tap`, '1..1\nok 1\n'])));
  const { status, stderr } = tsr(cwd, '?.tap', '--concurrency=2', '--timings=gone.tap');
  assert.match(stderr, /cannot read the timings in gone\.tap.*the files start without them/);
  assert.equal(status, 0);
});

test('--randomize prints a seed that gives the same order again', () => {
  const names = [...'abcdefgh'].map((name) => `${name}.tap`);
  const cwd = project(Object.fromEntries(names.map((name) => [name, '1..1\nok 1\n'])));
  const order = (flag) => tsr(cwd, '*.tap', '--concurrency=1', flag).stdout;
  const first = order('--randomize');
  assert.deepEqual(filesIn(order(`--seed=${/^# tsr: .*seed (\d+)/m.exec(first)[1]}`)), filesIn(first));
  const seeded = filesIn(order('--seed=1'));
  assert.notDeepEqual(seeded, names);
  assert.deepEqual(seeded.toSorted(), names);
});

test('a rerun of some files still knows all test files, so that coverage takes none for a source', () => {
  const cwd = project({ 'checks/a.js': '', 'checks/b.js': '' });
  const all = loadProject(parseCommandLine(['checks/*.js', '--coverage-all'], [], {}), cwd);
  const { files } = planRun(all, { isChosen: ({ path }) => path === all.files[0].path });
  const names = (paths) => paths.map((path) => relativePath(cwd, path));
  assert.deepEqual(names(files.map(({ path }) => path)), ['checks/a.js']);
  assert.deepEqual(names(files[0].subproject.testFiles), ['checks/a.js', 'checks/b.js']);
});
