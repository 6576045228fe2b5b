// The folder that the test opens: several projects side by side, and a home with a version manager.
import { copyFileSync, cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { root, write } from '../../test/support/binaries.js';

export function createWorkspace(home) {
  const folder = join(home, 'work');
  cpSync(join(root, 'fixtures', 'editor'), folder, { recursive: true });
  for (const project of ['shop', 'mono', 'vite']) {
    mkdirSync(join(folder, project, 'node_modules'));
    symlinkSync(root, join(folder, project, 'node_modules', 'tsr-tap'));
  }
  for (const name of ['vite', 'vitest'])
    symlinkSync(join(root, 'node_modules', name), join(folder, 'vite', 'node_modules', name));
  write(folder, {
    // What the releases before the extension answer.
    'old/node_modules/tsr-tap/bin/tsr.cjs': `console.error('tsr: unknown flag --list-files; did you mean --list?');
      process.exitCode = 2;`,
    'shop/.nvmrc': 'managed\n',
  });

  // As with nvm, only a function of the shell knows where the project's Node is.
  const managed = join(home, 'versions', 'managed');
  mkdirSync(managed, { recursive: true });
  copyFileSync(process.execPath, join(managed, 'node'));
  write(home, {
    '.bash_profile': `echo 'Welcome back'
      PATH="${join(process.execPath, '..')}:$PATH"
      nvm() { [ -f .nvmrc ] && PATH="$HOME/versions/$(cat .nvmrc):$PATH"; }`,
  });
  return folder;
}
