// A Vitest configuration, as the settings of a run.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { project, readText, run, write } from '../support/binaries.js';
import { commitAll, filesIn } from '../support/command.js';
import { readResults } from '../support/results.js';

const vitest = (cwd, args = [], options = {}) => run('tsr', ['--vitest', ...args], { cwd, ...options });

/** A file with one test, which passes if the two expressions are equal. */
const testOf = (actual = '1', expected = '1', imports = '') => `
  import { expect, inject, it } from 'vitest';
  ${imports}
  it('holds', () => expect(${actual}).toEqual(${expected}));`;

function assertPasses({ status, stdout, stderr }, files) {
  assert.equal(status, 0, stdout + stderr);
  assert.deepEqual(filesIn(stdout).sort(), files);
}

describe('the files', () => {
  const names = ['a.test.js', 'src/b.spec.tsx', '.hidden/c.test.ts', 'dist/d.test.mjs', 'test/helper.js'];
  const files = Object.fromEntries(names.map((name) => [name, testOf()]));

  it("are those of Vitest's patterns, and a word picks among them", () => {
    const cwd = project(files);
    assertPasses(vitest(cwd), ['.hidden/c.test.ts', 'a.test.js', 'dist/d.test.mjs', 'src/b.spec.tsx']);
    assertPasses(vitest(cwd, ['B.spec']), ['src/b.spec.tsx']);
    assert.equal(vitest(cwd, ['nothing']).status, 2);
  });

  it('follow the defaults of the installed version', () => {
    const cwd = project({ ...files, 'node_modules/vitest/package.json': '{ "version": "3.2.4" }' });
    const { stdout } = vitest(cwd, ['--list', '--why']);
    assert.match(stdout, /b\.spec\.tsx/);
    assert.doesNotMatch(stdout, /d\.test\.mjs/);
  });
});

it('a configuration in TypeScript gives aliases, constants and variables', () => {
  const cwd = project({
    'vite.config.ts': `
      import { defineConfig, loadEnv } from 'vite';
      export default defineConfig(({ mode }) => ({
        resolve: { alias: { '@': __dirname + '/src' } },
        define: { __TITLE__: JSON.stringify(loadEnv(mode, __dirname).VITE_TITLE), 'import.meta.env.BUILD': '"nightly"' },
      }));`,
    'vitest.config.ts': `
      import { configDefaults, mergeConfig } from 'vitest/config';
      import base from './vite.config';
      process.env.FROM_CODE = 'yes';
      console.log('a line from the configuration');
      export default async (environment: object) =>
        mergeConfig(base(environment), {
          plugins: [false, { name: 'adds', config: () => ({ test: { env: { FROM_PLUGIN: 'yes' } } }) }],
          test: { exclude: [...configDefaults.exclude, 'e2e/**'], env: { TZ: 'Asia/Tokyo' }, provide: { big: 1n } },
        });`,
    '.env': '\uFEFFVITE_SHOP=corner\r\nVITE_TITLE=plain\r\nSECRET=hidden\r\n',
    '.env.test': 'VITE_TITLE="the $VITE_SHOP shop"',
    'src/price.ts': 'export const price: number = 4;',
    'e2e/slow.test.js': 'throw new Error("excluded");',
    'a.test.js': testOf(
      `[price, __TITLE__, env.BUILD, env.SECRET, env.FROM_CODE, env.FROM_PLUGIN, new Date(0).getHours(), inject('big')]`,
      `[4, 'the corner shop', 'nightly', undefined, 'yes', 'yes', 9, 1n]`,
      `import { price } from '@/price'; const { env } = import.meta;`,
    ),
  });
  const result = vitest(cwd);
  assertPasses(result, ['a.test.js']);
  assert.match(result.stderr, /a line from the configuration/);
  assert.doesNotMatch(result.stdout, /outside the run/);
});

it('projects have their own options, and the global setups run once around them', () => {
  const setup = (name) => `
    import { appendFileSync } from 'node:fs';
    export default (project) => {
      project.provide('${name}', true);
      appendFileSync('log', 'start ${name}\\n');
      return () => appendFileSync('log', 'stop ${name}\\n');
    };`;
  const cwd = project({
    'vitest.config.mjs': `export default { test: {
      globalSetup: './db',
      env: { SHOP: 'corner' },
      projects: [
        'packages/*',
        { test: { name: 'north', include: ['north.test.js'], globalSetup: 'seed.js' } },
        { extends: false, test: { name: 'south', include: ['south.test.js'] } },
        { test: { name: 'empty', include: ['none/*'] } },
      ],
    } };`,
    'db.ts': setup('db'),
    'seed.js': setup('seed'),
    'north.test.js': testOf(`[process.env.SHOP, inject('db'), inject('seed')]`, `['corner', true, true]`),
    'south.test.js': testOf(`[process.env.SHOP, inject('db'), inject('seed')]`, `['corner', true, undefined]`),
    'packages/api/package.json': '{ "name": "@shop/api" }',
    'packages/api/vitest.config.js': `export default { test: { include: ['spec/*.js'] } };`,
    'packages/api/spec/api.js': testOf(),
  });
  const { status, stdout, stderr } = vitest(cwd);
  assert.equal(status, 0, stdout + stderr);
  assert.deepEqual(
    readResults(stdout)
      .files.map((file) => `${file.project} ${file.name}`)
      .sort(),
    ['@shop/api packages/api/spec/api.js', 'north north.test.js', 'south south.test.js'],
  );
  assert.equal(readText(cwd, 'log'), 'start db\nstart seed\nstop seed\nstop db\n');
  assertPasses(vitest(cwd, ['--project=south']), ['south.test.js']);
});

