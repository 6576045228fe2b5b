import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { source } from '../support/source.js';
import { assertPassed, commonJSTest, copies, runProject } from './support.js';
import { RETIREMENTS } from './untidy.js';

describe('a process is retired after', () => {
  for (const [name, [body, cause]] of Object.entries(RETIREMENTS)) {
    it(name, () => {
      const result = runProject(copies(commonJSTest(body)));
      assertPassed(result);
      assert.equal(result.processes, 2);
      assert.ok(result.output.includes(cause), result.output);
    });
  }

  it('a warning that Node gives once, before a file whose helper listens for it', () => {
    const result = runProject({
      'a.test.js': `${commonJSTest('new Buffer(1);')} // ${'The longer file runs first. '.repeat(9)}`,
      'b.test.js': commonJSTest("const warned = require('./helper').next(); new Buffer(1); await warned;"),
      'helper.js': "exports.next = () => require('events').once(process, 'warning');",
    });
    assertPassed(result);
    assert.equal(result.processes, 2);
  });

  it('a package has changed it for good, which the report names', () => {
    const files = {
      'node_modules/@cold/ice/index.js': 'Object.freeze(Math);',
      ...copies(commonJSTest("require('@cold/ice');")),
    };
    assert.match(runProject(files).output, /a frozen or sealed Math \(from the package @cold\/ice\)/);
  });

  it('its heap has grown', () => {
    const hoard = 'globalThis.hoard = Array.from({ length: 12 }, () => new Array(1e6).fill(1.5))';
    const args = ['--node-arg=--max-old-space-size=200', '--node-arg=--max-semi-space-size=1'];
    const result = runProject(copies(commonJSTest(hoard)), { args });
    assertPassed(result);
    assert.equal(result.processes, 2);
    assert.match(result.output, /the size of the heap/);
  });
});

it("a process may hold its share of a container's memory, which shrinks with more workers", (t) => {
  t.mock.method(process, 'constrainedMemory', () => 2 ** 30);
  t.mock.method(process.memoryUsage, 'rss', () => 2 ** 27 + 1);
  const { checkMemory } = source('reuse/guard/memory.ts');
  assert.equal(checkMemory(3), undefined);
  assert.equal(checkMemory(4), 'its share of the memory');
});

describe('a retired process has exited', () => {
  // Its exit takes long, as it does when there is coverage to write.
  const body = `const fs = require('fs');
    const before = fs.readFileSync(process.env.PROCESS_LOG, 'utf8').trim().split('\\n').slice(0, -1);
    for (const pid of before) assert.throws(() => process.kill(Number(pid), 0));
    const exit = process.reallyExit;
    const value = (code) => exit(code, Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700));
    process.reallyExit = value;
    Object.freeze(Math);`;

  for (const args of [[], ['--concurrency=2', '--serial=*.js']]) {
    it(`before the next file starts, under ${args.join(' ') || '--concurrency=1'}`, () => {
      assertPassed(runProject(copies(commonJSTest(body), 'js', 3), { args }));
    });
  }
});

it('a killed process is said to have lost coverage, and the next run has it', {
  skip: process.platform === 'win32',
}, () => {
  const files = {
    'one.js': 'exports.one = () => 1;',
    'a.test.js': `${commonJSTest("require('./one.js').one();")} // ${'longer, so that it runs first '.repeat(9)}`,
    'b.test.js': commonJSTest("process.kill(process.pid, 'SIGKILL');"),
  };
  const first = runProject(files, { args: ['--coverage'] });
  assert.match(first.stdout, /the coverage of the files before b\.test\.js was lost/);
  const { stdout } = first.again();
  assert.match(stdout, /b\.test\.js ran in a process of its own because of a crash under --coverage/);
  assert.match(stdout, /one\.js/);
});
