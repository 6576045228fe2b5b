import assert from 'node:assert/strict';
import { relative } from 'node:path';
import { test } from 'node:test';
import { project } from '../support/binaries.js';
import { source } from '../support/source.js';

test('the files that decide a project are known: what it extends, its references, and a nearer tsconfig', () => {
  const { Tsconfigs } = source('loader/pipeline/tsconfig.ts');
  const cwd = project({
    'tsconfig.json': '{ "extends": "./config/base.json", "references": [{ "path": "./app.json" }] }',
    'config/base.json': '{ "extends": "./root.json" }',
    'config/root.json': '{}',
    'app.json': '{}',
  });
  const files = new Tsconfigs().filesOf(`${cwd}/src/a.ts`).map((file) => relative(cwd, file));
  assert.deepEqual(files.sort(), [
    'app.json',
    'config/base.json',
    'config/root.json',
    'src/tsconfig.json',
    'tsconfig.json',
  ]);
});
