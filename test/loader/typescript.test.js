import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, root } from '../support/binaries.js';
import { assertPassed, tsr } from './support.js';

const HEAD = `import test from 'node:test'; import assert from 'node:assert/strict';`;

const SOURCES = {
  'tsconfig.base.json': '{ "compilerOptions": { "baseUrl": ".", "paths": { "@/*": ["missing/*", "src/*"] } } }',
  'tsconfig.json': `\uFEFF{ // A comment
    "extends": "./tsconfig.base.json", "compilerOptions": { "jsx": "react", "jsxFactory": "h", }, }`,
  'src/shapes.ts': `
    export interface Named { name: string }
    export enum Kind { Round, Square }
    export namespace Units { export const metre = 1; }
    export class Shape { constructor(readonly kind: Kind) {} }`,
  'src/shapes.json': '"not this one"',
  'src/data.json': '{ "size": 2 }',
  'src/folder/index.ts': `export default 'index' as string;`,
  'src/view.tsx': `const h = (tag: string, props: object) => ({ tag, props }); export const view = <a href="x" />;`,
  'src/old.cts': `export * from './more'; export const old: number = 1;`,
  'src/more.ts': 'export const more = 2;',
  'src/hidden.ts': 'export const hidden = 3;',
};

const FEATURES = `${HEAD}
  import { Kind, Named, Shape, Units } from './src/shapes.js';
  import * as aliased from '@/shapes';
  import * as bare from './src/shapes';
  import * as based from 'src/shapes';
  import { hidden } from '#hidden';
  import index from './src/folder';
  import data from './src/data.json';
  import { view } from './src/view.js';
  import { old, more } from './src/old.cjs';
  import path = require('node:path');
  const doubled = (method: () => number) => () => 2 * method();
  class Decorated { @doubled one() { return 1; } }
  test('syntax', () => {
    const named: Named = { name: Kind[new Shape(Kind.Square).kind] };
    assert.deepEqual([named.name, Units.metre, new Decorated().one(), typeof path.join], ['Square', 1, 2, 'function']);
    assert.deepEqual(view, { tag: 'a', props: { href: 'x' } });
  });
  test('resolution', () => {
    for (const other of [aliased, bare, based]) assert.equal(other.Shape, Shape);
    assert.deepEqual([index, data.size, old, more, hidden], ['index', 2, 1, 2, 3]);
  });`;

for (const type of ['module', 'commonjs', undefined]) {
  test(`TypeScript runs with no set-up in a package of type ${type}`, () => {
    const manifest = JSON.stringify({ type, imports: { '#hidden': './src/hidden.js' } });
    const cwd = project({ ...SOURCES, 'package.json': manifest, 'a.test.ts': FEATURES });
    assertPassed(tsr(cwd), ['syntax', 'resolution']);
  });
}

test('JavaScript tests import and require TypeScript', () => {
  const check = (name) => `test('${name}', (t) => t.assert.equal(Kind.Square, 1));`;
  const cwd = project({
    ...SOURCES,
    'a.test.mjs': `${HEAD} import { Kind } from './src/shapes.ts'; ${check('by name')}`,
    'b.test.mjs': `${HEAD} import { Kind } from '@/shapes.js'; ${check('by alias')}`,
    'c.test.cjs': `const test = require('node:test'); const { Kind } = require('./src/shapes.js'); ${check('required')}`,
  });
  assertPassed(tsr(cwd), ['by name', 'by alias', 'required']);
});

test("what runs under Node's type stripping runs the same", () => {
  const cwd = project({
    'effect.ts': 'globalThis.effect = true; export type T = 1; export const unused = 1;',
    'types.d.ts': 'export const declared: number; export interface D {}',
    'a.test.ts': `${HEAD}
      import { type T, unused } from './effect.ts';
      import type { Nothing } from 'not-installed';
      import { D } from './types';
      class Outer {}
      const awaited: number = await Promise.resolve(1);
      test('an ES module', () => assert.deepEqual([awaited, typeof require, typeof module], [1, 'undefined', 'undefined']));
      test('side effects', () => assert.equal(globalThis.effect, true));
      test('names', () => { class Outer {} assert.equal(Outer.name, 'Outer'); });`,
    'b.test.ts': `
      import type { T } from './effect.ts';
      const outer = () => { const inner = (): number => 1; return inner(); };
      require('node:test')('CommonJS', (t) => t.assert.equal(require.main, module));
      require('node:test')('functions as text', (t) => t.assert.equal(require('node:vm').runInNewContext(\`(\${outer})()\`), 1));`,
  });
  assertPassed(tsr(cwd), ['an ES module', 'side effects', 'names', 'CommonJS', 'functions as text']);
});

test('a package with no type may mix imports with the names of CommonJS', () => {
  const cwd = project({
    'state.ts': 'export const state = {};',
    'first.ts': 'export const first = {};',
    'legacy.ts': `import { state } from './state'; export = { state };`,
    'a.test.ts': `${HEAD}
      import { state } from './state';
      import legacy from './legacy';
      test('folder', () => assert.equal(__dirname, process.cwd()));
      test('one instance', async () => {
        assert.equal(legacy.state, state);
        assert.equal(require('./first').first, (await import('./first')).first);
      });`,
  });
  assertPassed(tsr(cwd), ['folder', 'one instance']);
});

test('stacks and locations are on the original lines', () => {
  const text = `${HEAD}\ninterface A {\n  a: 1;\n}\nenum E { a }\ntest('fails', (): void => {\n  throw new Error('x');\n});`;
  const { points } = tsr(project({ 'a.test.mts': text, 'b.test.cts': text }));
  const stacks = points
    .filter(({ name }) => name === 'fails')
    .map(({ diag }) => /\w\.test\.\w+:\d+:\d+/.exec(diag.stack)?.[0]);
  assert.deepEqual(stacks.sort(), ['a.test.mts:7:9', 'b.test.cts:7:9']);
});

