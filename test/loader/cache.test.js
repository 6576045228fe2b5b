import assert from 'node:assert/strict';
import { readdirSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project } from '../support/binaries.js';
import { assertPassed, tsr } from './support.js';

/** Names its test after `expression`, and after whether the compiler had to be loaded. */
const testFile = (expression) => `
  const compiled = process[Symbol.for('tsr.loader')].installed.has('oxc');
  require('node:test')(${expression} + (compiled ? ' compiled' : ' cached'), () => {});`;

test('a file is compiled again only when it or its options change', () => {
  const cwd = project({ 'a.test.cts': testFile(`'one'`) });
  assertPassed(tsr(cwd), ['one compiled']);
  assertPassed(tsr(cwd), ['one cached']);
  writeFileSync(join(cwd, 'a.test.cts'), testFile(`Object.keys(new (class { field?: 1 })()).length`));
  assertPassed(tsr(cwd), ['1 compiled']);
  writeFileSync(join(cwd, 'tsconfig.json'), '{ "compilerOptions": { "useDefineForClassFields": false } }');
  assertPassed(tsr(cwd), ['0 compiled']);
});

test('a damaged entry is not trusted', () => {
  const cwd = project({ 'a.test.cts': testFile(`'right'`) });
  assertPassed(tsr(cwd), ['right compiled']);
  const folder = join(cwd, 'node_modules/.cache/tsr/typescript');
  const entries = readdirSync(folder)
    .filter((name) => name.startsWith('a.test'))
    .map((name) => join(folder, name));
  assert.equal(entries.length, 1);
  const intact = readFileSync(entries[0], 'utf8');
  for (const damaged of [intact.replace('"right', '"wrong'), intact.slice(0, -200)]) {
    assert.notEqual(damaged, intact);
    writeFileSync(entries[0], damaged);
    assertPassed(tsr(cwd), ['right compiled']);
  }
});

test('a cache that cannot be written costs only time', () => {
  const cwd = project({ 'node_modules/.cache': 'a file', 'a.test.cts': testFile(`'one'`) });
  assertPassed(tsr(cwd), ['one compiled']);
});

test('a warm cache gives the same stacks and imports, also after the project has moved', () => {
  const folder = project({
    'here/package.json': '{ "type": "module" }',
    'here/name.ts': 'export default import.meta.dirname;',
    'here/a.test.ts': `import test from 'node:test';\nenum E { a }\ntest('finds its files', async (t) => {
      t.assert.equal((await import('./name.js')).default, process.cwd());
      t.assert.match(new Error().stack, new RegExp(\`\${process.env.PLACE}.a.test.ts:5:22\`));
    });`,
  });
  const runIn = (place) => assertPassed(tsr(join(folder, place), [], { env: { PLACE: place } }), ['finds its files']);
  runIn('here');
  runIn('here');
  renameSync(join(folder, 'here'), join(folder, 'there'));
  runIn('there');
});

test('an entry that a dead process left half done is made again', () => {
  const cwd = project({ 'a.test.cts': testFile(`'one'`) });
  assertPassed(tsr(cwd), ['one compiled']);
  const folder = join(cwd, 'node_modules/.cache/tsr/typescript');
  const entry = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('a.test')),
  );
  renameSync(entry, `${entry}.draft`);
  utimesSync(`${entry}.draft`, 0, 0);
  assertPassed(tsr(cwd), ['one compiled']);
  assertPassed(tsr(cwd), ['one cached']);
});
