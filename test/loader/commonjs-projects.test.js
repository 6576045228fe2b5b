// A project with no `type` whose tsconfig compiles to CommonJS. tsx.test.js has its styles of import.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/binaries.js';
import { assertPassed, tsr } from './support.js';

const HEAD = `import test from 'node:test'; import assert from 'node:assert/strict';`;
const CONFIG = { 'tsconfig.json': '{ "compilerOptions": { "module": "Node16" } }' };
const FORMAT = `(typeof module === 'undefined' ? 'module' : 'commonjs')`;

const esmPackage = (name, exports, files) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ type: 'module', exports }),
  ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
});

test('a file stays an ES module only if it, or what it imports, needs that', () => {
  const starts = {
    'awaits: module': 'await 0;',
    'meta: module': 'void import.meta.url;',
    'own dirname: module': `const __dirname = '.';`,
    'leads to await: module': `import './src/middle';`,
    'leads to JavaScript that awaits: module': `import './src/awaits.mjs';`,
    'package that awaits: module': `import 'waiting';`,
    'package only for import: module': `import 'import-only';`,
    'await in a function: commonjs': `import './src/later';`,
    'import in a string: commonjs': 'globalThis.sample = `\nimport "data:text/javascript,";`;',
    'imports meta: commonjs': `import { resolved } from './src/meta'; assert.match(resolved, /^file:.*nothing$/);`,
    'imports a cycle with meta: commonjs': `import './src/cycle-meta';`,
  };
  const tests = Object.entries(starts).map(([name, start], index) => [
    `${index}.test.ts`,
    `${HEAD} ${start} test('${name.split(':')[0]}: ' + ${FORMAT}, () => {});`,
  ]);
  const cwd = project({
    ...CONFIG,
    ...Object.fromEntries(tests),
    'src/middle.ts': `export * from './awaits';`,
    'src/awaits.ts': 'export const one = await 1;',
    'src/awaits.mjs': 'await 1;',
    'src/later.ts': 'export async function later() { await 1; }',
    'src/meta.ts': `export const resolved = import.meta.resolve('./nothing');`,
    'src/cycle-meta.ts': `import './cycle-plain'; export const url = import.meta.url;`,
    'src/cycle-plain.ts': `import './cycle-meta';`,
    ...esmPackage('waiting', './index.js', { 'index.js': `export * from './inner.js';`, 'inner.js': 'await 1;' }),
    ...esmPackage('import-only', { import: './index.js' }, { 'index.js': '' }),
  });
  assertPassed(tsr(cwd), Object.keys(starts));
});

test('an ES module shares the instances of CommonJS files, and a query gives a new one', () => {
  const cwd = project({
    ...CONFIG,
    ...esmPackage('modern', './index.js', { 'index.js': 'export const modern = 1;' }),
    'state.ts': 'export const state = {}; export interface State {}',
    'index.ts': `export { state, State } from './state'; export * from 'modern'; export * from 'node:test';`,
    'a.test.ts': `import assert from 'node:assert/strict';
      import { modern, state, test } from './index';
      const [same, fresh] = [await import('./state'), await import('./state?fresh')];
      test('instances', () => assert.deepEqual([same.state === state, fresh.state === state, modern], [true, false, 1]));`,
  });
  assertPassed(tsr(cwd), ['instances']);
});

test('a mock gives compiled files both its default and its named exports', () => {
  const cwd = project({
    ...CONFIG,
    'dependency.ts': `export default () => 'real'; export const name = 'real';`,
    'user.ts': `import make, { name } from './dependency'; export default [make(), name];`,
    'a.test.ts': `${HEAD} test('mocked', async (t) => {
      t.mock.module('./dependency', { defaultExport: () => 'made', namedExports: { name: 'mock' } });
      assert.deepEqual((await import('./user')).default, ['made', 'mock']);
      assert.equal((await import('./dependency')).default(), 'made');
    });`,
  });
  assertPassed(tsr(cwd), ['mocked']);
});

test('a package of the workspace may have only its TypeScript', () => {
  const checks = `import main from 'shared'; import part from 'shared/part'; assert.deepEqual([main, part], [1, 2]);`;
  const cwd = project({
    ...CONFIG,
    'node_modules/shared/package.json': '{ "main": "src/main.js" }',
    'node_modules/shared/src/main.ts': 'export default 1 as number;',
    'node_modules/shared/part/index.ts': 'export default 2 as number;',
    'a.test.ts': `${HEAD} ${checks} test('required', () => {});`,
    'b.test.mts': `${HEAD} ${checks} test('imported', () => {});`,
  });
  assertPassed(tsr(cwd), ['required', 'imported']);
});

const COUNTER = {
  ...CONFIG,
  'counter.ts': `export let count: number = 0;
    let last = 0;
    export { last as before };
    export const move = (up: boolean) => (up ? count++ : (last = count--));
    export function process() { [count, last] = [7, 8]; }
    export const fail = () => [count++, new Error('here')];`,
  'index.ts': `export * from './counter'; export { count as renamed } from './counter';`,
};

test('an ES module sees assignments to the variables that a CommonJS file exports', () => {
  const checks = `${HEAD} import { before, count, move, process, renamed } from './index.ts';
    test('live', () => {
      for (const up of [true, true, false]) move(up);
      assert.deepEqual([count, before, renamed], [1, 2, 1]);
      process();
      assert.deepEqual([count, before], [7, 8]);
    });`;
  const cwd = project({ ...COUNTER, 'a.test.ts': `${checks} await 0;`, 'b.test.mjs': checks });
  assertPassed(tsr(cwd), ['live', 'live']);
});

