// Files and flags that need Node's own loader, or a process that has run nothing.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { root } from '../support/binaries.js';
import { assertPassed, commonJSTest, copies, moduleTest, runProject } from './support.js';

const HOOKS = {
  'counter.mjs': 'export let count = 0; export const next = () => ++count;',
  'later.mjs': "export { count } from './counter.mjs';",
  'hooks.mjs': `export const resolve = (specifier, context, next) =>
    specifier === 'virtual' ? { url: 'data:text/javascript,export default []', shortCircuit: true } : next(specifier, context);`,
  'register.mjs': "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);",
};

function passes(files, options) {
  const result = runProject({ ...HOOKS, ...files }, options);
  assertPassed(result, { handsOver: true });
  return result;
}

describe('loader hooks', () => {
  it('that a CommonJS file registers work at once, and reach no other file', () => {
    const body = `
      await assert.rejects(import('virtual'));
      await import('./register.mjs');
      assert.equal((await import('virtual')).default.push(1), 1);`;
    assert.equal(passes(copies(commonJSTest(body))).starts, 2);
  });

  it('that the imports of a file will register send it to a fresh process before it runs', () => {
    const file = moduleTest("import './register.mjs';", "assert.deepEqual((await import('virtual')).default, []);");
    const { starts, output } = passes(copies(file, 'mjs'));
    assert.equal(starts, 2);
    assert.match(output, /and 1 other file ran in processes of their own because of loader hooks/);
  });

  it('that come after an ES module has run fail the file, and the file starts fresh from then on', () => {
    // It passes only if the counter is evaluated twice.
    const body = "next(); await import('./register.mjs'); assert.equal((await import('./later.mjs')).count, 0);";
    const head = "import { next } from './counter.mjs';";
    const first = runProject({
      ...HOOKS,
      'wrong.test.mjs': moduleTest(head, body),
      'exits.test.mjs': moduleTest(head, `${body} setImmediate(process.exit);`),
    });
    assert.match(first.stdout, /^not ok \d - wrong\.test\.mjs/m);
    assert.match(first.stdout, /^not ok \d - exits\.test\.mjs/m);
    assert.equal(first.starts, 2);
    assert.equal(first.again().starts, 2);
  });

  it('from --import apply to each test file, and the run says what to drop', () => {
    const file = moduleTest("import list from 'virtual';", 'assert.equal(list.push(1), 1);');
    const { starts, output } = passes(copies(file, 'mjs'), { args: ['--import', './register.mjs'] });
    assert.equal(starts, 2);
    assert.match(output, /reuse: off because of a preload that needs loader hooks; dropping it would turn reuse on/);
  });
});

it("import() in a text that the source does not show never loads another file's module unnoticed", () => {
  const file = commonJSTest(`const text = 'return imp' + 'ort(name)';
    assert.equal((await new Function('name', text)('./here.mjs')).default, __dirname);`);
  const files = ['a', 'b', 'c', 'd'].flatMap((folder) => [
    [`${folder}/here.mjs`, 'export default import.meta.dirname;'],
    [`${folder}/index.test.cjs`, file],
  ]);
  const { status, output } = runProject(Object.fromEntries(files));
  if (status !== 0) assert.match(output, /wrong modules, because of import\(\) in code made from a string/);
});

it('another TypeScript loader turns reuse off, and the run says so', () => {
  const files = { 'node_modules/ts-node/register.js': '', ...copies(commonJSTest('')) };
  const { processes, output } = passes(files, { args: ['--require', 'ts-node/register'] });
  assert.equal(processes, 2);
  assert.match(output, /reuse: off because of the loader ts-node\/register; dropping it would turn reuse on/);
});

it("a file that sets V8's flags gets a process that has run nothing, and is remembered", () => {
  const body = "require('v8').setFlagsFromString('--expose-gc'); assert.ok(!Math.hypot.used);";
  const tidy = `${commonJSTest('Math.hypot.used = true;')}\n// ${'longer, so that it runs first '.repeat(9)}`;
  const first = passes({ 'a.test.js': tidy, 'b.test.js': commonJSTest(body) });
  assert.equal(first.starts, 2);
  assert.equal(first.processes, 2);
  assert.match(first.again().output, /b\.test\.js ran in a process of its own because of .* flags of V8/);
});

describe('tsx', () => {
  const prepare = (cwd) => symlinkSync(join(root, 'node_modules/tsx'), join(cwd, 'node_modules/tsx'), 'junction');
  const body = `
    assert.deepEqual([Kind.One, name, list.push(1)], [0, 'data', 1]);
    assert.match([process.env.NODE_OPTIONS, ...process.execArgv].join(' '), /tsx/);`;
  const files = {
    'package.json': '{ "type": "module" }',
    'data.json': '{ "name": "data" }',
    'lib/index.ts': "export enum Kind { One } export const list: number[] = []; export { name } from '../data.json';",
    ...copies(moduleTest("import { Kind, list, name } from './lib';", body), 'ts'),
  };
  const SPELLINGS = {
    '--import tsx': { args: ['--import', 'tsx'] },
    '--import=tsx/esm among the arguments of Node': { args: ['--node-arg=--import=tsx/esm'] },
    '--import tsx in NODE_OPTIONS': { env: { NODE_OPTIONS: '--no-warnings --import tsx' } },
  };

  it('itself passes these files', () => {
    passes(files, { ...SPELLINGS['--import tsx'], prepare, isolation: 'process' });
  });

  for (const [name, options] of Object.entries(SPELLINGS)) {
    it(`is stood in for under ${name}`, () => {
      const result = runProject(files, { ...options, prepare });
      assertPassed(result);
      assert.equal(result.processes, 1, result.output);
    });
  }

  it('gives an ES module the default of compiled CommonJS as tsx does', () => {
    const imports = "import typed from './typed.ts'; import built from './built.cjs';";
    const dynamic = `
      assert.deepEqual({ ...(await import('./typed.ts')) }, { default: 1, named: 2 });
      const live = await import('./built.cjs');
      live.raise();
      assert.equal(live.default, 4);`;
    const project = {
      'typed.ts': 'export default 1; export const named = 2;',
      'built.cjs': 'exports.__esModule = true; exports.default = 3; exports.raise = () => exports.default++;',
      'declared.test.mts': moduleTest(imports, `assert.deepEqual([typed.default, built.default], [1, 3]); ${dynamic}`),
      ...copies(moduleTest(imports, `assert.deepEqual([typed, built], [1, 3]);`), 'js', 1),
      ...copies(moduleTest(imports, `assert.deepEqual([typed, built], [1, 3]); ${dynamic}`), 'ts', 1),
    };
    for (const isolation of ['process', 'reuse'])
      assertPassed(runProject(project, { ...SPELLINGS['--import tsx'], prepare, isolation }));
  });

  it('must be installed', () => {
    assert.equal(runProject(files, SPELLINGS['--import tsx']).status, 1);
  });
});

it("an import through Node's own loader in a script of node:vm fails the file", () => {
  const head = "import vm from 'node:vm'; import { next } from './counter.mjs';";
  // It passes only if the counter is evaluated twice.
  const body = `next();
    const options = { filename: import.meta.filename, importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER };
    assert.equal((await new vm.Script("import('./later.mjs')", options).runInThisContext()).count, 0);`;
  const { stdout } = runProject({ ...HOOKS, 'a.test.mjs': moduleTest(head, body), 'b.test.mjs': moduleTest('', '') });
  assert.match(stdout, /^not ok \d - a\.test\.mjs/m);
  assert.match(stdout, /^ok \d - b\.test\.mjs/m);
});
