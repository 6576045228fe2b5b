import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { builtinModules, createRequire } from 'node:module';
import { describe, it } from 'node:test';
import { assertPassed, commonJSTest, copies, runProject } from './support.js';
import { LEAKS, LEFTOVERS } from './untidy.js';

const fileOf = (name, [isClean, leak]) =>
  commonJSTest(`assert.ok(${isClean}, 'leaked'); ${leak}; assert.ok(!(${isClean}), 'the case leaks nothing');`, name);

describe('the guard restores', () => {
  const files = Object.entries(LEAKS).flatMap(([name, leak], index) =>
    ['a', 'b'].map((copy) => [`${index}${copy}.test.js`, fileOf(name, leak)]),
  );
  const result = runProject(Object.fromEntries(files), { args: ['--timeout', '600000'], env: { KEPT: 'yes' } });

  for (const name of Object.keys(LEAKS)) {
    it(name, () => {
      const points = result.stdout.split('\n').filter((line) => line.endsWith(`ok 1 - ${name}`));
      assert.deepEqual(points, [`    ok 1 - ${name}`, `    ok 1 - ${name}`]);
    });
  }

  it('all of these in one process', () => {
    assertPassed(result);
    assert.equal(result.processes, 1, result.output.slice(-400));
  });
});

it('what a file leaves open is ended, and none of its callbacks runs afterwards', () => {
  const files = Object.entries(LEFTOVERS).flatMap(([name, body], index) =>
    ['a', 'b'].map((copy) => [`${index}${copy}.test.js`, commonJSTest(body, name)]),
  );
  const result = runProject(Object.fromEntries(files), { args: ['--expose-gc'] });
  assertPassed(result);
  assert.equal(result.processes, 1, result.output.slice(-600));
  const late = `${result.cwd}/node_modules/ran-late`;
  assert.equal(existsSync(late) ? readFileSync(late, 'utf8') : '', '');
});

it('fetch works in each file, whether a file before it used fetch openly, indirectly or not at all', () => {
  const file = (body, length) => `${commonJSTest(body)} // ${'The longer file runs first. '.repeat(length)}`;
  const request = (name) => `assert.equal(await (await ${name}('data:,hi')).text(), 'hi');`;
  const result = runProject({
    'a.test.js': file(request("eval('fet' + 'ch')"), 40),
    'b.test.js': file('', 30),
    'c.test.js': file(`${request('fetch')} Response.prototype.leak = 1; globalThis.Headers = 1;`, 10),
    'd.test.js': file(`${request('fetch')} assert.ok(!new Response().leak && new Headers());`, 0),
  });
  assertPassed(result);
  assert.equal(result.processes, 2);
});

const RETIRING = /^(?:node:)?(?:domain|ffi|repl)$/;

