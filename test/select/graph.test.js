import assert from 'node:assert/strict';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, readText, write } from '../support/binaries.js';
import { source } from '../support/source.js';

const { effectOf, findTestFiles, ImportGraph, projectOf, Reach, relativePath } = source(
  'select/find.ts',
  'select/project.ts',
  'select/inputs/inputs.ts',
  'select/graph/graph.ts',
  'select/graph/reach.ts',
  'common/paths.ts',
);

/** Test files are named without their extensions. `importing(path)` gives those that depend on the path. */
function graphOf(cwd, given) {
  const options = { cwd, requires: [], imports: [], nodeArgs: [], env: {}, ...given };
  const found = projectOf({}, options, findTestFiles({ cwd }));
  const tests = [...new ImportGraph(found).dependenciesOf(found.files, found)];
  const those = (fits) => tests.filter(([, each]) => fits(each)).map(([path]) => relativePath(cwd, path).split('.')[0]);
  return {
    importing: (path) => those((imports) => effectOf([{ path: join(cwd, path), kind: 'modified' }])({ imports })),
    open: those(({ reach }) => reach !== Reach.closed),
    closed: those(({ reach }) => reach === Reach.closed),
  };
}

/** A project with a test file for each text. */
const projectWith = (texts, extension, more) =>
  project({ ...Object.fromEntries(texts.map((text, index) => [`${index}.test.${extension}`, text])), ...more });

const CREATE = `import { createRequire } from 'node:module';`;

test('a change affects the files that import it, in any way, and no others', () => {
  const ways = {
    imported: ['mjs', `import './src/first.mjs';`, 'src/second.mjs'],
    required: ['js', `require('./src/folder');`, 'src/folder/index.js'],
    member: ['js', `module.require('./src/member');`, 'src/member.js'],
    renamed: ['js', `const load = require; load('./src/renamed');`, 'src/renamed.js'],
    dynamic: ['js', 'import(`./src/late.js?again`);', 'src/late.js'],
    created: ['mjs', `${CREATE} const load = createRequire(import.meta.url); load('./src/made');`, 'src/made.js'],
    json: ['mjs', `import data from './data.json' with { type: 'json' };`, 'data.json'],
    typed: ['ts', `import { a } from './src/typed.js'; import type { B } from './src/late.js';`, 'src/typed.ts'],
    aliased: ['ts', `import x = require('@app/aliased');`, 'src/aliased.ts'],
    jsx: ['tsx', 'export default <p />;', 'src/view/jsx-runtime.ts'],
    internal: ['mjs', `import '#internal/db';`, 'src/internal/db.ts'],
    own: ['js', `require('app/own');`, 'src/own.js'],
    linked: ['js', `require('sibling');`, 'packages/sibling/main.js'],
    installed: ['js', `require('pure');`, 'node_modules/pure/node_modules/inner/index.js'],
    mocked: ['js', `t.mock.module('./src/mocked.js');`, 'src/mocked.js'],
    snapshot: ['js', `// require('./src/late.js')`, 'snapshot.test.js.snapshot'],
  };
  const cwd = project({
    ...Object.fromEntries(Object.values(ways).map(([, , target]) => [target, ''])),
    ...Object.fromEntries(Object.entries(ways).map(([name, [type, text]]) => [`${name}.test.${type}`, text])),
    'package.json': JSON.stringify({
      name: 'app',
      exports: { './own': { browser: './src/unused.js', require: './src/own.js' } },
      imports: { '#internal/*': './src/internal/*.js' },
    }),
    'tsconfig.json': '{ "extends": "./config/base.json", "compilerOptions": { "paths": { "@app/*": ["./src/*"] } } }',
    'config/base.json': '{ "compilerOptions": { "jsx": "react-jsx", "jsxImportSource": "@app/view" } }',
    'packages/sibling/package.json': '{ "main": "main.js" }',
    'node_modules/pure/index.js': `require('inner');`,
    'src/first.mjs': `export * from './second.mjs';`,
    'src/second.mjs': `import './first.mjs';`,
    'src/unused.js': '',
  });
  symlinkSync(join(cwd, 'packages/sibling'), join(cwd, 'node_modules/sibling'), 'junction');
  const { importing, open } = graphOf(cwd);
  assert.deepEqual(open, []);
  for (const [name, [, , target]] of Object.entries(ways)) assert.deepEqual(importing(target), [name]);
  assert.deepEqual(importing('src/unused.js'), []);
  assert.deepEqual(importing('src/folder.js'), ['required']);
  assert.deepEqual(importing('src/folder/package.json'), ['required']);
  assert.deepEqual(importing('packages/sibling/package.json'), ['linked']);
  for (const path of ['package.json', 'tsconfig.json', 'config/base.json', 'package-lock.json', 'patches/a.patch'])
    assert.equal(importing(path).length, Object.keys(ways).length, path);
});

