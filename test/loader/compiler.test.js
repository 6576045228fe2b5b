// What the compiler makes of TypeScript's own features, and that it leaves no trace in a test or a report.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/binaries.js';
import { assertPassed, tsr } from './support.js';

const HEAD = `import test from 'node:test'; import assert from 'node:assert/strict';`;
const tsconfig = (compilerOptions) => ({ 'tsconfig.json': JSON.stringify({ compilerOptions }) });

test('the metadata of decorators names classes, and takes in types from anywhere', () => {
  const checks = `${HEAD}
    import { Clock, Contract, Colour } from './kinds.js';
    import * as kinds from './kinds.js';
    const types: unknown[] = [];
    Reflect.metadata = (_, found) => () => void types.push(...found);
    @((type) => type)
    class Service {
      constructor(clock: Clock, contract: Contract, colour: Colour, other: kinds.Clock) {}
    }`;
  const cwd = project({
    ...tsconfig({ module: 'nodenext', experimentalDecorators: true, emitDecoratorMetadata: true }),
    'kinds.ts': `export class Clock {}\nexport interface Contract {}\nexport enum Colour { Red = 'red' }`,
    'only-types.ts': `export interface Shape {}\nthrow new Error('tsc drops the import of this file');`,
    'node_modules/@types/events-of-a-host/package.json': '{}',
    'a.test.mts': `${checks}
      test('ES module', () => assert.deepEqual(types, [kinds.Clock, Object, String, kinds.Clock]));`,
    'b.test.cts': `${checks}
      import { Shape } from './only-types.js';
      import { HostEvent } from 'events-of-a-host';
      @((type) => type)
      class Handler {
        constructor(shape: Shape, event: HostEvent) {}
      }
      test('CommonJS', () => assert.deepEqual(types, [kinds.Clock, Object, String, kinds.Clock, Object, Object]));`,
  });
  assertPassed(tsr(cwd), ['ES module', 'CommonJS']);
});

test('nullable types, computed field names, constants of a namespace and empty imports are as under tsc', () => {
  const nullable = (name, expected) => `${HEAD}
    import { Clock } from '../clock.js';
    const types: unknown[] = [];
    Reflect.metadata = (_, type) => () => void types.push(type);
    const column = () => {};
    class Row {
      @column deleted: Date | null;
      @column clock: undefined | Clock | null = null;
      @column either: Date | Clock | null;
      text = 'Date | null';
    }
    test('${name}', () => assert.deepEqual([types, new Row().text], [${expected}, 'Date | null']));`;
  const cwd = project({
    ...tsconfig({ module: 'commonjs', target: 'es2021', experimentalDecorators: true, emitDecoratorMetadata: true }),
    'clock.ts': 'export class Clock {}',
    'loose/a.test.ts': nullable('loose', '[Date, Clock, Object]'),
    'strict/tsconfig.json': JSON.stringify({ extends: '../tsconfig.json', compilerOptions: { strict: true } }),
    'strict/a.test.ts': nullable('strict', '[Object, Object, Object]'),
    'fields/tsconfig.json': JSON.stringify({ compilerOptions: { target: 'es2021', experimentalDecorators: true } }),
    'fields/a.test.ts': `${HEAD}
      const names: string[] = [];
      const column = (_: object, name: string) => void names.push(name);
      const ID = 'id';
      class Row {
        @column [ID] = 1;
      }
      test('computed name', () => assert.deepEqual(names, ['id']));`,
    'ambient.d.ts': 'declare const VERSION: string;',
    'a.test.ts': `${HEAD}
      namespace Api {
        export const get = () => 'real';
        export const load = () => get();
      }
      test('namespace', (t) => {
        t.mock.method(Api, 'get', () => 'mock');
        assert.equal(Api.load(), 'mock');
      });`,
    'b.test.ts': `${HEAD}
      import {} from './ambient';
      test('empty import', () => assert.equal(typeof VERSION, 'undefined'));`,
  });
  assertPassed(tsr(cwd), ['loose', 'strict', 'computed name', 'namespace', 'empty import']);
});

