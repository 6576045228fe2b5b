import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertPassed, CJS, ESM, runScenario } from './support.js';

const SIZE = 'export enum Size { Small, Large }';
const usesSize = (name) => `import { Size } from './size.js'; test('${name}', () => assert.equal(Size.Large, 1));`;

test('TypeScript runs as an ES module, as CommonJS, and in a forked child', (t) => {
  const result = runScenario(t, {
    'size.ts': SIZE,
    'untyped.test.ts': `${ESM} ${usesSize('no type')}`,
    'one.mts': 'export const one: number = 1;',
    'required.test.cjs': `${CJS} test('required', () => assert.equal(require('./size').Size.Large, require('./one.mts').one));`,
    'program.ts': `import { Size } from './size'; process.exitCode = 6 + Size.Large;`,
    'fork.test.cjs': `${CJS}
      const child = require('node:child_process').fork('program.ts');
      test('forked', async () => assert.equal((await require('node:events').once(child, 'exit'))[0], 7));`,
    'module/package.json': '{ "type": "module" }',
    'module/size.ts': SIZE,
    'module/a.test.ts': `${ESM} ${usesSize('module')}`,
    'module/b.test.cts': `${ESM} test('cts', () => assert.ok(__dirname as string));`,
    'common/tsconfig.json': '{ "compilerOptions": { "module": "commonjs" } }',
    'common/size.ts': SIZE,
    'common/units.js': `module.exports = Object.fromEntries([['litre', 1000]]);`,
    'common/a.test.ts': `${ESM} import { litre } from './units'; assert.equal(litre, 1000); ${usesSize('commonjs')}`,
    'common/awaits.ts': 'export const awaited: number = await 1;',
    'common/b.test.ts': `${ESM} import './awaits'; ${usesSize('top-level await')}`,
  });
  assertPassed(result, ['no type', 'required', 'forked', 'module', 'cts', 'commonjs', 'top-level await']);
});

test('CommonJS that TypeScript imports has the whole of require, also beside module.register', (t) => {
  const checks = (name) => `
    const { default: kinds } = await import('./kinds.cjs');
    test('${name}', (): void => assert.deepEqual(kinds, ['object', 'object', 'function']));`;
  const result = runScenario(t, {
    'kinds.cjs': 'module.exports = [typeof require.cache, typeof require.extensions, typeof require.resolve.paths];',
    'hooks.mjs': 'export const load = (url, context, next) => next(url, context);',
    'a.test.mts': `${ESM} ${checks('alone')}`,
    'b.test.mts': `${ESM} import { register } from 'node:module'; register('./hooks.mjs', import.meta.url); ${checks('beside')}`,
  });
  assertPassed(result, ['alone', 'beside']);
});

test('decorators get their metadata, and `using` and standard decorators are compiled', (t) => {
  const result = runScenario(t, {
    'legacy/tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
    'legacy/a.test.ts': `${ESM}
      const types: unknown[] = [];
      Reflect.metadata = (_, found) => () => void types.push(...found);
      const service = () => {};
      @service
      class Clock {
        constructor(start: Date) {}
      }
      test('metadata', () => {
        using reset = { [Symbol.dispose]() {} };
        assert.deepEqual(types, [Date]);
      });`,
    'standard.test.mts': `${ESM}
      const doubled = (method: () => number) => () => 2 * method();
      class Box { @doubled size() { return 1; } }
      test('standard', () => assert.equal(new Box().size(), 2));`,
  });
  assertPassed(result, ['metadata', 'standard']);
});

test('a stack names the line that was written', (t) => {
  const text = `${ESM}\ninterface A {\n  a: 1;\n}\nenum E { a }\ntest('fails', (): void => {\n  throw new Error('x');\n});`;
  const { tests } = runScenario(t, { 'a.test.mts': text, 'b.test.cts': text });
  const places = tests.map(({ stack }) => /\w\.test\.\w+:\d+:\d+/.exec(stack)?.[0]);
  assert.deepEqual(places.sort(), ['a.test.mts:7:9', 'b.test.cts:7:9']);
});
