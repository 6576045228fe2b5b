// The same projects run under `process`, where Node's own loader shows that the expectations are right.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { assertAllRanWarm, assertPassed, commonJSTest, copies, moduleTest, runProject } from './support.js';

const LIBRARY = {
  'package.json': JSON.stringify({
    name: 'self',
    exports: './lib/counter.cjs',
    imports: { '#counter': './lib/counter.mjs' },
  }),
  'lib/counter.cjs': 'let count = 0; exports.next = () => ++count;',
  'lib/counter.mjs': 'export let count = 0; export const next = () => ++count; export default "main";',
  'lib/reexport.cjs': "module.exports = require('./counter.cjs');",
  'lib/detected.js': 'export const detected = true;',
  'lib/data.json': '{ "list": [] }',
  'lib/awaits.mjs': 'export const value = await new Promise((resolve) => setImmediate(resolve, 7));',
  'lib/ping.mjs':
    "import { pong } from './pong.mjs'; export function ping() { return 'ping'; } export const both = pong();",
  'lib/pong.mjs': "import { ping } from './ping.mjs'; export function pong() { return ping() + 'pong'; }",
  'lib/first.cjs': "exports.early = 1; exports.seen = require('./second.cjs');",
  'lib/second.cjs': "module.exports = Object.keys(require('./first.cjs'));",
  'lib/throws.mjs': "throw new RangeError('thrown');",
  'lib/imports-throws.mjs': "import './throws.mjs';",
  'lib/broken.mjs': 'export const = 1;',
  'lib/wrong-name.mjs': "import { missing } from './ping.mjs';",
  'lib/loads.mjs': 'export const load = (specifier) => import(specifier);',
  'lib/early.mjs': "import './late.mjs'; export const value = 1;",
  'lib/late.mjs': `import * as early from './early.mjs';
    try { early.value; } catch (error) { globalThis.tooEarly = error; }`,
  'lib/uses-counter.mjs': "export { count } from './counter.mjs';",
  'lib/text.txt': 'plain',
  'node_modules/dual/package.json': JSON.stringify({
    exports: { '.': { custom: './custom.cjs', import: './index.mjs', require: './index.cjs' } },
  }),
  'node_modules/dual/index.mjs': "export default 'import';",
  'node_modules/dual/index.cjs': "module.exports = 'require';",
  'node_modules/dual/custom.cjs': "module.exports = 'custom';",
};

const COMMONJS_CASES = {
  'modules start afresh':
    "assert.equal(require('./lib/counter.cjs').next(), 1); assert.equal(require('self').next(), 2);",
  'JSON starts afresh': "assert.equal(require('./lib/data.json').list.push(1), 1);",
  'the file is the main module': `
    assert.equal(require.main, module);
    assert.equal(module.id, '.');
    assert.deepEqual(process.argv, [process.execPath, __filename]);`,
  'require.cache can be emptied and filled': `
    const path = require.resolve('./lib/counter.cjs');
    require(path).next();
    delete require.cache[path];
    assert.equal(require(path).next(), 1);
    require.cache[path].exports = 'stub';
    assert.equal(require('module').createRequire(__filename)(path), 'stub');`,
  'require.extensions compiles other files': `
    require.extensions['.txt'] = (module, path) => module._compile('module.exports = "hooked"', path);
    assert.equal(require('./lib/text.txt'), 'hooked');`,
  'an alias does not outlive its file': `
    const Module = require('module'), resolve = Module._resolveFilename;
    require('./lib/counter.cjs');
    assert.throws(() => require('alias'), { code: 'MODULE_NOT_FOUND' });
    Module._resolveFilename = (request, ...rest) => resolve(request === 'alias' ? './lib/counter.cjs' : request, ...rest);
    delete require.cache[require.resolve('alias')];
    assert.equal(require('alias').next(), 1);`,
  'a cycle sees partial exports': "assert.deepEqual(require('./lib/first.cjs').seen, ['early']);",
  'import() works, also from eval and Function': `
    const counter = await import('./lib/counter.mjs');
    assert.equal(counter.next(), 1);
    assert.equal(await eval("import('./lib/counter.mjs')"), counter);
    assert.equal(await new Function("return import('./lib/counter.mjs')")(), counter);`,
  'import() and require choose by condition':
    "assert.deepEqual([require('dual'), (await import('dual')).default], ['require', 'import']);",
  'require gets the ES module that was imported': `
    (await import('./lib/counter.mjs')).next();
    const required = require('./lib/counter.mjs');
    assert.deepEqual([required.next(), required.count, required.default, required.__esModule], [2, 2, 'main', true]);
    await import('./lib/awaits.mjs');
    assert.throws(() => require('./lib/awaits.mjs'), { code: 'ERR_REQUIRE_ASYNC_MODULE' });`,
  'require shares the ES modules that were imported before': `
    (await import('./lib/counter.mjs')).next();
    assert.equal(require('./lib/uses-counter.mjs').count, 1);`,
  'assert.ok quotes its expression': 'assert.throws(() => { assert.ok(1 === 2); }, /assert.ok\\(1 === 2\\)/);',
  'nothing shows the flags of the registry': `
    assert.equal(require('vm').SourceTextModule, undefined);
    assert.doesNotMatch(process.execArgv.join(), /experimental-vm|import-meta/);`,
};

