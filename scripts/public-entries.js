// What makes the bundles a package: an ES module beside each public one, and declarations for `import` and `require`.
import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { root } from './bundle-options.js';
import { pruneTypes } from './prune-types.js';

const require = createRequire(import.meta.url);

const PUBLIC_ENTRIES = ['index', 'parser', 'reporters'];
const MOCKABLE = "import('./types/harness/mock/function.js').Mockable";
const GENERIC_ALIASES = {
  Mock: `Mock<F extends ${MOCKABLE} = never> = [F] extends [never] ? api.Mock : api.Mock<F>`,
  MockFunctionContext: `MockFunctionContext<F extends ${MOCKABLE} = ${MOCKABLE}> = api.MockFunctionContext<F>`,
  ExtendedTest: 'ExtendedTest<Fixtures> = api.ExtendedTest<Fixtures>',
  Assertion: 'Assertion<T = unknown> = api.Assertion<T>',
  Matchers: 'Matchers<R extends void | Promise<void> = void | Promise<void>, T = unknown> = api.Matchers<R, T>',
  FixtureFn: 'FixtureFn<Fixtures, Value = unknown> = api.FixtureFn<Fixtures, Value>',
};

export function writeModules(dist) {
  // As with `node:test`, what `require` returns is the `test` function.
  appendFileSync(join(dist, 'index.js'), 'module.exports = module.exports.default;\n');
  for (const entry of PUBLIC_ENTRIES) {
    const names = Object.keys(require(join(dist, `${entry}.js`))).filter((name) => name !== 'default');
    const code = `import entry from './${entry}.js';\nexport const { ${names.join(', ')} } = entry;\nexport default entry;\n`;
    writeFileSync(join(dist, `${entry}.mjs`), code);
  }
}

export function writeDeclarations(dist) {
  const compiler = join(root, 'node_modules/typescript/bin/tsc');
  const options = ['--emitDeclarationOnly', '--noCheck', '--outDir', join(dist, 'types')];
  execFileSync(process.execPath, [compiler, ...options], { cwd: root, stdio: 'inherit' });
  const write = (name, ...lines) => writeFileSync(join(dist, name), `${lines.join('\n')}\n`);
  for (const entry of ['parser', 'reporters']) {
    const all = `export * from './types/${entry}.js';`;
    write(`${entry}.d.ts`, all);
    write(`${entry}.d.mts`, all, `import * as entry from './types/${entry}.js';`, 'export default entry;');
  }
  const exported = readFileSync(join(dist, 'types/index.d.ts'), 'utf8').matchAll(/^export type \{(.*?)\}/gms);
  const types = [...exported].flatMap(([, names]) => names.match(/\w+/g));
  const api = [
    "import type * as api from './types/index.js';",
    "type Api = typeof import('./types/index.js').default;",
  ];
  // `require` gives a function, whose types can only be aliases in a namespace of the same name.
  const aliases = types.map((name) => `  type ${GENERIC_ALIASES[name] ?? `${name} = api.${name}`};`);
  write(
    'index.d.ts',
    ...api,
    'declare const test: Api;',
    'declare namespace test {',
    ...aliases,
    '}',
    'export = test;',
  );
  const members = Object.keys(require(join(dist, 'index.js'))).map(
    (name) => `export declare const ${name}: Api['${name}'];`,
  );
  write('index.d.mts', api[1], ...members, "export type * from './types/index.js';", 'export default test;');
  pruneTypes(
    join(dist, 'types'),
    PUBLIC_ENTRIES.map((entry) => `${entry}.d.ts`),
  );
}
