import assert from 'node:assert/strict';
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fixture, node, project, readText, root } from '../support/binaries.js';

function assertCompiles(args, options) {
  const { status, stdout } = node([join(root, 'node_modules/typescript/bin/tsc'), ...args], options);
  assert.equal(status, 0, stdout);
}

test('mocks and rows keep their types, and misuse does not compile', () =>
  assertCompiles(['--project', fixture('mocks')]));

test("the published types infer fixtures and fit Node's context, from import and from require", () => {
  const files = ['fixtures.mts', 'fixtures.cts', 'expect.mts'];
  const cwd = project(Object.fromEntries(files.map((file) => [file, readText(fixture('types', file))])));
  symlinkSync(join(root, 'node_modules/@types'), join(cwd, 'node_modules/@types'), 'junction');
  const options = '--strict --declaration --emitDeclarationOnly --module nodenext --target es2022 --types node';
  assertCompiles([...options.split(' '), ...files], { cwd });
});

test("the published types hold none of the harness's internals", () => {
  const folder = join(root, 'dist/types/harness');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.d.ts'));
  assert.ok(files.includes(join('types', 'context.d.ts')));
  assert.deepEqual(
    files.filter((file) => /\b(?:Session|Scope|Step|Queue)\b/.test(readText(folder, file))),
    [],
  );
});