const MODULE_CASES = {
  'modules start afresh, with live bindings': [
    "import { count, next } from '#counter';",
    'next(); assert.equal(count, 1);',
  ],
  'CommonJS has named exports, and is the module that require gets': [
    "import all, { next } from './lib/reexport.cjs'; import { createRequire } from 'node:module';",
    "assert.equal(next(), 1); assert.equal(all, createRequire(import.meta.url)('./lib/counter.cjs'));",
  ],
  'import.meta describes the file': [
    "import { pathToFileURL } from 'node:url';",
    `assert.equal(import.meta.filename, process.argv[1]);
     assert.equal(import.meta.url, pathToFileURL(process.argv[1]).href);
     assert.equal(import.meta.dirname, process.cwd());
     assert.equal(import.meta.resolve('./absent.js'), new URL('absent.js', import.meta.url).href);
     assert.notEqual(import.meta.main, false);
     assert.equal(process.mainModule, undefined);`,
  ],
  'syntax decides the format': ["import { detected } from './lib/detected.js';", 'assert.ok(detected);'],
  'JSON starts afresh': [
    "import data from './lib/data.json' with { type: 'json' };",
    'assert.equal(data.list.push(1), 1);',
  ],
  'top-level await and cycles work': [
    "import { value } from './lib/awaits.mjs'; import { both } from './lib/ping.mjs';",
    "assert.deepEqual([value, both], [7, 'pingpong']);",
  ],
  'a binding that is read too early in a cycle throws': [
    "import './lib/early.mjs';",
    'assert.ok(tooEarly instanceof ReferenceError);',
  ],
  'imports at the same time share their modules': [
    '',
    `const [ping, pong] = await Promise.all([import('./lib/ping.mjs'), import('./lib/pong.mjs')]);
     assert.equal(ping.both, pong.pong());`,
  ],
  'a query makes another module': [
    "import { load } from './lib/loads.mjs';",
    "(await load('./counter.mjs?a')).next(); assert.equal((await load('./counter.mjs?b')).count, 0);",
  ],
  'data: URLs start afresh': [
    "import list from 'data:text/javascript,export default []';",
    'assert.equal(list.push(1), 1);',
  ],
  'failed imports give the errors of Node': [
    '',
    `await assert.rejects(import('./absent.mjs'), { code: 'ERR_MODULE_NOT_FOUND' });
     await assert.rejects(import('absent'), { code: 'ERR_MODULE_NOT_FOUND' });
     await assert.rejects(import('node:absent'), { code: 'ERR_UNKNOWN_BUILTIN_MODULE' });
     await assert.rejects(import('bun:test'), { code: 'ERR_UNSUPPORTED_ESM_URL_SCHEME' });
     await assert.rejects(import('./lib'), { code: 'ERR_UNSUPPORTED_DIR_IMPORT' });
     await assert.rejects(import('dual/inner'), { code: 'ERR_PACKAGE_PATH_NOT_EXPORTED' });
     await assert.rejects(import('./lib/broken.mjs'), SyntaxError);
     await assert.rejects(import('./lib/wrong-name.mjs'), /does not provide an export named 'missing'/);
     await assert.rejects(import('./lib/throws.mjs'), RangeError);
     await assert.rejects(import('./lib/imports-throws.mjs'), RangeError);
     assert.equal((await import('./lib/ping.mjs')).both, 'pingpong');`,
  ],
  'every name of the harness gives the same one': [
    "import whole from 'node:test'; import { it } from 'tsr-tap'; import { tap } from 'node:test/reporters';",
    "assert.equal(whole.it, it); assert.equal(typeof tap, 'function');",
  ],
  'a stack names the file and line': ['', "assert.ok(new Error().stack.includes(import.meta.url + ':2:'));"],
};