test('a stack has the right column after an assignment to an export', () => {
  const code = `${HEAD} import { fail } from './counter';
    test('column', () => assert.match(fail()[1].stack, /counter\\.ts:6:41\\b/));`;
  assertPassed(tsr(project({ ...COUNTER, 'a.test.ts': code })), ['column']);
});

test('a hook that a test registers replaces imports, although it takes its query off before loading', () => {
  const cwd = project({
    ...CONFIG,
    'rate.ts': 'export const rate: number = 2;',
    'price.ts': `import { rate } from './rate'; export const price = 3 * rate;`,
    'early.ts': 'export {};',
    'hooks.mjs': `
      const then = (value, next) => (value.then ? value.then(next) : next(value));
      export const resolve = (specifier, context, next) =>
        then(next(specifier, context), (found) => (found.url.endsWith('.ts') ? { ...found, url: found.url + '?mocked' } : found));
      export const load = (url, context, next) =>
        url.includes('rate.ts?')
          ? { format: 'module', source: 'export const rate = 7;', shortCircuit: true }
          : next(url.replace('?mocked', ''), context);`,
    'a.test.ts': `${HEAD} import Module from 'node:module'; import './early';
      if (Module.registerHooks) Module.registerHooks(await import('./hooks.mjs'));
      else Module.register('./hooks.mjs', import.meta.url);
      test('replaced', async () => assert.equal((await import('./price')).price, 21));`,
  });
  assertPassed(tsr(cwd), ['replaced']);
});

test('a mock of an ES module may have a function as its default beside named exports', () => {
  const cwd = project({
    ...CONFIG,
    ...esmPackage('modern', './index.js', { 'index.js': `export default () => 'real'; export const name = 'real';` }),
    'user.ts': `import make, { name } from 'modern'; export const got = [make(), name];`,
    'a.test.ts': `${HEAD} test('mocked', async (t) => {
      t.mock.module('modern', { defaultExport: () => 'made', namedExports: { name: 'mock' } });
      assert.deepEqual((await import('./user')).got, ['made', 'mock']);
    });`,
  });
  assertPassed(tsr(cwd), ['mocked']);
});

test('a file has no default export unless it declares one, or is written as CommonJS', () => {
  const cwd = project({
    ...CONFIG,
    'named.ts': 'export const one = 1;',
    'both.ts': 'export const one = 1; export default 2;',
    'assigned.ts': 'export = 3;',
    'a.test.ts': `${HEAD} test('names', async () => {
      assert.deepEqual({ ...(await import('./named')) }, { one: 1 });
      assert.deepEqual({ ...(await import('./both')) }, { one: 1, default: 2 });
      assert.deepEqual({ ...(await import('./assigned')) }, { default: 3 });
    });`,
  });
  assertPassed(tsr(cwd), ['names']);
});

test('require.extensions lists TypeScript, which still loads while a library wraps the handlers', () => {
  const cwd = project({
    ...CONFIG,
    'level.ts': 'export enum Level { High = 3 }',
    'user.ts': `export { Level } from './level.js';`,
    'a.test.ts': `${HEAD} test('listed', () => {
      assert.match(require.resolve('./user', { paths: [__dirname] }), /user\\.ts$/);
      const handler = require.extensions['.ts'];
      require.extensions['.ts'] = (module, file) => handler(module, file);
      assert.equal(require('./user').Level.High, 3);
    });`,
  });
  assertPassed(tsr(cwd), ['listed']);
});

test('JavaScript gets the aliases of a project that builds it, and not of one that only checks it', () => {
  const withOptions = (options) =>
    project({
      'tsconfig.json': JSON.stringify({
        compilerOptions: { allowJs: true, paths: { '@/*': ['./src/*'] }, ...options },
      }),
      'src/old.js': `module.exports = require('@/older');`,
      'src/older.js': 'module.exports = 1;',
      'a.test.ts': `${HEAD} import one from './src/old'; test('aliased', () => assert.equal(one, 1));`,
    });
  assertPassed(tsr(withOptions({ outDir: 'dist' })), ['aliased']);
  assert.match(tsr(withOptions({ noEmit: true })).stdout, /Cannot find module '+@\/older/);
});

test('a namespace can be called or extended only without esModuleInterop, as under tsc', () => {
  const withInterop = (esModuleInterop) =>
    project({
      'tsconfig.json': JSON.stringify({ compilerOptions: { module: 'commonjs', esModuleInterop } }),
      'a.test.ts': `import * as assert from 'node:assert'; import * as Emitter from 'node:events';
        import * as os from 'node:os'; import { test } from 'node:test';
        test('callable', () => assert(new (class extends Emitter {})().on && os.EOL));`,
    });
  assertPassed(tsr(withInterop(undefined)), ['callable']);
  assert.match(tsr(withInterop(true)).stdout, /is not a (?:function|constructor)/);
});

test('a style sheet reaches the import hook, or the handler of `require`, that a preload has for it', () => {
  const cwd = project({
    ...CONFIG,
    'a.test.ts': `${HEAD} import { style } from './button'; test('styled', () => assert.equal(style, 'red'));`,
    'button.ts': `import style from './button.css'; export { style };`,
    'button.css': 'a { color: red }',
    'hooks.mjs': `export const load = (url, context, next) => url.endsWith('.css')
      ? { format: 'module', source: 'export default "red"', shortCircuit: true } : next(url, context);`,
    'register.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
    'handler.cjs': `require.extensions['.css'] = (module) => { module.exports = 'red'; };`,
  });
  assertPassed(tsr(cwd, ['--import', './register.mjs']), ['styled']);
  assertPassed(tsr(cwd, ['--require', './handler.cjs']), ['styled']);
});
