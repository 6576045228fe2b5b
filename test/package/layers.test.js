import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { it } from 'node:test';
import { readText, root } from '../support/binaries.js';

/** The folders of the table in docs/reference/architecture.md, from the top down. */
const layers = Array.from(
  readText(root, 'docs/reference/architecture.md').matchAll(/^\| `([\w-]+)\/` /gm),
  ([, name]) => name,
);
const PUBLIC_MODULES = ['index.ts', 'parser.ts', 'reporters.ts'];

it('src holds the folders of the architecture, and the public modules', () => {
  assert.deepEqual(readdirSync(join(root, 'src')).sort(), [...layers, ...PUBLIC_MODULES].sort());
});

it('each folder of src imports only those above it in the architecture', () => {
  const files = readdirSync(join(root, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap((file) =>
    Array.from(
      readText(root, 'src', file).matchAll(/(?:from |import |require\(|import\()'(\.[^']*)'/g),
      ([, path]) => ({
        file,
        target: join(dirname(file), path),
      }),
    ),
  );
  assert.ok(imports.length > files.length);
  // The public modules wire the folders together, as the entries do.
  const rank = (path) => layers.indexOf(path.includes(sep) ? path.split(sep)[0] : 'entries');
  assert.deepEqual(
    imports.filter(({ file, target }) => rank(target) > rank(file)),
    [],
  );
});

it('the files that the architecture and the guide for contributors name exist', () => {
  const text = readText(root, 'docs/reference/architecture.md') + readText(root, 'CONTRIBUTING.md');
  const known = ['src', 'test', 'scripts'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) => `/${folder}/${file.replaceAll(sep, '/')}`),
  );
  const named = Array.from(text.matchAll(/`([\w/-]+(?:\.ts|\.test\.js))`/g), ([, path]) => path);
  assert.ok(named.length > 0);
  assert.deepEqual(
    named.filter((path) => !known.some((file) => file.endsWith(`/${path}`))),
    [],
  );
});
