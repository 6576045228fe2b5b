// tsr against what tsc builds, for each `type` of package.json and each extension of a test file.
import assert from 'node:assert/strict';
import { cpSync, rmSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { node, project, readText, root, run } from '../support/binaries.js';
import { LIBRARY, STYLES } from './styles.js';

const SOURCES = {
  'lib/forms.ts': `
    export const one = 1, two = one + 1;
    export const { three, four = three + 1, ...rest } = { three: 3, five: 5 };
    export const inner = () => 'real';
    export const outer = () => inner();
    export function hoisted() { return this === undefined; }
    export class Shape {}
    export enum Size { Small, Large }
    export namespace Units { export const metre = 1; }
    let moved = 0;
    const fixed = 'fixed';
    export const move = () => ({ moved } = { moved: moved + 1 });
    export { moved, moved as again, fixed as 'a name' };
    export default function () { return 'unnamed'; }`,
  'lib/barrel.ts': `
    import { two } from './forms.js';
    export * from './forms.js';
    export * as all from './forms.js';
    export { default as main, one as first } from './forms.js';
    export { two as second };
    export const three = 'its own';`,
  'lib/early.ts': `import { seen } from './late.js'; export const early = 1; export function ready() {} export { seen };`,
  'lib/late.ts': `import * as first from './early.js'; export const seen = typeof first.ready;`,
  'lib/kinds.ts': `
    export class Clock {}
    export enum Colour { Red = 'red' }
    export enum Rank { Low }`,
  'lib/contract.ts': `globalThis.contract = true; export interface Contract {} export const unused = 1;`,
  'lib/callable.cjs': `module.exports = Object.assign(() => 'called', { extra: 1 });`,
};

/** Each gives a `value`. These name their files in full, as an ES module must under tsc. */
const FORMS = {
  declarations: `
    import * as forms from './lib/forms.js';
    const { one, two, three, four, rest, Shape, Size, Units } = forms;
    const value = [Object.keys(forms).sort(), one, two, three, four, rest, Shape.name, Size.Large, Units, forms['a name']];`,
  calls: `
    import unnamed, { hoisted, inner } from './lib/forms.js';
    const shadowing = (inner: number) => ({ inner, hoisted: typeof hoisted });
    const value = [unnamed(), hoisted(), hoisted?.(), hoisted\`\`, inner.name, shadowing(1)];`,
  assignments: `import { again, move, moved } from './lib/forms.js'; const was = moved; move(); const value = [moved - was, again - was];`,
  're-exports': `
    import * as barrel from './lib/barrel.js';
    const value = [Object.keys(barrel).sort(), barrel.all.two, barrel.main(), barrel.first, barrel.second, barrel.three];`,
  'replaced export': `
    import * as forms from './lib/forms.js';
    const real = forms.inner;
    const value = [Reflect.set(forms, 'inner', () => 'mock'), forms.outer()];
    Reflect.set(forms, 'inner', real);`,
  'function in a cycle': `import { seen as value } from './lib/early.js';`,
  'namespace of CommonJS': `import * as all from './lib/callable.cjs'; const value = [typeof all, all.default()];`,
  'own require': `export {}; const value = ((require, exports) => [require, exports])(1, 2);`,
  'class fields': `export {}; class Box { empty?: number; constructor(readonly given = 1) {} } const value = Object.keys(new Box());`,
  using: `
    export {};
    const value: string[] = [];
    const open = (name: string) => ({ [Symbol.dispose]() { value.push(name); throw new Error(name); } });
    try {
      using first = open('first'), none = null, second = open('second');
    } catch (both) {
      value.push(both.name, both.error.message, both.suppressed.message);
    }`,
  decorators: `
    export {};
    const value: unknown[] = [];
    const note = (label: string) => (_: unknown, key?: string, detail?: unknown) => void value.push([label, key, typeof detail]);
    const renamed = (type: any) => class Renamed extends type {};
    @renamed @note('class') class Box {
      @note('first') @note('second') field = 1;
      @note('method') method(@note('parameter') size: number) {}
      @note('static') static get size() { return 1; }
    }
    value.push(Box.name);`,
  metadata: `
    import { Clock, Colour, Rank } from './lib/kinds.js';
    import { Contract } from './lib/contract.js';
    const value: unknown[] = [];
    Reflect.metadata = (key, types) => () => void value.push([key, [types].flat().map((type) => type?.name)]);
    const mark = () => {};
    @mark class Service {
      @mark colour: Colour;
      @mark rank: Rank;
      @mark names: string[];
      constructor(clock: Clock, contract: Contract, size: number, when: Date) {}
      @mark async load(name?: string): Promise<void> {}
    }
    delete Reflect.metadata;`,
};

const ALL = Object.entries({ ...STYLES, ...FORMS });
const EXTENSIONS = { ts: 'js', tsx: 'js', mts: 'mjs', cts: 'cjs' };

const driver = (extension) => `
  import { writeFileSync } from 'node:fs';
  import { test } from 'node:test';
  test('loads each style', async () => {
    const results: Record<string, unknown> = {};
    for (const [index, style] of ${JSON.stringify(ALL.map(([name]) => name))}.entries()) {
      const loading = import(\`./${extension}-\${index}.${EXTENSIONS[extension]}\`);
      results[style] = await loading.then(() => globalThis.value).catch(() => 'fails');
    }
    writeFileSync('${extension}.json', JSON.stringify(results));
  });`;

function matrixProject(type) {
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    jsx: 'react',
    jsxFactory: 'h',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    rewriteRelativeImportExtensions: true,
    noCheck: true,
    rootDir: '.',
    outDir: 'out',
  };
  const files = Object.keys(EXTENSIONS).flatMap((extension) => [
    [`${extension}.test.${extension}`, driver(extension)],
    ...ALL.map(([, code], index) => [`${extension}-${index}.${extension}`, `${code}\nglobalThis.value = value;`]),
  ]);
  return project({
    ...LIBRARY,
    ...SOURCES,
    ...Object.fromEntries(files),
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
}

function resultsOf(cwd, extension, { status, stdout, stderr }) {
  assert.equal(status, 0, stdout + stderr);
  return JSON.parse(readText(cwd, `${extension}.json`));
}

function underTsc(cwd) {
  cpSync(join(cwd, 'lib'), join(cwd, 'out/lib'), { recursive: true, filter: (path) => !/\.[cm]?tsx?$/.test(path) });
  const built = node([join(root, 'node_modules/typescript/bin/tsc')], { cwd });
  assert.equal(built.status, 0, built.stdout);
  const results = Object.entries(EXTENSIONS).map(([extension, compiled]) => [
    extension,
    resultsOf(cwd, extension, node([`out/${extension}.test.${compiled}`], { cwd })),
  ]);
  rmSync(join(cwd, 'out'), { recursive: true });
  return results;
}

/** An ES module sees TypeScript that runs as CommonJS by its `export` statements, and not as Node sees tsc's build. */
const AS_WRITTEN = [
  'compiled name',
  'source name',
  'source beside its build',
  'declarations',
  'assignments',
  're-exports',
];

function differencesOf(type, extension) {
  if (type !== 'module') return extension === 'mts' ? AS_WRITTEN : [];
  // The first has the name of its file. Where `require` compiles an ES module, its namespace lacks the two keys that Node
  // and tsc's interop would add: `default` and `__esModule`.
  return extension === 'cts' ? ['import.meta', ...(Module.registerHooks ? [] : ['re-exports', 'declarations'])] : [];
}

for (const [type, isolation] of [
  [undefined, 'reuse'],
  ['commonjs', 'process'],
  ['module', 'process'],
]) {
  test(`with type ${type}, what works after tsc gives the same under ${isolation}`, () => {
    const cwd = matrixProject(type);
    const expected = underTsc(cwd);
    const result = run('tsr', ['--isolation', isolation, '--concurrency', '1'], { cwd });
    for (const [extension, byTsc] of expected) {
      const differences = differencesOf(type, extension);
      const styles = Object.keys(byTsc).filter((style) => byTsc[style] !== 'fails' && !differences.includes(style));
      assert.ok(styles.length > 15, `only ${styles} work after tsc`);
      const pick = (results) =>
        Object.fromEntries(styles.map((style) => [`${style} in .${extension}`, results[style]]));
      assert.deepEqual(pick(resultsOf(cwd, extension, result)), pick(byTsc));
    }
  });
}