const cases = [
  ...Object.entries(COMMONJS_CASES).map(([name, body]) => [`in CommonJS, ${name}`, 'cjs', commonJSTest(body)]),
  ...Object.entries(MODULE_CASES).map(([name, parts]) => [`in an ES module, ${name}`, 'mjs', moduleTest(...parts)]),
];

const COPIES = { process: ['a'], reuse: ['a', 'b'] };

for (const [isolation, suffixes] of Object.entries(COPIES)) {
  describe(`under ${isolation}`, () => {
    const paths = cases.map(([, extension], index) => suffixes.map((suffix) => `${index}${suffix}.test.${extension}`));
    const files = cases.flatMap(([, , text], index) => paths[index].map((path) => [path, text]));
    const result = runProject({ ...LIBRARY, ...Object.fromEntries(files) }, { isolation });

    cases.forEach(([name], index) => {
      it(name, () => {
        for (const path of paths[index]) {
          const report = result.stdout.split(/^(?=# Subtest: )/m).find((part) => part.startsWith(`# Subtest: ${path}`));
          assert.match(report, /^ok \d+ - /m);
        }
      });
    });

    if (isolation !== 'reuse') return;
    it('one process runs them all, without a warning', () => {
      assert.equal(result.processes, 1, result.output.slice(-400));
      assert.doesNotMatch(result.output, /Warning/);
      assertAllRanWarm(result);
    });
  });
}

describe('under reuse', () => {
  const passes = (files, options) => {
    const result = runProject({ ...LIBRARY, ...files }, options);
    assertPassed(result, options);
    return result;
  };

  it('--conditions applies to import and require', () => {
    const body = "assert.deepEqual([require('dual'), (await import('dual')).default], ['custom', 'custom']);";
    passes(copies(commonJSTest(body)), { args: ['--conditions', 'custom'] });
  });

  it('require of an ES module starts afresh, and import gets the same one', () => {
    const body = `
      assert.equal(require('./lib/counter.mjs').next(), 1);
      assert.equal((await import('./lib/counter.mjs')).count, 1);
      assert.ok(require('./lib/detected.js').detected);
      assert.throws(() => require('./lib/awaits.mjs'), { code: 'ERR_REQUIRE_ASYNC_MODULE' });`;
    passes(copies(commonJSTest(body)));
  });

  it('an import that Node refuses is refused', () => {
    const body = `
      await assert.rejects(import('./lib/data.json'), { code: /ERR_IMPORT_A\\w+_MISSING/ });
      await assert.rejects(import('./lib/text.txt'), { code: 'ERR_UNKNOWN_FILE_EXTENSION' });`;
    passes(copies(commonJSTest(body)), { handsOver: true });
  });

  it('a module that a test rewrites or deletes is never stale', () => {
    const body = `
      const fs = require('fs');
      for (const extension of ['cjs', 'mjs']) {
        const path = './lib/counter.' + extension;
        fs.writeFileSync(path, (extension === 'cjs' ? 'module.exports = ' : 'export default ') + JSON.stringify(__filename));
        assert.equal((await import(path)).default, __filename);
      }`;
    const loadsFirst = commonJSTest("await import('./lib/counter.cjs'); await import('./lib/counter.mjs');");
    passes({ 'a.test.js': loadsFirst, ...copies(commonJSTest(body)) });
  });

  it('a package that tests write is never stale', () => {
    const body = `
      const fs = require('fs'), main = require('path').basename(__filename) + '.cjs';
      fs.rmSync('made', { recursive: true, force: true });
      fs.mkdirSync('made');
      fs.writeFileSync('made/package.json', JSON.stringify({ main }));
      fs.writeFileSync('made/' + main, 'module.exports = __filename');
      assert.ok(require('./made').endsWith(main));`;
    passes(copies(commonJSTest(body)));
  });

  it('a package that tests write and only resolve is never stale', () => {
    const body = `
      const fs = require('fs'), main = require('path').basename(__filename) + '.cjs';
      fs.mkdirSync('made', { recursive: true });
      fs.writeFileSync('made/package.json', JSON.stringify({ main }));
      fs.writeFileSync('made/' + main, '');
      assert.ok(require.resolve('./made').endsWith(main));`;
    passes(copies(commonJSTest(body)));
  });

  it('a built-in module that is missing troubles no later file', () => {
    passes(copies(commonJSTest("assert.throws(() => require('node:absent'))")));
  });

  it('a file that changes where packages are found gets its own answers, and keeps them to itself', () => {
    const finds = (name, patch = '') =>
      commonJSTest(`const Module = require('module'); ${patch}; assert.equal(require('outer'), '${name}');`);
    passes({
      'node_modules/outer/index.js': "module.exports = require('inner');",
      'node_modules/inner/index.js': "module.exports = 'installed';",
      'other/inner.js': "module.exports = 'other';",
      'a.test.js': finds('installed'),
      'b.test.js': finds(
        'other',
        "const real = Module._findPath; Module._findPath = (id, paths) => real(id, [__dirname + '/other', ...paths])",
      ),
      'c.test.js': finds(
        'other',
        "const real = Module._nodeModulePaths; Module._nodeModulePaths = (from) => [__dirname + '/other', ...real(from)]",
      ),
      'd.test.js': finds('installed'),
    });
  });

  it('--require and --import run afresh before each file, in order', () => {
    const files = {
      'first.cjs': "globalThis.order ??= []; order.push('require');",
      'second.mjs': "await null; order.push('import');",
      ...copies(commonJSTest("assert.deepEqual(order, ['require', 'import']); assert.equal(require.main, module);")),
    };
    assert.equal(passes(files, { args: ['--import', './second.mjs', '--require', './first.cjs'] }).processes, 1);
  });

  it('forks and workers get the preloads', () => {
    const body = `
      const { once } = require('events');
      assert.deepEqual((await once(require('child_process').fork('./child.cjs'), 'message'))[0], 'preloaded');
      assert.deepEqual(await once(new (require('worker_threads').Worker)('./child.cjs'), 'message'), ['preloaded']);`;
    const files = {
      'first.cjs': "globalThis.state = 'preloaded';",
      'child.cjs':
        "const port = require('worker_threads').parentPort; port ? port.postMessage(state) : process.send(state);",
      ...copies(commonJSTest(body)),
    };
    passes(files, { args: ['--require', './first.cjs', '--node-arg=--max-old-space-size=999'] });
  });

  it('TypeScript starts afresh, with stacks that name its lines', () => {
    const files = {
      'lib/typed.ts':
        'interface Unused {\n  a: 1;\n}\nexport enum Kind { One }\nexport const list: Error[] = [new Error()];',
      'lib/old.cts': 'type Unused =\n  1;\nexport const error: Error = new Error();',
      ...copies(
        moduleTest(
          "import { list } from './lib/typed.js'; import { error } from './lib/old.cjs';",
          'assert.match(list.pop()!.stack!, /typed\\.ts:5:/); assert.match(error.stack!, /old\\.cts:3:/);',
        ),
        'mts',
        3,
      ),
    };
    assert.equal(passes(files).processes, 1);
  });

  it('a module mock lasts for its file', () => {
    const body = `
      assert.equal((await import('./lib/counter.mjs')).next(), 1);
      const { mock } = require('node:test');
      mock.module('./lib/counter.mjs', { namedExports: { next: () => 'mock' } });
      mock.module('./lib/counter.cjs', { namedExports: { next: () => 'mock' } });
      assert.equal((await import('./lib/counter.mjs')).next(), 'mock');
      assert.equal(require('./lib/counter.cjs').next(), 'mock');`;
    assert.equal(passes(copies(commonJSTest(body))).processes, 1);
  });

  it('the modules of earlier files are let go', () => {
    const file = moduleTest(
      "import { big } from './big.mjs';",
      'gc(); assert.ok(process.memoryUsage().heapUsed < big.length * 8 * 5);',
    );
    const files = { 'big.mjs': 'export const big = new Array(2e6).fill(1.5);', ...copies(file, 'mjs', 8) };
    assert.equal(passes(files, { args: ['--node-arg=--expose-gc'] }).processes, 1);
  });

  it('import() in code made from a string resolves from its own file', () => {
    const file = commonJSTest(
      "assert.equal((await new Function('name', 'return import(name)')('./here.mjs')).default, __dirname);",
    );
    const files = ['a', 'b', 'c', 'd'].flatMap((folder) => [
      [`${folder}/here.mjs`, 'export default import.meta.dirname;'],
      [`${folder}/index.test.cjs`, file],
    ]);
    assert.equal(passes(Object.fromEntries(files)).processes, 1);
  });

  it('V8 compiles an ES module once for all files', () => {
    // V8 keeps one template object for each place in compiled code.
    const body = `
      const { strings } = await import('./lib/tagged.mjs');
      // The guard does not look at the properties of a method.
      const seen = (Math.hypot.seen ??= new Set());
      console.log('distinct', seen.add(strings).size);`;
    const files = { 'lib/tagged.mjs': 'export const strings = ((strings) => strings)`text`;' };
    const { output } = passes({ ...files, ...copies(commonJSTest(body), 'js', 3) });
    assert.deepEqual(output.match(/distinct \d/g), ['distinct 1', 'distinct 1', 'distinct 1']);
  });

  it('a hook of require may turn the test file into CommonJS', () => {
    const hook = `require.extensions['.js'] = (module, path) =>
      module._compile(require('fs').readFileSync(path, 'utf8').replace('export const', 'const'), path);`;
    const files = { 'hook.cjs': hook, ...copies(`export const unused = 1; ${commonJSTest('')}`) };
    assert.equal(passes(files, { args: ['--require', './hook.cjs'] }).processes, 1);
  });

  it('a required ES module of a package starts afresh', () => {
    const body =
      "assert.equal(require('modern').list.push(1), 1); assert.equal((await import('modern/list.js')).list.length, 1);";
    const files = {
      'node_modules/modern/package.json': '{ "type": "module" }',
      'node_modules/modern/index.js': "export * from './list.js';",
      'node_modules/modern/list.js': 'export const list = [];',
      ...copies(commonJSTest(body)),
    };
    assert.equal(passes(files).processes, 1);
  });

  it('--enable-source-maps reads the maps of JavaScript files', () => {
    const map = JSON.stringify({ version: 3, sources: ['original.js'], names: [], mappings: 'AAyCA' });
    const files = {
      'lib/built.map': map,
      'lib/built.cjs': 'exports.error = new Error();\n//# sourceMappingURL=built.map',
      'lib/built.mjs': 'export const error = new Error();\n//# sourceMappingURL=built.map',
      ...copies(
        commonJSTest(`for (const built of [require('./lib/built.cjs'), await import('./lib/built.mjs')]) {
          assert.match(built.error.stack, /original\\.js:42:/);
        }`),
      ),
    };
    assert.equal(passes(files, { args: ['--node-arg=--enable-source-maps'] }).processes, 1);
  });

  it('a preload in NODE_OPTIONS shares no state between files', () => {
    const file = commonJSTest("assert.equal(require('./lib/counter.cjs').next(), 2);");
    const files = { 'first.cjs': "require('./lib/counter.cjs').next();", ...copies(file) };
    passes(files, { env: { NODE_OPTIONS: '--require ./first.cjs' } });
  });
});
