// A file ends as its own process would have, and whatever becomes of it, the next file runs.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { run } from '../support/binaries.js';
import { assertPassed, commonJSTest, copies, moduleTest, runProject } from './support.js';

/** Each file, whether it passes, and text that its report must hold. */
const FILES = {
  'passes.test.js': [commonJSTest("console.log('from a test')"), true, 'from a test'],
  'script.test.js': ["console.log('no tests');", true, 'no tests'],
  'exit-code.test.js': [commonJSTest('process.exitCode = 3'), false, 'code 3'],
  'exit-listener-prints.test.js': [
    commonJSTest("process.on('exit', (code) => console.log('bye', code))"),
    true,
    'bye 0',
  ],
  'exit-listener-sets-code.test.js': [
    commonJSTest("process.on('exit', () => (process.exitCode = 4))"),
    false,
    'code 4',
  ],
  'exit-listener-throws.test.js': [commonJSTest("process.on('exit', () => assert.fail('late'))"), false, 'late'],
  'exit-listener-rejects.test.js': [
    commonJSTest("process.on('exit', async () => assert.fail('rejected'))"),
    false,
    'rejected',
  ],
  'exit-listener-sees-mocks.test.js': [
    commonJSTest(
      "require('node:test').mock.method(Math, 'random', () => 7); process.on('exit', () => console.log('drew', Math.random()))",
    ),
    true,
    'drew 7',
  ],
  'exit-listener-exits.test.js': [
    commonJSTest("let calls = 0; process.on('exit', () => process.exit(calls++))"),
    true,
    'case',
  ],
  'before-exit.test.js': [
    commonJSTest("process.once('beforeExit', () => setTimeout(console.log, 1, 'revived'))"),
    true,
    'revived',
  ],
  'exits.test.js': [commonJSTest('process.exit(0)'), false, 'process.exit(0)'],
  'killed.test.js': [commonJSTest("process.kill(process.pid, 'SIGKILL')"), false, 'not ok 1 - case'],
  'late-error.test.js': [commonJSTest("setTimeout(() => assert.fail('afterwards'), 5)"), false, 'afterwards'],
  'throws.test.js': ["throw new Error('while loading');", false, 'while loading'],
  'throws-held.test.js': ["setInterval(() => {}, 1e6); throw new Error('while loading');", false, '"exitCode":1'],
  'throws-handled.test.js': [
    "process.on('uncaughtException', () => console.log('handled')); throw 1;",
    false,
    'handled',
  ],
  'throws-handled.test.mjs': [
    "process.on('uncaughtException', () => console.log('handled')); throw 1;",
    false,
    'handled',
  ],
  'throws.test.mjs': ["await null; throw new Error('while loading');", false, 'while loading'],
  'syntax.test.js': ['\nconst = 1;', false, 'SyntaxError'],
  'syntax.test.mjs': ['\nconst = 1;', false, 'SyntaxError'],
  'missing-name.test.mjs': ["import { absent } from 'node:fs';", false, "export named 'absent'"],
  'never-loads.test.mjs': ['await new Promise(() => {});', false, 'await'],
  'order.test.js': [
    "Promise.resolve().then(() => console.log('promise')); process.nextTick(console.log, 'tick');",
    true,
    'tick\\npromise',
  ],
};

for (const isolation of ['process', 'reuse']) {
  describe(`under ${isolation}`, () => {
    const files = Object.entries(FILES).map(([path, [text]]) => [path, text]);
    const { stdout } = runProject(Object.fromEntries(files), { isolation });
    const { tests } = JSON.parse(run('tsr-json', [], { input: stdout }).stdout);

    for (const [path, [, passes, text]] of Object.entries(FILES)) {
      it(`${path} ${passes ? 'passes' : 'fails'}`, () => {
        const file = tests.find(({ name }) => name === path);
        const report =
          JSON.stringify(file) +
          file.children.map(({ status, name }) => `${status === 'fail' ? 'not ' : ''}ok 1 - ${name}`);
        assert.equal(file.status, passes ? 'pass' : 'fail', report);
        assert.ok(report.includes(text), report);
      });
    }
  });
}

it('coverage under reuse counts what it counts under process', () => {
  const files = {
    'lib.cjs': 'exports.sign = (n) => {\n  if (n < 0) return -1;\n  return n ? 1 : 0;\n};\n',
    'lib.mjs': 'export const half = (n) => {\n  if (n % 2) return null;\n  return n / 2;\n};\n',
    'typed.ts':
      'type N =\n  number;\nexport const twice = (n: N): N => {\n  if (n < 0) return 0;\n  return n * 2;\n};\n',
    ...copies(
      moduleTest(
        "import { sign } from './lib.cjs'; import { half } from './lib.mjs'; import { twice } from './typed.ts';",
        'assert.equal(sign(1) + half(2) + twice(1), 4);',
      ),
      'mjs',
      4,
    ),
    'retires.test.js': commonJSTest("require('./lib.cjs').sign(0); Object.freeze(Math);"),
  };
  const [expected, actual] = ['process', 'reuse'].map((isolation) => {
    const result = runProject(files, { isolation, args: ['--coverage'] });
    assertPassed(result);
    return run('tsr-lcov', [], { input: result.stdout }).stdout;
  });
  assert.match(expected, /SF:lib\.mjs\n.*DA:3,4\n/s);
  assert.equal(actual, expected);
});

it('ticks, promises and imports come in the order that they have in a process of its own', () => {
  const noting = `const order = []; process.on('exit', () => console.log('order', NAME, order.join()));
    process.nextTick(() => order.push('tick')); Promise.resolve().then(() => order.push('promise'));`;
  const importing = `${noting} await new Promise(setImmediate); process.nextTick(() => order.push('second tick'));
    await import('./empty.mjs'); order.push('imported');`;
  const texts = {
    'a.test.mjs': noting,
    'b.test.mjs': `${noting} await 1; order.push('await');`,
    'c.test.mjs': importing,
  };
  const files = Object.entries({ ...texts, 'd.test.js': `export {}; ${noting}`, 'e.test.cjs': noting });
  const project = Object.fromEntries(files.map(([path, text]) => [path, text.replace('NAME', `'${path}'`)]));
  const [expected, actual] = ['process', 'reuse'].map((isolation) =>
    runProject({ ...project, 'empty.mjs': '' }, { isolation })
      .stdout.match(/order \S+ [\w, ]+/g)
      .sort(),
  );
  assert.equal(expected.length, files.length);
  assert.deepEqual(actual, expected);
});

it("each source map that Node saves with its coverage has a file's URL, as c8 expects", () => {
  const files = { 'typed.ts': 'export const one: number = 1;', ...copies(moduleTest("import './typed.ts';"), 'mts') };
  const result = runProject(files, { env: { NODE_V8_COVERAGE: 'node_modules/counts' } });
  assertPassed(result);
  const folder = join(result.cwd, 'node_modules/counts');
  const saved = readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
  const mapped = saved.flatMap((counts) => Object.keys(counts['source-map-cache'] ?? {}));
  const expected = Object.keys(files).map((name) => pathToFileURL(join(result.cwd, name)).href);
  // tsr's own dependencies have maps too.
  const isInstalled = (url) => /^file:.*\/node_modules\//.test(url);
  assert.deepEqual(mapped.filter((url) => !isInstalled(url)).sort(), expected.sort());
  const scripts = saved.flatMap(({ result }) => result).filter(({ url }) => url.endsWith('typed.ts'));
  assert.equal(scripts.length, 2, 'one script for each evaluation');
});