test('what needs the types of the whole program gets an error that says so', () => {
  const cwd = project({
    ...tsconfig({ module: 'nodenext' }),
    'globals.d.ts': 'declare namespace Shop { const enum Size { Small } }',
    'levels.d.ts': 'export declare const enum Level { High }',
    'node_modules/modes/package.json': '{}',
    'node_modules/modes/index.js': '',
    'node_modules/modes/index.d.ts': 'export declare const enum Mode { Fast }',
    'shape.mts': 'export interface Shape {}',
    'index.mts': `export { Shape } from './shape.mjs';`,
    'a.test.cts': `${HEAD}
      import { Level } from './levels.js';
      import { Mode } from 'modes';
      declare const enum Own { One = 1 }
      test('global', () => Shop.Size.Small);
      test('imported', () => Level.High);
      test('of a package', () => Mode.Fast);
      test('in the same file', () => assert.equal(Own.One, 1));
      test('another fault', () => assert.missing.member);`,
    'b.test.mts': `import { Mode } from 'modes'; console.log(Mode.Fast);`,
    'c.test.mts': `import './index.mjs';`,
  });
  const explained = tsr(cwd)
    .points.filter(({ diag }) => diag?.message)
    .map(({ name, diag }) => [name, /\w+ is a (?:const enum|type)/.exec(diag.message)?.[0]]);
  assert.deepEqual(Object.fromEntries(explained), {
    global: 'Size is a const enum',
    imported: 'Level is a const enum',
    'of a package': 'Mode is a const enum',
    'another fault': undefined,
    'b.test.mts': 'Mode is a const enum',
    'c.test.mts': 'Shape is a type',
  });
});

/** Standard decorators make esbuild compile a file, in place of oxc. */
const COMPILERS = { oxc: '', esbuild: 'class Marked { @((method) => method) method() {} }' };

test('a function keeps its name, and its text runs elsewhere', () => {
  const checks = (compiler) => `${HEAD} import { runInNewContext } from 'node:vm'; ${COMPILERS[compiler]}
    const format = (price: number) => price;
    test('${compiler}', () => {
      const format = () => {
        const double = (size?: number) => (size ?? 1) * 2;
        class Box { static #size = 2; static size = Box.#size; }
        return [double.name, double(Box.size)].join();
      };
      assert.deepEqual([format.name, runInNewContext(\`(\${format})()\`)], ['format', 'double,4']);
    });`;
  const files = Object.keys(COMPILERS).flatMap((name) =>
    ['mts', 'cts'].map((end) => [`${name}.test.${end}`, checks(name)]),
  );
  assertPassed(tsr(project(Object.fromEntries(files))), ['oxc', 'oxc', 'esbuild', 'esbuild']);
});

test("every frame of a failure is on a line of the user's, and the compiler holds nothing open", () => {
  const text = (compiler) => `${HEAD} ${COMPILERS[compiler]}
    const open = () => ({ [Symbol.dispose](): void { throw new Error('busy'); } });
    test('disposes', () => {
      using folder = open();
    });
    test('has no thread', () => assert.deepEqual(process.report.getReport().workers, []));`;
  const { points } = tsr(project({ 'a.test.cts': text('oxc'), 'b.test.cts': text('esbuild') }));
  const tests = points.filter(({ diag }) => diag?.type !== 'file');
  assert.deepEqual(
    tests.map(({ ok }) => ok),
    [false, true, false, true],
  );
  for (const { diag } of tests.filter(({ ok }) => !ok)) {
    const frames = diag.stack.trim().split('\n');
    assert.deepEqual(
      frames.filter((frame) => !/\b[ab]\.test\.cts:[2-5]:\d+\)?$/.test(frame)),
      [],
    );
  }
});

