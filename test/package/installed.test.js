// The package as a user gets it: packed, unpacked in another project, and used through its exports and types.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { environment, node, project, root } from '../support/binaries.js';

const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const USES_TYPES = `
  const options: TestOptions = { flaky: 2, tags: ['db'] };
  test.each([[1, 'one']] as const)('%d', options, (t: TestContext, size, name) => {
    const fn = t.mock.fn((count: number) => count + size);
    t.assert.equal(fn.mock.calls[0]?.result?.toFixed(), name.toUpperCase());
    // @ts-expect-error The mock keeps the function's parameters.
    fn('text');
  });
  // @ts-expect-error There is no such option.
  test.describe('suite', { flakey: true }, () => {});
  test.run({ files: [] }).on('test:fail', (data) => data.name.length).compose(spec);
  const withPort = test.extend('port', async () => 80).extend('url', (t, { port }) => port.toFixed());
  withPort('has fixtures', (t, { url }) => {
    t.assert.inlineSnapshot(url.toUpperCase(), '"80"');
    // @ts-expect-error The fixture is a string.
    url.toFixed();
  });
  parse('1..0').counts.tests.toFixed();
`;

/** Without `--ignore-scripts`, and in some versions of npm with it, packing would build again under the other tests. */
function packedFiles() {
  const copy = project({ 'package.json': JSON.stringify({ ...manifest, scripts: undefined }) });
  for (const name of ['bin', 'dist', 'docs', 'grammar', 'src', 'README.md', 'CONTRIBUTING.md', 'LICENSE'])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  const listing = execFileSync('npm', ['pack', '--dry-run', '--json'], {
    cwd: copy,
    encoding: 'utf8',
    shell: process.platform === 'win32',
  });
  return Object.values(JSON.parse(listing))[0].files.map(({ path }) => path);
}

describe('the packed package', () => {
  const files = packedFiles();
  const cwd = project({
    'a.test.ts':
      "import { test } from 'tsr-tap'; enum Size { Small } test('typed', (t) => t.assert.equal(Size.Small, 0));",
    'types.mts': `import test, { type TestContext, type TestOptions } from 'tsr-tap';
      import { parse } from 'tsr-tap/parser'; import { spec } from 'tsr-tap/reporters'; ${USES_TYPES}`,
    'types.cts': `import test = require('tsr-tap'); import type { TestContext, TestOptions } from 'tsr-tap';
      import { parse } from 'tsr-tap/parser'; import { spec } from 'tsr-tap/reporters'; ${USES_TYPES}`,
  });
  const installed = join(cwd, 'node_modules/tsr-tap');
  unlinkSync(installed);
  for (const file of files) cpSync(join(root, file), join(installed, file));
  // Only what the manifest asks for, so a dev dependency that slipped into a bundle shows.
  for (const name of [...Object.keys(manifest.dependencies), '@types/node']) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
    symlinkSync(join(root, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }

  it('holds only what users need', () => {
    assert.deepEqual(files.filter((file) => !/^(bin|dist|docs|grammar|src)\//.test(file)).sort(), [
      'CONTRIBUTING.md',
      'LICENSE',
      'README.md',
      'package.json',
    ]);
    for (const path of Object.values(manifest.bin)) assert.ok(files.includes(path), path);
  });

  it('has a source map for each bundle, and the sources that the maps name', () => {
    const maps = files.filter((file) => file.endsWith('.js.map'));
    for (const name of ['tsr.bundle', 'preload.bundle', 'index', 'parser'])
      assert.ok(maps.includes(`dist/${name}.js.map`));
    const sources = maps.flatMap((file) => JSON.parse(readFileSync(join(installed, file), 'utf8')).sources);
    const own = sources.filter((path) => path.startsWith('../src/')).map((path) => path.replace('../', ''));
    assert.ok(own.includes('src/cli/command.ts'));
    assert.deepEqual(
      own.filter((path) => !files.includes(path)),
      [],
    );
  });

  it("holds what the README's links and picture lead to", () => {
    const links = readFileSync(join(installed, 'README.md'), 'utf8').matchAll(
      /(?:\]\(|<img src=")(?!https?:|#)([^)#"]+)/g,
    );
    assert.deepEqual(
      Array.from(links, ([, target]) => target).filter((target) => !files.includes(target)),
      [],
    );
  });

  it("runs the project's tests", () => {
    const tap = node([join(installed, manifest.bin.tsr), '--coverage'], { cwd });
    const spec = node([join(installed, manifest.bin['tsr-spec'])], { cwd, input: tap.stdout });
    assert.equal(spec.status, 0, spec.stdout + tap.stderr);
    assert.match(spec.stdout, /1 test: 1 passed/);
  });

  it('runs the same when its cache of compiled code is damaged', () => {
    const folder = join(cwd, 'node_modules/.cache/tsr/code');
    const caches = readdirSync(folder).map((name) => join(folder, name));
    assert.ok(caches.length > 0);
    for (const cache of caches) writeFileSync(cache, readFileSync(cache).fill(7, 500, 50_000));
    assert.match(node([join(installed, manifest.bin.tsr)], { cwd }).stdout, /^ {4}ok 1 - typed$/m);
  });

  it('has true stacks after the project has moved with its cache', () => {
    const moved = project();
    rmSync(join(moved, 'node_modules'), { recursive: true });
    cpSync(cwd, moved, { recursive: true });
    writeFileSync(
      join(moved, 'a.test.ts'),
      "import { test } from 'tsr-tap'; test('fails', () => { throw new Error(); });",
    );
    const { stdout } = node([join(moved, 'node_modules/tsr-tap', manifest.bin.tsr)], { cwd: moved });
    assert.match(stdout, /^ +stack: a\.test\.ts:1:\d+$/m);
  });

  it('gives import and require the same exports, and nothing else', () => {
    const script = `
      import assert from 'node:assert/strict';
      import { createRequire } from 'node:module';
      const require = createRequire(process.cwd() + '/');
      for (const name of ['tsr-tap', 'tsr-tap/parser', 'tsr-tap/reporters']) {
        const { default: whole, ...named } = await import(name);
        assert.equal(whole, require(name));
        assert.deepEqual(named, { ...whole });
      }
      assert.throws(() => require('tsr-tap/dist/run.js'), { code: 'ERR_PACKAGE_PATH_NOT_EXPORTED' });
    `;
    const { status, stderr } = node(['--input-type=module', '-e', script], { cwd });
    assert.equal(status, 0, stderr);
  });

  it('publishes no types of its inner parts', () => {
    const inner =
      /^dist\/types\/(?:channel|cli|loader|reuse|runner|select|settings|harness\/(?:tree|execution|process))\//;
    const declarations = files.filter((file) => file.endsWith('.d.ts'));
    assert.deepEqual(
      declarations.filter((file) => inner.test(file)),
      [],
    );
    const text = declarations.map((file) => readFileSync(join(installed, file), 'utf8')).join('');
    assert.doesNotMatch(text, /(?:class|interface) (?:Parser|Scope|Session|SnapshotStore|TapDocument)\b/);
  });

  it('has types for import and for require', () => {
    const options = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', '--types', 'node'];
    const compiler = join(root, 'node_modules/typescript/bin/tsc');
    const { status, stdout } = spawnSync(process.execPath, [compiler, ...options, 'types.mts', 'types.cts'], {
      cwd,
      encoding: 'utf8',
      env: environment(),
    });
    assert.equal(status, 0, stdout);
  });
});
