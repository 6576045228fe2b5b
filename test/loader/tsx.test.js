// tsr against tsx, for each `type` of package.json, `module` of tsconfig.json and style of import.
import assert from 'node:assert/strict';
import { symlinkSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { node, project, readText, root, run, write } from '../support/binaries.js';
import { LIBRARY, STYLES } from './styles.js';

const DRIVER = `
  import { writeFileSync } from 'node:fs';
  import { test } from 'node:test';
  test('loads each style', async () => {
    const results: Record<string, unknown> = {};
    for (const [index, style] of ${JSON.stringify(Object.keys(STYLES))}.entries()) {
      results[style] = await import(\`./style-\${index}.ts\`).then(() => globalThis.value, () => 'fails');
    }
    writeFileSync('results.json', JSON.stringify(results));
  });`;

function matrixProject(type, module) {
  const compilerOptions = { module, baseUrl: '.', paths: { '@/*': ['lib/*'] }, jsx: 'react', jsxFactory: 'h' };
  const styles = Object.values(STYLES).map((code, index) => [`style-${index}.ts`, `${code} globalThis.value = value;`]);
  const cwd = project({
    ...LIBRARY,
    ...Object.fromEntries(styles),
    'package.json': JSON.stringify({ type, imports: { '#plain': './lib/plain.js' } }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'a.test.ts': DRIVER,
  });
  symlinkSync(join(root, 'node_modules/tsx'), join(cwd, 'node_modules/tsx'), 'junction');
  return cwd;
}

function resultsOf(cwd, { status, stdout, stderr }) {
  assert.equal(status, 0, stdout + stderr);
  return JSON.parse(readText(cwd, 'results.json'));
}

const underTsx = (cwd) => resultsOf(cwd, node(['--import', 'tsx', 'a.test.ts'], { cwd }));
const underTsr = (cwd, ...args) => resultsOf(cwd, run('tsr', args, { cwd }));

/** In an ES module, tsr keeps to Node for JSON, and to `tsc` for two imports that tsx cannot load. */
const MODULE_DIFFERENCES = { 'JSON name': 'fails', 'folder with a package.json': 'main', 'import =': 'assigned' };

for (const [type, modules] of [
  [undefined, ['commonjs', 'nodenext', undefined]],
  ['commonjs', ['commonjs', 'esnext']],
  ['module', ['commonjs', 'nodenext']],
]) {
  for (const module of modules) {
    test(`type ${type} and module ${module} give what tsx gives`, () => {
      const cwd = matrixProject(type, module);
      const expected = underTsx(cwd);
      assert.equal(expected.extensionless, 'plain');
      assert.deepEqual(underTsr(cwd), { ...expected, ...(type === 'module' && MODULE_DIFFERENCES) });
    });
  }
}

test('no type and module esnext give what tsx gives for type module', () => {
  const expected = underTsx(matrixProject('module', 'esnext'));
  assert.deepEqual(underTsr(matrixProject(undefined, 'esnext')), { ...expected, ...MODULE_DIFFERENCES });
});

for (const type of [undefined, 'module']) {
  test(`under reuse, tsr stands in for tsx with type ${type}`, () => {
    const cwd = matrixProject(type, 'esnext');
    const expected = underTsx(cwd);
    unlinkSync(join(cwd, 'node_modules/tsx'));
    write(cwd, {
      'node_modules/tsx/package.json': '{ "exports": "./index.js" }',
      'node_modules/tsx/index.js': `throw new Error('a file ran outside the warm process');`,
      'b.test.ts': `import { test } from 'node:test'; test('a second file', () => {});`,
    });
    assert.deepEqual(underTsr(cwd, '--isolation', 'reuse', '--import', 'tsx', '--concurrency', '1'), expected);
  });
}