test('whatever is not understood leaves a file open', () => {
  const texts = [
    'const = ;',
    `require('./gone.js');`,
    `require('./style.css');`,
    `require('reads');`,
    `require('#fs');`,
    ...['fs', 'node:fs/promises', 'child_process', 'vm', 'v8', 'node:sqlite', 'node:new'].map(
      (id) => `import '${id}';`,
    ),
    `import 'data:text/javascript,';`,
    'require(name);',
    'import(name);',
    'mock.module(name);',
    `['./lib.js'].map(require);`,
    `require.call(null, './lib.js');`,
    'module.exports = { require };',
    'use(module);',
    'var require; require(name);',
    '{ const require = 1; } require(name);',
    `require.main.require('./lib.js');`,
    `require.resolve('./lib.js', { paths });`,
    'Object.values(require.cache);',
    `module.constructor._load('fs');`,
    `arguments[1]('fs');`,
    `eval('require');`,
    `(0, eval)('1');`,
    `new Function('return import("fs")');`,
    'Object.getPrototypeOf(async () => {}).constructor;',
    `process.getBuiltinModule('fs');`,
    `process.binding('fs');`,
    'process.loadEnvFile();',
    'process[name];',
    'const { binding } = process;',
    'const { env, ...rest } = process;',
    'const own = globalThis.process ?? {}; own.dlopen();',
    'globalThis[name];',
    `import { binding } from 'node:process';`,
    `export { default } from 'node:process';`,
    `import { register } from 'node:module';`,
    `import('node:module').then(use);`,
    `${CREATE} createRequire(elsewhere)('./lib.js');`,
    `${CREATE} export const load = createRequire(import.meta.url);`,
    `${CREATE} const load = createRequire(import.meta.url); export { load };`,
    'use(import.meta);',
    'import.meta.resolve(name);',
    `import { run } from 'node:test';`,
    `const runner = require('node:test'); runner.run();`,
    `t.assert.fileSnapshot(1, name);`,
  ];
  const cwd = projectWith(texts, 'js', {
    'package.json': '{ "imports": { "#fs": { "node": "fs", "default": "./lib.js" } } }',
    'lib.js': '',
    'style.css': '',
    'node_modules/reads/index.js': `require('./walk');`,
    'node_modules/reads/walk.js': `require('fs');`,
  });
  assert.deepEqual(
    graphOf(cwd).closed.map((index) => texts[index]),
    [],
  );
});

test('ordinary code is understood', () => {
  const texts = [
    `import test, { mock, describe } from 'node:test'; import assert from 'node:assert/strict'; use(test.skip, test);`,
    `import { join } from 'path'; import 'node:http'; import 'tsr-tap'; join(import.meta.dirname, process.cwd());`,
    `import process from 'node:process'; import { env } from 'process'; process.stdout.write(env.NAME);`,
    'const { env, platform } = process; globalThis.cache ??= new Map(); globalThis.process?.env.DEBUG;',
    `if (require.main === module && !module.parent) module.exports = typeof require;`,
    `delete require.cache[require.resolve('./lib.js')];`,
    `t.mock.method(globalThis, 'fetch'); t.mock.method(process, 'exit');`,
    'export function process(order) { return [order].map(process); }',
    'list.map(({ module }, global) => use(module, global)); function all() { return arguments; }',
    'value instanceof Function; Function.prototype.call; new this.constructor();',
    '\ufeff#!/usr/bin/env node\r\nexport {};\r\n',
  ];
  assert.deepEqual(
    graphOf(projectWith(texts, 'js', { 'lib.js': '' })).open.map((index) => texts[index]),
    [],
  );
});

test("what the flags load affects every file, wherever Node's flags are given", () => {
  const cwd = project({
    'package.json': '{ "imports": { "#rate": { "dev": "./dev.js", "default": "./rate.js" } } }',
    'a.test.js': `require('#rate');`,
    'setup.js': `require('./db.js');`,
    'reads.js': `require('fs');`,
    '.env': 'NODE_OPTIONS="-r ./setup.js -C dev"',
    ...Object.fromEntries(['db.js', 'dev.js', 'rate.js'].map((name) => [name, ''])),
  });
  const named = (options) => {
    const { importing, open } = graphOf(cwd, options);
    return open.length > 0 ? 'open' : ['db.js', 'dev.js', '.env'].filter((path) => importing(path).length > 0).join();
  };
  assert.equal(named({}), '');
  assert.equal(named({ imports: ['./setup.js', 'tsx'] }), 'db.js');
  assert.equal(named({ globalSetup: 'setup.js', nodeArgs: ['--conditions=dev', '--no-warnings'] }), 'db.js,dev.js');
  assert.equal(named({ env: { NODE_OPTIONS: '--import "./setup.js" --conditions dev' } }), 'db.js,dev.js');
  assert.equal(named({ nodeArgs: ['--env-file=.env'] }), 'db.js,dev.js,.env');
  for (const options of [
    { requires: ['./reads.js'] },
    { globalSetup: 'reads.js' },
    { nodeArgs: ['--loader=./db.js'] },
    { env: { NODE_OPTIONS: '--preserve-symlinks' } },
    { exec: ['perl'] },
  ])
    assert.equal(named(options), 'open', JSON.stringify(options));
});

test('what is kept of a module between runs is used while its text stays, and is dropped when damaged', () => {
  const cache = 'node_modules/.cache/tsr/scans.json';
  const cwd = project({ 'a.test.js': `require('./one.js');`, 'one.js': '', 'two.js': '', 'six.js': '' });
  graphOf(cwd);
  write(cwd, { [cache]: readText(cwd, cache).replace('./one.js', './six.js') });
  assert.deepEqual(graphOf(cwd).importing('six.js'), ['a']);
  write(cwd, { 'a.test.js': `require('./two.js');` });
  assert.deepEqual(graphOf(cwd).importing('two.js'), ['a']);
  for (const text of ['[["a', '3', '[1]']) {
    write(cwd, { [cache]: text });
    assert.deepEqual(graphOf(cwd).importing('two.js'), ['a']);
  }
});

test('a deleted file affects the importer that now finds another', () => {
  const cwd = project({ 'a.test.js': `require('./lib');`, 'lib.js': '', 'lib/index.js': '' });
  rmSync(join(cwd, 'lib.js'));
  assert.deepEqual(graphOf(cwd).importing('lib.js'), ['a']);
});

test('files that share a process depend on what the others load', () => {
  const cwd = project({ 'a.test.js': `require('./lib.js');`, 'b.test.js': '', 'lib.js': '' });
  assert.deepEqual(graphOf(cwd, { isolation: 'none' }).importing('lib.js'), ['a', 'b']);
});