describe('a process is kept after', () => {
  const USES = {
    'requests that kept their connections alive': `
      const server = require('http').createServer((_, response) => response.end('hi')).listen(0, '127.0.0.1');
      await require('events').once(server, 'listening');
      const url = 'http://127.0.0.1:' + server.address().port;
      assert.equal(await (await fetch(url)).text(), 'hi');
      await new Promise((resolve) => require('http').get(url, (response) => response.resume().on('end', resolve)));
      server.close();`,
    ...(process.platform === 'linux' && {
      'a child process that ended':
        "await require('events').once(require('child_process').spawn(process.execPath, ['-v']), 'close');",
    }),
    'a worker that ended':
      "await require('events').once(new (require('worker_threads').Worker)('', { eval: true }), 'exit');",
    'an AsyncLocalStorage, with node:v8 loaded': `
      require('v8');
      assert.equal(await new (require('async_hooks').AsyncLocalStorage)().run(1, async () => 2), 2);`,
    'an unreferenced server, whose port is free again': `
      const fs = require('fs'), note = 'node_modules/port';
      const server = require('http').createServer((_, response) => response.end('hi')).on('close', () => process.exit(1));
      server.listen(fs.existsSync(note) ? Number(fs.readFileSync(note, 'utf8')) : 0, '127.0.0.1').unref();
      await require('events').once(server, 'listening');
      fs.writeFileSync(note, String(server.address().port));
      assert.equal(await (await fetch('http://127.0.0.1:' + server.address().port)).text(), 'hi');`,
    'logging process.pid, and a folder named by it that was removed': `
      console.log(process.pid);
      require('fs').mkdirSync('node_modules/run-' + process.pid);
      require('fs').rmdirSync('node_modules/run-' + process.pid);`,
    'a permanent global, which acts as one': `
      const key = Symbol.for('permanent');
      Object.defineProperty(globalThis, key, { value: 1 });
      Object.defineProperty(globalThis, key, { value: 1 });
      assert.throws(() => Object.defineProperty(globalThis, key, { value: 2 }), /Cannot redefine property/);
      assert.equal(Reflect.defineProperty(globalThis, key, { configurable: true }), false);
      assert.equal(Reflect.deleteProperty(globalThis, key), false);
      const expected = { value: 1, writable: false, enumerable: false, configurable: false };
      assert.deepEqual(Object.getOwnPropertyDescriptor(globalThis, key), expected);
      assert.deepEqual(Object.getOwnPropertyDescriptors(globalThis)[key], expected);`,
    'a faked platform, whose line ends node:os gives': `
      Object.defineProperty(process, 'platform', { value: 'win32' });
      assert.equal(require('os').EOL, '\\r\\n');`,
    'a Node-API addon, which each file gets anew': `
      const { transformSync } = require(${JSON.stringify(createRequire(import.meta.url).resolve('oxc-transform'))});
      assert.ok(!transformSync.leak);
      transformSync.leak = true;
      assert.match(transformSync('a.ts', 'let a: number').code, /^let a;/);`,
    'the removal of the folder that it moved to': `
      assert.equal(process.cwd(), __dirname);
      const folder = require('fs').mkdtempSync(__dirname + '/node_modules/gone-');
      process.chdir(folder);
      if (process.platform !== 'win32') require('fs').rmdirSync(folder);`,
    'an import of node:http, which loads a part of the client': "await import('node:http');",
    'a warning that Node gives once, for which nobody listens': 'new Buffer(1);',
    'a script of node:vm that is one function': `
      assert.equal(require('vm').runInThisContext('(function () { const one = 1; return one; });')(), 1);`,
    'a patch that no part of Node takes as it loads': `
      const fs = require('fs'), { close } = fs;
      fs.close = (...args) => close(...args);
      await fs.promises.rm('node_modules/absent', { force: true, recursive: true });`,
    'a timer whose callback could be collected': `
      const reference = await new Promise((resolve) => {
        const callback = () => resolve(new WeakRef(callback));
        setTimeout(callback, 1);
      });
      for (let turn = 0; turn < 20 && reference.deref(); turn++) await new Promise(setImmediate).then(() => gc());
      assert.equal(reference.deref(), undefined);`,
    'a write stream that was ended':
      "await require('events').once(require('fs').createWriteStream('node_modules/log').end('line'), 'close');",
    'loading every built-in module that is not meant to retire it': `
      process.emitWarning = () => {};
      for (const name of ${JSON.stringify(builtinModules.filter((name) => !RETIRING.test(name)))}) require(name);`,
    'mocks that the harness resets': `
      assert.ok(Date.now() > 1000);
      t.mock.timers.enable({ now: 0 });
      require('node:test').mock.method(Math, 'random', () => 2);`,
    'built-in functions that the guard itself needs were broken': `
      assert.equal([1].map(String)[0], '1');
      process.on('exit', () => {
        Array.prototype.map = Array.prototype[Symbol.iterator] = Reflect.ownKeys = Map.prototype.get = undefined;
        Object.prototype.get = 1;
      });`,
  };
  for (const [name, body] of Object.entries(USES)) {
    it(name, () => {
      const result = runProject(copies(commonJSTest(body)), { args: ['--expose-gc'] });
      assertPassed(result);
      assert.equal(result.processes, 1, result.output);
    });
  }
});
