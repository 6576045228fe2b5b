// The packages of a monorepo are those that the real npm, Yarn and pnpm list.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { environment, node, project, root, write } from '../support/binaries.js';
import { filesIn, testFile, tsr } from '../support/command.js';
import { source } from '../support/source.js';

const { listPackages, relativePath } = source('select/workspaces/listing.ts', 'common/paths.ts');

const FOLDERS = `p/a p/a/inner p/a/test/fixture p/a/node_modules/x p/.hidden p/old-x p/old-y p/old-y/deep
  p/bower_components/b vendor/linked n/one/kid`.split(/\s+/);
const PATTERNS = [
  ['p/*', '!p/old-*', 'p/old-y', './n/*/'],
  ['!p/old-y', 'p/**', '!**/test/**'],
];

/** Each package has its folder as its description, since npm lists packages by name. */
const manifestOf = (folder, rest) =>
  JSON.stringify({ name: folder.replace(/\W/g, '-'), version: '1.0.0', description: folder, ...rest });

function monorepo() {
  const cwd = project({
    ...Object.fromEntries(FOLDERS.map((folder) => [`${folder}/package.json`, manifestOf(folder)])),
    'n/one/package.json': manifestOf('n/one', { private: true, workspaces: ['kid'] }),
    'p/yaml/package.yaml': 'name: yaml\n',
  });
  symlinkSync(join(cwd, 'vendor/linked'), join(cwd, 'p/link'), 'junction');
  return cwd;
}

const OFFLINE = { YARN_ENABLE_NETWORK: '0', YARN_ENABLE_TELEMETRY: '0', npm_config_update_notifier: 'false' };

function output(cwd, program, ...args) {
  const { status, stdout, stderr } = node([join(root, 'node_modules', program), ...args], { cwd, env: OFFLINE });
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

const MANAGERS = {
  npm: {
    files: () => ({}),
    list(cwd) {
      const json = execSync('npm pkg get description --workspaces --json', { cwd, env: environment(OFFLINE) });
      return Object.values(JSON.parse(json)).map((folder) => (folder === 'vendor/linked' ? 'p/link' : folder));
    },
  },
  'Yarn 1': {
    files: () => ({ 'yarn.lock': '# yarn lockfile v1\n' }),
    list: (cwd) =>
      Object.values(JSON.parse(output(cwd, 'yarn/bin/yarn.js', '-s', 'workspaces', 'info'))).map(
        ({ location }) => location,
      ),
  },
  'Yarn 4': {
    files: () => ({ 'yarn.lock': '', '.yarnrc.yml': '' }),
    list: (cwd) =>
      output(cwd, '@yarnpkg/cli-dist/bin/yarn.js', 'workspaces', 'list', '--json')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).location),
  },
  pnpm: {
    files: (packages) => ({ 'pnpm-workspace.yaml': JSON.stringify({ packages }) }),
    list: (cwd) =>
      JSON.parse(output(cwd, 'pnpm/bin/pnpm.cjs', 'ls', '-r', '--depth=-1', '--json')).map(({ path }) =>
        relativePath(cwd, path),
      ),
  },
};

for (const [name, { files, list }] of Object.entries(MANAGERS)) {
  test(`the packages are those that ${name} lists`, () => {
    const cwd = monorepo();
    for (const workspaces of PATTERNS) {
      write(cwd, { 'package.json': JSON.stringify({ name: 'root', private: true, workspaces }), ...files(workspaces) });
      const theirs = list(cwd).filter((folder) => folder !== '' && folder !== '.');
      assert.ok(theirs.includes('p/link'));
      assert.deepEqual(
        listPackages(cwd)
          .map((folder) => relativePath(cwd, folder))
          .sort(),
        theirs.sort(),
      );
    }
  });
}

test('a linked package runs once, by any of its names, with its own binaries on the PATH', () => {
  const check = "t.assert.equal(String(require('node:child_process').execSync('print-name')), 'labels\\n')";
  const cwd = project({
    'package.json': JSON.stringify({ workspaces: ['p/*'] }),
    'p/untested/package.json': JSON.stringify({ scripts: { test: 'mocha' } }),
    'p/empty/package.json': JSON.stringify({ scripts: { test: 'echo "Error: no test specified" && exit 1' } }),
    'vendor/labels/package.json': JSON.stringify({ name: 'labels' }),
    'vendor/labels/node_modules/.bin/print-name': '#!/bin/sh\necho $npm_package_name\n',
    'vendor/labels/a.test.js': testFile({ check }),
  });
  chmodSync(join(cwd, 'vendor/labels/node_modules/.bin/print-name'), 0o755);
  symlinkSync('../vendor/labels', join(cwd, 'p/link'));
  const outputs = [['--workspaces'], ['--workspace=p/link'], ['--workspaces', 'p/link/a.test.js:3']].map((args) => {
    const { status, stdout } = tsr(cwd, ...args);
    assert.deepEqual([status, filesIn(stdout)], [0, ['vendor/labels/a.test.js']]);
    return stdout;
  });
  assert.match(outputs[0], /^# tsr: 1 package has a test script and no test files: p\/untested$/m);
});