test('a failed assert.ok quotes its own expression', () => {
  const text = `${HEAD}\ninterface A {\n  a: 1;\n}\ntest('fails', () => {\n  assert.ok(1 < 2);\n  assert.ok(2 < 1);\n});`;
  const { points } = tsr(project({ 'a.test.mts': text, 'b.test.cts': text }));
  const quotes = points
    .filter(({ name }) => name === 'fails')
    .map(({ diag }) => diag.message.trim().split(/\n */).at(-1));
  assert.deepEqual(quotes, ['assert.ok(2 < 1)', 'assert.ok(2 < 1)']);
});

test('a worker thread may be TypeScript, or import it', () => {
  const cwd = project({
    'worker.mts': `import { parentPort } from 'node:worker_threads'; enum E { a } parentPort.postMessage(E[0]);`,
    'worker.ts': `import { parentPort } from 'node:worker_threads'; parentPort.postMessage('a' as string);`,
    'worker.mjs': `import './worker.mts';`,
    'a.test.mjs': `${HEAD} import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
      for (const file of ['./worker.mts', './worker.ts', './worker.mjs']) {
        test(file, async () => assert.deepEqual(await once(new Worker(file), 'message'), ['a']));
      }`,
  });
  assertPassed(tsr(cwd), ['./worker.mts', './worker.ts', './worker.mjs']);
});

test('a syntax error names the file, the line and the column', () => {
  const cwd = project({
    'broken.ts': '\nlet é: = 1;',
    'a.test.mts': `import './broken.ts';`,
    'b.test.cjs': `require('./broken.ts');`,
    'c.test.cts': 'import "node:test";\ninterface A {\n}\nconst pattern = /(/;',
  });
  const { status, points } = tsr(cwd);
  assert.equal(status, 1);
  const messages = Object.fromEntries(points.map(({ name, diag }) => [name, diag.message]));
  for (const name of ['a.test.mts', 'b.test.cjs']) assert.match(messages[name], /Unexpected "=" \(.*broken\.ts:2:8\)/);
  assert.match(messages['c.test.cts'], /Unterminated group \(.*c\.test\.cts:4:17\)/);
});

test('a tsconfig that only lists references lends each file the one that includes it', () => {
  const cwd = project({
    'tsconfig.json': '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
    'tsconfig.app.json': '{ "include": ["src"], "compilerOptions": { "paths": { "~/*": ["./src/*"] } } }',
    'src/name.ts': `export default 'found';`,
    'src/a.test.ts': `${HEAD} import name from '~/name'; test(name, () => {});`,
  });
  assertPassed(tsr(cwd), ['found']);
});

test('a broken tsconfig is named in a warning and stops nothing', () => {
  const cwd = project({
    'tsconfig.json': '{ "extends": "missing" }',
    'a.test.cts': `require('node:test')('a', () => {});`,
  });
  const { status, stdout, stderr } = tsr(cwd);
  assert.equal(status, 0);
  assert.match(stdout + stderr, /tsr ignores .*tsconfig\.json/);
});

test('preloads, the global setup and reporters may be TypeScript', () => {
  const cwd = project({
    'required.ts': `enum E { a } globalThis.required = E[0];`,
    'imported.ts': `export enum E { b } globalThis.imported = E[0];`,
    'setup.ts': `enum E { c } export function globalSetup(): void { process.env.SET_UP = E[0]; }`,
    'reporter.ts': `export default async function* (events: AsyncIterable<any>) {
      for await (const { type, data } of events) if (type === 'test:pass') yield \`passed \${data.name}\\n\`;
    }`,
    'a.test.mts': `${HEAD} test(required + imported + process.env.SET_UP, () => {});`,
  });
  const flags = '--require ./required.ts --import ./imported.ts --global-setup setup.ts --reporter ./reporter.ts';
  const { status, stdout, stderr } = tsr(cwd, flags.split(' '));
  assert.deepEqual({ status, stdout, stderr }, { status: 0, stdout: 'passed abc\n', stderr: '' });
});

test('tsr stands back for tsx', () => {
  // With no tsconfig, only tsx makes CommonJS of a file in a package with no type.
  const cwd = project({ 'a.test.ts': `${HEAD} test(typeof require, () => {});` });
  symlinkSync(join(root, 'node_modules/tsx'), join(cwd, 'node_modules/tsx'), 'junction');
  assertPassed(tsr(cwd, ['--import', 'tsx'], { env: { NODE_NO_WARNINGS: '1' } }), ['function']);
});

test('a --require preload runs once', () => {
  const cwd = project({
    'setup.cjs': `require('node:fs').appendFileSync('runs.txt', 'run;');`,
    'a.test.mts': `${HEAD} import fs from 'node:fs'; test(fs.readFileSync('runs.txt', 'utf8'), () => {});`,
  });
  assertPassed(tsr(cwd, ['--require', './setup.cjs']), ['run;']);
});

test('a file is one module, also through a link to it or to its folder', () => {
  const cwd = project({
    'package.json': '{ "type": "module" }',
    'real/first.ts': 'export {};',
    'real/state.ts': 'export default {};',
    'a.test.ts': `${HEAD}
      import './real/first';
      import './linked/first';
      import byFile from './real/link';
      import byFolder from './linked/state';
      import state from './real/state';
      test('one module', () => assert.deepEqual([byFile === state, byFolder === state], [true, true]));`,
  });
  symlinkSync('state.ts', join(cwd, 'real/link.ts'));
  symlinkSync('real', join(cwd, 'linked'));
  assertPassed(tsr(cwd), ['one module']);
});
