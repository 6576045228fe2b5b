import assert from 'node:assert/strict';
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { project, write } from '../support/binaries.js';
import { commitAll } from '../support/command.js';
import { source } from '../support/source.js';

const { DiskWatcher, relativePath } = source('runner/watch/disk-watcher.ts', 'common/paths.ts');

/** `changes(last)` collects until it has heard of the path `last`, and gives the changes of files as text. */
function watch(t, folder, root) {
  const watcher = new DiskWatcher(join(folder, root), () => {});
  t.after(() => watcher.close());
  async function changes(last) {
    const heard = [];
    while (!heard.some((change) => change.endsWith(last))) {
      await pause(10);
      heard.push(...watcher.take().map(({ kind, path }) => `${kind} ${relativePath(folder, path)}`));
    }
    return heard.filter((change) => /\.\w+$/.test(change)).sort();
  }
  return { watcher, changes };
}

const options = { timeout: 60_000 };

test('saves, moved folders and remade folders give each file that differs, once', options, async (t) => {
  const cwd = project({ 'a.js': '', 'old/deep/b.js': '', 'build/c.js': '' });
  const { changes } = watch(t, cwd, '.');
  write(cwd, { 'a.js~': '1', 'debug.log': '', '.hidden.js': '', 'node_modules/x/index.js': '' });
  renameSync(join(cwd, 'a.js~'), join(cwd, 'a.js'));
  assert.deepEqual(await changes('a.js'), ['modified a.js']);
  renameSync(join(cwd, 'old'), join(cwd, 'new'));
  assert.deepEqual(await changes('b.js'), ['added new/deep/b.js', 'removed old/deep/b.js']);
  for (const text of ['1', '22']) {
    rmSync(join(cwd, 'build'), { recursive: true });
    write(cwd, { 'build/c.js': text });
    assert.deepEqual(await changes('c.js'), ['modified build/c.js']);
  }
  write(cwd, { 'new/deep/b.js': '1', 'build/c.js': '' });
  assert.deepEqual(await changes('b.js'), ['modified build/c.js', 'modified new/deep/b.js']);
});

test(
  'a path that is asked for need not exist, and counts as changed if a run may have missed it',
  options,
  async (t) => {
    const folder = project({ 'app/a.js': '', 'early.js': '', 'late.js': '' });
    const { watcher, changes } = watch(t, folder, 'app');
    watcher.include({ paths: [join(folder, 'early.js'), join(folder, 'lib/dist/new.js')] }, Date.now() + 60_000);
    watcher.include({ paths: [join(folder, 'late.js')] }, 0);
    assert.deepEqual(await changes('late.js'), ['added late.js']);
    write(folder, { 'lib/dist/other.js': '', 'lib/dist/new.js': '' });
    assert.deepEqual(await changes('new.js'), ['added lib/dist/new.js']);
    watcher.include({ paths: [join(folder, 'app/built/b.js')] }, 0);
    write(folder, { 'app/built/b.js': '', 'app/unasked.js': '' });
    for (const path of ['app/built', 'app/unasked.js']) rmSync(join(folder, path), { recursive: true });
    assert.deepEqual(await changes('b.js'), ['transient app/built/b.js']);
  },
);

test('hidden folders and node_modules are watched where git tracks files in them', options, async (t) => {
  const cwd = project({ '.gitignore': '/node_modules', '.config/a.js': '', 'lib/node_modules/b/b.js': '' });
  commitAll(cwd);
  const { changes } = watch(t, cwd, '.');
  write(cwd, { '.cache/x.js': '', '.config/new.js': '', 'lib/node_modules/b/b.js': '1' });
  assert.deepEqual(await changes('b.js'), ['added .config/new.js', 'modified lib/node_modules/b/b.js']);
});