it('each package of a monorepo runs by its own configuration', () => {
  const cwd = project({
    'package.json': '{ "workspaces": ["packages/*"] }',
    'packages/a/package.json': '{ "name": "a", "tsr": { "vitest": true } }',
    'packages/a/vitest.config.js': `export default { test: { env: { NAME: 'a' } } };`,
    'packages/a/a.spec.js': testOf('process.env.NAME', `'a'`),
    'packages/b/package.json': '{ "name": "b" }',
    'packages/b/b.test.js': `require('node:test').test('holds', () => {});`,
  });
  assertPasses(run('tsr', ['--workspaces'], { cwd }), ['packages/a/a.spec.js', 'packages/b/b.test.js']);
});

it('all that cannot be honoured is refused in one list, before any test', () => {
  const cwd = project({
    'vitest.config.js': `
      import react from '@vitejs/plugin-react';
      export default {
        plugins: [
          react({ babel: { plugins: ['macros'] } }),
          { name: 'vite:vue', transform() {} },
          { name: 'for-builds', apply: 'build', transform() {} },
        ],
        test: { browser: { enabled: true }, typecheck: { enabled: false }, environment: 'edge-runtime', pool: 'threads', retrys: 2 },
      };`,
    'a.test.js': testOf(),
  });
  const { status, stdout, stderr } = vitest(cwd);
  assert.deepEqual({ status, stdout }, { status: 2, stdout: '' });
  assert.deepEqual(stderr.match(/(?<=^ {2}- ).*/gm), [
    'the option babel.plugins of the plugin @vitejs/plugin-react',
    'the plugin vite:vue (tsr does not run its transform)',
    'test.browser',
    'test.environment: "edge-runtime"',
    'test.retrys (tsr does not know this option)',
  ]);
  write(cwd, { 'vitest.config.js': '\nthrow new Error("no token");' });
  assert.match(vitest(cwd).stderr, /^tsr: cannot read vitest\.config\.js: no token \(vitest\.config\.js:2:\d+\)\n$/);
});

it('coverage is judged by the thresholds of the configuration', () => {
  const cwd = project({
    'vitest.config.js': `export default { test: { coverage: { include: ['src/**'], thresholds: { functions: 60 } } } };`,
    'src/used.ts': 'export function used(): number {\n  return 1;\n}\n',
    'src/unused.ts': 'export const unused = () => 2;\n',
    'a.test.js': testOf('used()', '1', `import { used } from './src/used';`),
  });
  assert.equal(vitest(cwd).status, 0);
  const { status, stdout } = vitest(cwd, ['--coverage', '--reporter=lcov']);
  assert.equal(status, 1);
  assert.deepEqual(stdout.match(/^(?:SF|FNH):.*/gm), ['SF:src/unused.ts', 'FNH:0', 'SF:src/used.ts', 'FNH:1']);
});

it('--changed follows aliases, setup files and the files of mocks', () => {
  const cwd = project({
    '.gitignore': 'node_modules',
    'vitest.config.js': `export default { resolve: { alias: { '@': '/src' } }, test: { setupFiles: './setup.js' } };`,
    'setup.js': '',
    'src/price.js': 'export const price = 4;',
    'src/tax.js': 'export const tax = 1;',
    'src/__mocks__/tax.js': 'export const tax = 0;',
    'price.test.js': testOf('price', '4', `import { price } from '@/price';`),
    'tax.test.js': testOf('tax', '0', `import { vi } from 'vitest'; import { tax } from '@/tax'; vi.mock('@/tax');`),
  });
  commitAll(cwd);
  const afterEditOf = (path) => {
    const text = readText(cwd, path);
    write(cwd, { [path]: `${text}\n// edited` });
    const { stdout } = vitest(cwd, ['--changed']);
    write(cwd, { [path]: text });
    return filesIn(stdout).sort();
  };
  assert.deepEqual(afterEditOf('src/__mocks__/tax.js'), ['tax.test.js']);
  assert.ok(afterEditOf('src/price.js').includes('price.test.js'));
  for (const path of ['setup.js', 'vitest.config.js'])
    assert.deepEqual(afterEditOf(path), ['price.test.js', 'tax.test.js']);
});

it('the report names the flag: to a file that needs it, and in the command under a failure', () => {
  const cwd = project({ 'a.test.mjs': testOf('1', '2') });
  assert.match(
    run('tsr', ['--reporter=spec'], { cwd }).stdout,
    /a\.test\.mjs is written for Vitest; run tsr with --vitest/,
  );
  assert.match(vitest(cwd, ['--reporter=spec']).stdout, /^ +tsr --vitest a\.test\.mjs:4$/m);
});
