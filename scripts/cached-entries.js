// The bundles that most runs start go through src/entries/code-cache.ts: each is a stub beside its bundle.
import { createHash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { ASSERTION_LIBRARY } from './assertion-library.js';

const CACHED = ['tsr', 'transform', 'preload', 'reuse'];

export const isCached = (entry) => CACHED.includes(basename(entry, '.ts'));

/** esbuild leaves regular expressions and tagged templates unescaped, and the bundles are read as Latin-1. */
const inAscii = (code) =>
  code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export async function buildCachedEntries(entryPoints, options) {
  await build({
    ...options,
    entryPoints,
    entryNames: '[name].bundle',
    banner: { js: '(function (module, require, __filename, __dirname, bundleCache) {' },
    footer: { js: '})' },
    // Every start reads the source, also with compiled code at hand. Names stay, so that stacks can be read.
    minifyWhitespace: true,
    lineLimit: 120,
    sourcemap: 'linked',
  });
  const inDist = (name) => join(options.outdir, name);
  // The loader goes into each stub, as one more file to find and read costs half a millisecond.
  const loader = readFileSync(inDist('code-cache.js'), 'utf8');
  for (const name of ['code-cache.js', 'code-cache.js.map']) rmSync(inDist(name));
  const hashes = {};
  for (const name of [...CACHED, ASSERTION_LIBRARY]) {
    const bundle = inAscii(readFileSync(inDist(`${name}.bundle.js`), 'utf8'));
    hashes[name] = createHash('sha256').update(bundle).digest('hex').slice(0, 32);
    writeFileSync(inDist(`${name}.bundle.js`), bundle);
  }
  for (const name of CACHED) {
    const start = `module.exports.load('${name}', ${JSON.stringify(hashes)}, module, require);\n`;
    writeFileSync(inDist(`${name}.js`), loader + start);
  }
}
