// The direction of the harness. Imports of types count: the linter's rule against cycles does not see those.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { it } from 'node:test';
import { readText, root } from '../support/binaries.js';

/** Each imports only those before it. `.` stands for the files that start a harness. */
const LAYERS =
  'originals.ts debugger.ts syntax.ts library environment errors mock snapshot types tree execution fixtures expect api process threads .'.split(
    ' ',
  );

const folder = join(root, 'src/harness');
const files = readdirSync(folder, { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts'));

const importsOf = (file) =>
  Array.from(readText(folder, file).matchAll(/(?:from |import |require\(|import\()'(\.[^']*)\.js'/g), ([, path]) =>
    posix.join(posix.dirname(file), `${path}.ts`),
  ).filter((target) => files.includes(target));

function reachedFrom(start) {
  const reached = new Set(importsOf(start));
  for (const file of reached) for (const target of importsOf(file)) reached.add(target);
  return reached;
}

const layerOf = (file) => LAYERS.indexOf(file.includes('/') || LAYERS.includes(file) ? file.split('/')[0] : '.');

it('each layer of the harness imports only those before it', () => {
  assert.deepEqual(
    files.filter((file) => layerOf(file) < 0),
    [],
  );
  const upwards = files.flatMap((file) =>
    importsOf(file)
      .filter((target) => layerOf(target) > layerOf(file))
      .map((target) => `${file} imports ${target}`),
  );
  assert.deepEqual(upwards, []);
});

it('no file of the harness leads back to itself', () => {
  assert.ok(reachedFrom('supervised.ts').has('types/options.ts'), 'imports of types are followed');
  assert.deepEqual(
    files.filter((file) => reachedFrom(file).has(file)),
    [],
  );
});