test('namespaces, class expressions and import assertions work, which oxc does not compile', () => {
  const cwd = project({
    'data.json': '{ "size": 2 }',
    'variable.ts': 'export namespace Count { export let value = 1; export const add = () => value++; }',
    'merged.ts':
      'export namespace Units { export const metre = 1; }\nexport namespace Units { export const km = 1000 * metre; }',
    'expression.ts': 'const named = (type) => class Named extends type {};\nexport const Box = @named class {};',
    'asserted.ts': `import data from './data.json' assert { type: 'json' };\nexport const { size } = data;`,
    'a.test.ts': `${HEAD}
      import { size } from './asserted';
      import { Box } from './expression';
      import { Units } from './merged';
      import { Count } from './variable';
      Count.add();
      test('all', () => assert.deepEqual([Count.value, Units.km, Box.name, size], [2, 1000, 'Named', 2]));`,
  });
  assertPassed(tsr(cwd), ['all']);
});

test("a CommonJS file may declare the names of Node's wrapper, start with #!, or be sloppy", () => {
  const cwd = project({
    'own.cts': `#!/usr/bin/env node
      import { sep } from 'node:path';
      const require = 1, exports = 2, __dirname = 3;
      export const sum = require + exports + __dirname + sep.length;
      export function hoisted() { return this; }`,
    'sloppy.ts': 'module.exports = (function (): unknown { return typeof this; })();\nreturn;',
    'a.test.cts': `${HEAD} import { hoisted, sum } from './own.cjs'; import sloppy = require('./sloppy');
      test('all', () => assert.deepEqual([sum, hoisted(), sloppy], [7, undefined, 'object']));`,
  });
  assertPassed(tsr(cwd), ['all']);
});

test('JSX, customConditions, rootDirs and a reference of a reference are followed', () => {
  const checks = (name) => `${HEAD}
    import { price } from '#price';
    import { side } from 'installed';
    import { schema } from './schema.js';
    import { badge } from './badge';
    test('${name}', () => assert.deepEqual([price, side, schema, badge], ['source', 'build', 'generated', 'span']));`;
  const imports = { '#price': { source: './src/price.ts', default: './dist/price.js' } };
  const compilerOptions = { customConditions: ['source'], rootDirs: ['../src', '../generated'], jsxFactory: 'h' };
  const cwd = project({
    'package.json': JSON.stringify({ imports }),
    'tsconfig.json': '{ "files": [], "references": [{ "path": "./config" }] }',
    'config/tsconfig.json': '{ "files": [], "references": [{ "path": ".." }, { "path": "./app.json" }] }',
    'config/app.json': JSON.stringify({ compilerOptions: { ...compilerOptions, allowJs: true }, include: ['../src'] }),
    'node_modules/installed/package.json': '{ "exports": { "source": "./source.js", "default": "./build.js" } }',
    'node_modules/installed/source.js': `exports.side = 'source';`,
    'node_modules/installed/build.js': `exports.side = 'build';`,
    'dist/price.js': `exports.price = 'stale';`,
    'generated/schema.ts': `export const schema = 'generated';`,
    'src/price.ts': `export const price = 'source';`,
    'src/badge.jsx': 'const h = (tag) => tag;\nexport const badge = <span />;',
    'src/a.test.mts': checks('imported'),
    'src/b.test.cts': checks('required'),
  });
  for (const isolation of ['process', 'reuse'])
    assertPassed(tsr(cwd, ['--isolation', isolation]), ['imported', 'required']);
});

test('a test that can never settle is told so at once, and one that mocks child_process can still import', () => {
  const cwd = project({
    'marked.cts': `${COMPILERS.esbuild} export const size = 1;`,
    'a.test.mts': `${HEAD} import childProcess from 'node:child_process'; import { createRequire } from 'node:module';
      test('mocks', (t) => {
        const { mock } = t.mock.method(childProcess, 'execFileSync', () => '');
        assert.deepEqual([createRequire(import.meta.url)('./marked.cts').size, mock.callCount()], [1, 0]);
      });
      test('stuck', () => new Promise<void>(() => {}));`,
  });
  const [mocks, stuck] = tsr(cwd).points.filter(({ diag }) => diag?.type !== 'file');
  assert.equal(mocks.ok, true, mocks.diag?.message);
  assert.match(stuck.diag.message, /can never settle/);
});
