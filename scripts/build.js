// Bundles each public module and each file of src/entries/ into dist/, as CommonJS: it starts faster than an ES module and can
// load more code synchronously on first use.
import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { buildAssertionLibrary } from './assertion-library.js';
import { BUNDLED, bundleOptions, root } from './bundle-options.js';
import { buildCachedEntries, isCached } from './cached-entries.js';
import { writeOriginalGlobals } from './original-globals.js';
import { writeDeclarations, writeModules } from './public-entries.js';

const source = join(root, 'src');
const dist = join(root, 'dist');
const entries = ['', 'entries']
  .flatMap((folder) => readdirSync(join(source, folder)).map((name) => join(source, folder, name)))
  .filter((path) => path.endsWith('.ts'));

/** One entry point reaches another through dist/, so that each is loaded once, and only when it is needed. */
const separateEntries = {
  name: 'separate-entries',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) =>
      entries.includes(join(resolveDir, path.replace(/js$/, 'ts')))
        ? { path: `./${basename(path)}`, external: true }
        : undefined,
    );
  },
};

/** commander loads `node:child_process` only to start subcommands, which tsr has none of. It costs a transform 10 ms. */
const withoutSubcommands = {
  name: 'without-subcommands',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes(join('node_modules', 'commander')) ? { path: 'unused', namespace: 'empty' } : undefined,
    );
    bundler.onLoad({ filter: /^/, namespace: 'empty' }, () => ({ contents: '' }));
  },
};

/** It tells builds of one version apart, so that code which another has compiled is not taken from the cache. */
function digestOfSources() {
  const files = readdirSync(source, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const hash = createHash('sha256');
  for (const name of files.sort()) hash.update(readFileSync(join(source, name)));
  return hash.digest('hex').slice(0, 16);
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
writeFileSync(join(dist, 'package.json'), `${JSON.stringify({ type: 'commonjs', build: digestOfSources() })}\n`);
const libraryPackages = await buildAssertionLibrary(source, dist);
for (const folder of [...BUNDLED.map((name) => join(root, 'node_modules', name)), ...libraryPackages]) {
  const name = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
    .name.replace('@', '')
    .replace('/', '-');
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  copyFileSync(join(folder, licence), join(dist, `${name}.LICENSE`));
}
const options = {
  ...bundleOptions,
  outdir: dist,
  entryNames: '[name]',
  // The package has the sources beside the maps.
  sourcesContent: false,
  inject: [writeOriginalGlobals(source, join(root, 'node_modules/.cache/tsr-build/original-globals.js'))],
  plugins: [separateEntries, withoutSubcommands],
};
// No comment leads from these bundles to their maps: a test process with source maps on would read and parse each.
await build({ ...options, entryPoints: entries.filter((entry) => !isCached(entry)), sourcemap: 'external' });
await buildCachedEntries(entries.filter(isCached), options);
// The script and the style that tsr-html puts inside each page.
await build({
  entryPoints: ['main.ts', 'style.css'].map((name) => join(source, 'report/html/page', name)),
  outdir: join(dist, 'page'),
  bundle: true,
  minify: true,
  target: 'es2023',
  logLevel: bundleOptions.logLevel,
});
writeModules(dist);
if (!process.argv.includes('--no-types')) writeDeclarations(dist);
