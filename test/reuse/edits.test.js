// A process that lives through edits of the project, as under --watch, gives each file what is on the disk now.
import assert from 'node:assert/strict';
import { mkdirSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { project, start, write } from '../support/binaries.js';
import { assertPassed, commonJSTest, runProject } from './support.js';

/** Longer than the time for which tsr distrusts the date of a file that has just changed. */
const SETTLE_MS = 120;

const SPECIFIERS = [
  './edited.ts',
  './moved',
  '@/aliased',
  './linked.mjs',
  'installed',
  './typed/index.js',
  './old.cts',
];

const probe = (run) => `import { test } from 'node:test';
test('probe', async () => {
  const found = {};
  for (const name of ${JSON.stringify(SPECIFIERS)}) {
    found[name] = await import(name).then((module) => module.value, (error) => error.code ?? error.name);
  }
  console.log('run ${run}', process.pid, JSON.stringify(found), 'end');
});`;
const exporting = (value) => `export const value = '${value}';`;
const installed = (main) => ({
  'node_modules/installed/package.json': JSON.stringify({ exports: `./${main}.mjs` }),
  [`node_modules/installed/${main}.mjs`]: exporting(main),
});
const tsconfig = (...folders) => JSON.stringify({ compilerOptions: { paths: { '@/*': folders } } });

const cwd = project({
  'package.json': '{ "type": "module" }',
  'tsconfig.json': '{ "extends": "./base.json" }',
  'base.json': tsconfig('./first/*', './second/*'),
  'probe.test.ts': probe(0),
  'edited.ts': exporting('one'),
  'moved/index.ts': exporting('folder'),
  'second/aliased.ts': exporting('second'),
  'targets/a.mjs': exporting('a'),
  'targets/b.mjs': exporting('b'),
  'typed/index.js': exporting('module'),
  'old.cts': "export const value = require('./required').value;",
  'required/index.ts': exporting('folder'),
  'required/package.json': '{ "type": "commonjs" }',
  ...installed('old'),
});
mkdirSync(join(cwd, 'first'));
const link = (target) => {
  rmSync(join(cwd, 'linked.mjs'), { force: true });
  symlinkSync(join(cwd, target), join(cwd, 'linked.mjs'));
};

it('a warm process is never stale', { skip: process.platform === 'win32' && 'links need privileges' }, async () => {
  link('targets/a.mjs');
  await sleep(SETTLE_MS);
  const watch = start('tsr', ['--watch', '--isolation', 'reuse', '--concurrency', '1', 'probe.test.ts'], { cwd });
  watch.setMaxListeners(0);
  after(() => watch.kill() && watch.ended);
  let run = 0;
  const read = async () => {
    const pattern = new RegExp(`run ${run} (\\d+) (\\{.*\\}) end`);
    await watch.printed(new RegExp(`${pattern.source}.*^1\\.\\.1`, 'ms'));
    const [, pid, found] = pattern.exec(watch.output.stdout);
    return { pid, found: JSON.parse(found.replaceAll('\\"', '"')) };
  };
  let last = await read();
  assert.deepEqual(Object.values(last.found), ['one', 'folder', 'second', 'a', 'old', 'module', 'folder']);

  /** The second save comes after the edit has settled, and finds what the first one kept. */
  const step = async (edit, changes, keepsProcess) => {
    edit();
    for (let save = 0; save < 2; save++) {
      write(cwd, { 'probe.test.ts': probe(++run) });
      const now = await read();
      assert.deepEqual(now.found, { ...last.found, ...changes });
      if (keepsProcess) assert.equal(now.pid, last.pid, `a new process after ${edit}`);
      last = now;
      await sleep(SETTLE_MS);
    }
  };

  const editKeepingDate = () => {
    const { atime, mtime } = statSync(join(cwd, 'edited.ts'));
    write(cwd, { 'edited.ts': exporting('two') });
    utimesSync(join(cwd, 'edited.ts'), atime, mtime);
  };
  await step(editKeepingDate, { './edited.ts': 'two' }, true);
  const added = {
    'moved.ts': exporting('file'),
    'first/aliased.ts': exporting('first'),
    'required.js': exporting('file'),
  };
  await step(() => write(cwd, added), { './moved': 'file', '@/aliased': 'first', './old.cts': 'file' }, true);
  const remove = () => ['edited.ts', 'moved.ts'].map((name) => rmSync(join(cwd, name)));
  await step(remove, { './edited.ts': 'ERR_MODULE_NOT_FOUND', './moved': 'folder' }, true);
  await step(() => link('targets/b.mjs'), { './linked.mjs': 'b' });
  await step(() => write(cwd, installed('new')), { installed: 'new' });
  await step(() => write(cwd, { 'base.json': tsconfig('./second/*') }), { '@/aliased': 'second' });
  await step(() => write(cwd, { 'typed/package.json': '{ "type": "commonjs" }' }), {
    './typed/index.js': 'SyntaxError',
  });
});

it("a change to an env file among Node's arguments replaces the warm process", async (t) => {
  const cwd = project({
    'values.txt': 'VALUE=one',
    'a.test.cjs': "require('node:test').test('prints', () => console.log('value', process.env.VALUE, 'end'));",
  });
  const watch = start('tsr', ['--watch', '--node-arg=--env-file=values.txt', '--concurrency', '1'], { cwd });
  t.after(() => watch.kill() && watch.ended);
  await watch.printed(/value one end.*^1\.\.1/ms);
  write(cwd, { 'values.txt': 'VALUE=two' });
  await watch.printed(/value one end.*value \w+ end/s);
  assert.match(watch.output.stdout, /value two end/);
});

describe('a package.json that Node read for an earlier file', () => {
  const changedTo = (manifest, ending = '') =>
    runProject({
      'lib/package.json': '{ "version": "1.0.0" }',
      'lib/index.js': '',
      'a.test.js': `${commonJSTest("require('./lib/index.js');")} // ${'The longer file runs first. '.repeat(9)}`,
      'b.test.js': commonJSTest(
        `require('fs').writeFileSync('lib/package.json', '${manifest}'); require('./lib/index.js'); ${ending}`,
      ),
    });

  it('may get a new version number', () => assertPassed(changedTo('{ "version": "2.0.0" }')));

  for (const ending of ['', 'setTimeout(() => process.exit(0), 50);'])
    it(`fails the file that changes its type and relies on it${ending && ', also if it exits by itself'}`, () => {
      const { status, stdout } = changedTo('{ "type": "module" }', ending);
      assert.equal(status, 1);
      assert.match(stdout, /may have got the wrong modules, because of a change to .*package\.json/);
    });
});
