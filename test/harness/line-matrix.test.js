// Tries every line of one file, in each format and under each loader. A run has a copy of the file for each line.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, root, run } from '../support/binaries.js';

const ALL = ['shallow', 'deep', 'deeper', 'row 1', 'row 2'];
/** Each line of the file, and the tests without subtests that it picks. */
const LINES = [
  [`import { describe, it, test } from 'node:test';`, []],
  [`import * as api from 'tsr-tap';`, []],
  [`enum Size { Small, Large }`, []],
  [`test('top', () => {`, ['top']],
  [`  const size: Size = Size.Small;`, ['top']],
  [`});`, ['top']],
  [`describe('outer', () => {`, ALL],
  [`  it('shallow', () => {});`, ['shallow']],
  [`  describe('middle', (): void => {`, ALL.slice(1)],
  [`    it(`, ['deep']],
  [`      'deep',`, ['deep']],
  [`      async (): Promise<void> => {},`, ['deep']],
  [`    );`, ['deep']],
  [`    api.describe('inner', () => {`, ALL.slice(2)],
  [`      api.it('deeper', () => {});`, ['deeper']],
  [`      api.test.each<number>([1, 2])('row %d', () => {`, ['row 1', 'row 2']],
  [`      });`, ['row 1', 'row 2']],
  [`    });`, ALL.slice(2)],
  [`  });`, ALL.slice(1)],
  [`});`, ALL],
  [`test('steps', async (t) => {`, ['first', 'second']],
  [`  await t.test('first', () => {});`, ['first']],
  [`  await (t as typeof t)!.test('second', () => {});`, ['second']],
  [`});`, ['first', 'second']],
  [`test.todo('x', () => {});`, ['x']],
];

const FORMATS = [
  { extension: 'ts', type: 'module', module: 'nodenext' },
  { extension: 'ts', module: 'commonjs' },
  { extension: 'cts', type: 'module', module: 'nodenext' },
  { extension: 'mts', type: 'commonjs', module: 'nodenext' },
  { extension: 'tsx', type: 'commonjs', module: 'commonjs', lineEnd: '\r\n' },
];

const LOADERS = {
  "tsr's own": ['--isolation=none'],
  'the warm registry': ['--isolation=reuse', '--concurrency=1'],
  tsx: ['--isolation=none', '--import=tsx'],
};

const leavesOf = (node) => (node.children?.length ? node.children.flatMap(leavesOf) : [node.name]);

for (const [loader, flags] of Object.entries(LOADERS)) {
  for (const { extension, type, module, lineEnd = '\n' } of FORMATS) {
    test(`each line picks its tests: .${extension}, type ${type}, module ${module}, with ${loader}`, () => {
      const nameOf = (index) => `line-${index + 1}.test.${extension}`;
      const source = LINES.map(([text]) => text).join(lineEnd);
      const cwd = project({
        'package.json': JSON.stringify({ type }),
        'tsconfig.json': JSON.stringify({ compilerOptions: { module } }),
        ...Object.fromEntries(LINES.map((_, index) => [nameOf(index), source])),
      });
      symlinkSync(join(root, 'node_modules/tsx'), join(cwd, 'node_modules/tsx'), 'junction');
      const places = LINES.map((_, index) => `${nameOf(index)}:${index + 1}`);
      const { stdout } = run('tsr', [...places, ...flags, '--reporter=json'], { cwd });
      const files = new Map(JSON.parse(stdout).tests.map((file) => [file.name, file]));
      assert.deepEqual(
        LINES.map(([text], index) => [text, files.get(nameOf(index)).children.flatMap(leavesOf)]),
        LINES,
      );
    });
  }
}
