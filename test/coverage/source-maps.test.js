import assert from 'node:assert/strict';
import { readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { fixture, node, project, root } from '../support/binaries.js';
import { comparable, fileOf, istanbulCounts, linesOf, measure, pathsOf, throughTsr } from './support.js';

const shapes = readFileSync(fixture('coverage', 'typescript', 'shapes.ts'), 'utf8');
const expected = istanbulCounts({ 'src/shapes.mts': shapes })['src/shapes.mts'];
const tsx = import.meta.resolve('tsx');

function built(files, options) {
  const cwd = project(files);
  const entryPoints = [Object.keys(files)[0]];
  buildSync({
    absWorkingDir: cwd,
    entryPoints,
    outfile: 'dist/out.cjs',
    format: 'cjs',
    platform: 'node',
    sourcemap: true,
    ...options,
  });
  return cwd;
}

for (const type of ['module', 'commonjs']) {
  const files = { 'package.json': JSON.stringify({ type }), 'src/shapes.ts': shapes };

  test(`TypeScript that tsr loads as ${type} is counted as istanbul counts the original`, () => {
    const { coverage } = throughTsr(project({ ...files, 'a.test.ts': "import './src/shapes.ts';" }));
    assert.deepEqual(pathsOf(coverage), ['src/shapes.ts']);
    assert.deepEqual(comparable(coverage.files[0]), expected);
  });

  test(`TypeScript that tsx loads as ${type} is counted as istanbul counts the original`, async () => {
    const coverage = await measure(project(files), [['--import', tsx, 'src/shapes.ts']]);
    assert.deepEqual(comparable(fileOf(coverage, 'src/shapes.ts')), expected);
  });
}

test('TypeScript that tsr writes as tsc would is counted as istanbul counts the original', () => {
  const config = { 'tsconfig.json': '{ "compilerOptions": { "module": "commonjs" } }' };
  const { coverage } = throughTsr(
    project({ ...config, 'src/shapes.ts': shapes, 'a.test.ts': "import './src/shapes';" }),
  );
  assert.deepEqual(comparable(fileOf(coverage, 'src/shapes.ts')), expected);
});

test('a build for an old target is reported on its source, without the helpers that it gained', async () => {
  const coverage = await measure(built({ 'src/shapes.ts': shapes }, { target: 'es2015' }), [['dist/out.cjs']]);
  assert.deepEqual(pathsOf(coverage), ['src/shapes.ts']);
  assert.deepEqual(comparable(coverage.files[0]), expected);
});

test("TypeScript that Node's own stripping loads is counted", { skip: !process.features.typescript }, async () => {
  const cwd = project({ 'a.mts': 'type A = 1;\nfunction f(a: A): A {\n  return a;\n}\nconst b: A = 1;\n' });
  assert.deepEqual(linesOf(await measure(cwd, [['a.mts']]), 'a.mts'), { 3: 0, 5: 1 });
});

test('namespaces, enums, decorators and accessors have no items of their own', async () => {
  const text = [
    'const mark = (...args: unknown[]): any => {};',
    'namespace Outer {',
    '  export function f() {',
    '    enum Inner { A, B = "b" }',
    '    return Inner.A;',
    '  } export namespace Nested { export function g() {} }',
    '}',
    '@mark',
    'class A {',
    '  @mark field = 1;',
    '  accessor held = 2;',
    '  constructor(public a: number) {}',
    '}',
  ].join('\n');
  const coverage = await measure(project({ 'a.ts': text }), [], { all: true });
  assert.deepEqual(comparable(fileOf(coverage, 'a.ts')), {
    statements: ['10:17 = 0', '1:14 = 0', '5:5 = 0'],
    branches: [],
    functions: ['1 = 0', '12 = 0', '3 = 0', '6 = 0'],
  });
});

const library = {
  'src/main.js': "import { used } from './util.js';\nused(1);\nused(0);\nused(0);\n",
  'src/util.js':
    'export function used(a) {\n  if (a) console.log(a);\n  else process.title;\n}\nexport function shaken() {\n  return 1;\n}\n',
};

test('a minified bundle is reported on each source, and what it dropped counts as not run', async () => {
  const coverage = await measure(built(library, { bundle: true, minify: true }), [['dist/out.cjs']]);
  assert.deepEqual(pathsOf(coverage), ['src/main.js', 'src/util.js']);
  assert.deepEqual(comparable(fileOf(coverage, 'src/util.js')), {
    statements: ['2:10 = 1', '2:3 = 3', '3:8 = 2', '6:3 = 0'],
    branches: ['2:3 if = 1,2'],
    functions: ['1 = 3', '5 = 0'],
  });
});

test('a source that runs both as it is and built adds up, and --coverage-all does not add the build', async () => {
  const cwd = built({ ...library, 'package.json': '{ "type": "module" }' }, { bundle: true });
  const coverage = await measure(cwd, [['dist/out.cjs'], ['src/main.js']], { all: true });
  assert.deepEqual(pathsOf(coverage), ['src/main.js', 'src/util.js']);
  assert.deepEqual(linesOf(coverage, 'src/util.js'), { 2: 6, 3: 4, 6: 0 });
});

test('a built file that a loader transforms again is followed through both maps', async () => {
  const cwd = built(library, { bundle: true, format: 'esm', outfile: 'dist/out.js' });
  const coverage = await measure(cwd, [['--import', tsx, 'dist/out.js']]);
  assert.deepEqual(linesOf(coverage, 'src/util.js'), { 2: 3, 3: 2, 6: 0 });
});

test('including the built folder includes its sources', async () => {
  const coverage = await measure(built(library, { bundle: true }), [['dist/out.cjs']], { include: ['dist'] });
  assert.deepEqual(pathsOf(coverage), ['src/main.js', 'src/util.js']);
});

test('a source that changed after its build is unmeasured', async () => {
  const cwd = built(library, { bundle: true });
  writeFileSync(join(cwd, 'src/util.js'), `\n\n${library['src/util.js']}`);
  const { unmeasured } = await measure(cwd, [['dist/out.cjs']], { all: true });
  assert.deepEqual(
    unmeasured.map(({ path, reason }) => [path, reason]),
    [['src/util.js', 'it changed after the code that ran was built from it']],
  );
});

test("with tsc's maps, which hold no source, an edit after the build is found and a touch is not taken for one", async () => {
  const text =
    "import { sep } from 'node:path';\nexport const rate = 10;\nexport const fee = (total: number) => total * rate + sep.length;\n";
  const edits = {
    touched: text,
    number: text.replace('10', '20'),
    operator: text.replace('*', '/'),
    shortened: text.replace(' + sep.length', ''),
    // The build of another commit may well be newer than the checkout.
    older: text.replaceAll('total', 'amountDue'),
  };
  const paths = Object.keys(edits).map((name) => `src/${name}.cts`);
  const cwd = project(Object.fromEntries(paths.map((path) => [path, text])));
  const tsc = node(
    [
      join(root, 'node_modules/typescript/bin/tsc'),
      '--sourceMap',
      '--noCheck',
      '--module',
      'nodenext',
      '--outDir',
      'dist',
      ...paths,
    ],
    { cwd },
  );
  assert.equal(tsc.status, 0, tsc.stdout);
  for (const [name, edited] of Object.entries(edits)) {
    writeFileSync(join(cwd, `src/${name}.cts`), edited);
    const time = Date.now() / 1000 + (name === 'older' ? -3600 : 60);
    utimesSync(join(cwd, `src/${name}.cts`), time, time);
  }
  const coverage = await measure(cwd, [
    Object.keys(edits)
      .flatMap((name) => ['-r', `./dist/${name}.cjs`])
      .concat('-e', '0'),
  ]);
  assert.deepEqual(pathsOf(coverage), ['src/touched.cts']);
  assert.equal(coverage.unmeasured.length, 4);
});

test('a file of types is not unmeasured, though a loader gives it no map', async () => {
  const cwd = project({
    'types.ts': 'export interface A {}',
    'index.ts': "export * from './types.js';\nexport const a = 1;",
  });
  const coverage = await measure(cwd, [['--import', tsx, 'index.ts']]);
  assert.deepEqual([pathsOf(coverage), coverage.unmeasured], [['index.ts'], []]);
});

for (const missing of ['src', 'dist/out.cjs.map']) {
  test(`without ${missing}, the built file is reported itself`, async () => {
    const cwd = built(library, { bundle: true });
    rmSync(join(cwd, missing), { recursive: true });
    assert.deepEqual(pathsOf(await measure(cwd, [['dist/out.cjs']])), ['dist/out.cjs']);
  });
}

test('a map with only one mapping to a line still places each statement', async () => {
  const text = 'function f(a) {\n  if (a) return 1;\n  return 2;\n}\nf(0);\n';
  const map = { version: 3, sources: ['a.js'], names: [], mappings: ';AAAA;AACA;AACA;AACA;AACA' };
  const cwd = project({ 'a.js': text, 'b.js': `0;\n${text}//# sourceMappingURL=b.map`, 'b.map': JSON.stringify(map) });
  const { statements } = comparable(fileOf(await measure(cwd, [['b.js']]), 'a.js'));
  assert.deepEqual(statements, ['2:10 = 0', '2:3 = 1', '3:3 = 1', '5:1 = 1']);
});
