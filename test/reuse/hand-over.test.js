// Files and flags that need Node's own loader, or a process that has run nothing.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import NodeModule from 'node:module';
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

  it('that come after an ES module has run share that module, and the file starts fresh from then on', () => {
    const body = `next();
      await import('./register.mjs');
      const later = await import('./later.mjs');
      assert.equal(later.count, 1);
      assert.equal((await import('./counter.mjs')).next(), 2);
      assert.equal(require('./counter.mjs').next(), 3);
      assert.equal(later.count, 3);
      assert.deepEqual((await import('virtual')).default, []);`;
    const head = `import { next } from './counter.mjs'; import { createRequire } from 'node:module';
      const require = createRequire(import.meta.url);`;
    const first = passes(copies(moduleTest(head, body), 'mjs'));
    assert.equal(first.starts, 2);
    assert.match(first.again().output, /and 1 other file ran in processes of their own because of loader hooks/);
  });

  it('from --import apply to each test file, and the run says what to drop', () => {
    const file = moduleTest("import list from 'virtual';", 'assert.equal(list.push(1), 1);');
    const { starts, output } = passes(copies(file, 'mjs'), { args: ['--import', './register.mjs'] });
    assert.equal(starts, 2);
    assert.match(output, /reuse: off because of a preload that needs loader hooks .*; dropping it would turn reuse on/);
  });
});

it("import() in a text that the source does not show never loads another file's module", () => {
  const file = commonJSTest(`const text = 'return imp' + 'ort(name)';
    assert.equal((await new Function('name', text)('./here.mjs')).default, __dirname);`);
  const files = ['a', 'b', 'c', 'd'].flatMap((folder) => [
    [`${folder}/here.mjs`, 'export default import.meta.dirname;'],
    [`${folder}/index.test.cjs`, file],
  ]);
  passes(Object.fromEntries(files));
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

it("an import through Node's own loader in a script of node:vm shares the file's modules", () => {
  const head = "import vm from 'node:vm'; import { next } from './counter.mjs';";
  const body = `next();
    const options = { filename: import.meta.filename, importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER };
    assert.equal((await new vm.Script("import('./later.mjs')", options).runInThisContext()).count, 1);`;
  passes(copies(moduleTest(head, body), 'mjs'));
});

it('a change to Module.wrapper, as rewire makes, applies to its own file and keeps the process', () => {
  const body = `const { wrapper } = require('node:module');
    assert.equal(require('./plain.cjs'), 'undefined');
    wrapper[0] += 'var injected = 1;';
    assert.equal(require('./wrapped.cjs'), 'number');`;
  const probe = 'module.exports = typeof injected;';
  assert.equal(passes({ 'plain.cjs': probe, 'wrapped.cjs': probe, ...copies(commonJSTest(body)) }).processes, 1);
});

describe('hooks from module.registerHooks', { skip: !NodeModule.registerHooks }, () => {
  const files = {
    'style.css': 'red',
    'typed.ts': 'export enum Kind { One }',
    'plain.cjs': "exports.name = require('@/name.cjs');",
    'name.cjs': "module.exports = 'NAME';",
    'edited.mjs': "export default 'NAME';",
    'sync-hooks.mjs': `import { readFileSync } from 'node:fs';
      import { registerHooks } from 'node:module';
      let styles = 0;
      registerHooks({
        resolve: (specifier, context, next) => next(specifier.replace('@/', './'), context),
        load(url, context, next) {
          if (url.endsWith('.css')) {
            const source = 'export default ' + JSON.stringify(readFileSync(new URL(url), 'utf8') + ++styles);
            return { format: 'module', source, shortCircuit: true };
          }
          const loaded = next(url, context);
          return /edited|name/.test(url) ? { ...loaded, source: String(loaded.source).replace('NAME', 'hooked') } : loaded;
        },
      });`,
  };

  it('that a preload registers start anew for each file, in one process', () => {
    const head = `import style from '@/style.css'; import { Kind } from '@/typed.ts';
      import { name } from '@/plain.cjs'; import edited from '@/edited.mjs';`;
    const body = `assert.deepEqual([style, Kind.One, name, edited], ['red1', 0, 'hooked', 'hooked']);
      assert.equal(import.meta.resolve('@/typed.ts'), import.meta.resolve('./typed.ts'));
      await assert.rejects(import('@/absent.mjs'), { code: 'ERR_MODULE_NOT_FOUND' });`;
    const project = { ...files, ...copies(moduleTest(head, body), 'mjs', 3) };
    const args = ['--import', './sync-hooks.mjs'];
    passes(project, { args, isolation: 'process' });
    assert.equal(passes(project, { args }).processes, 1);
  });

  it('that a test registers reach no other file', () => {
    const body = `assert.equal(require('./name.cjs'), 'NAME');
      await assert.rejects(import('@/edited.mjs'));
      await import('./sync-hooks.mjs');
      assert.equal((await import('@/edited.mjs')).default, 'hooked');`;
    assert.equal(passes({ ...files, ...copies(commonJSTest(body)) }).processes, 1);
  });

  it("that change the export conditions are left to Node's loader", () => {
    const body = `require('node:module').registerHooks({
        resolve: (specifier, context, next) => next(specifier, { conditions: ['browser', ...context.conditions] }),
      });
      assert.equal((await import('both')).default, 'browser');`;
    passes({
      'node_modules/both/package.json': '{ "exports": { "browser": "./browser.mjs", "default": "./node.mjs" } }',
      'node_modules/both/browser.mjs': "export default 'browser';",
      'node_modules/both/node.mjs': "export default 'node';",
      ...copies(commonJSTest(body)),
    });
  });
});
