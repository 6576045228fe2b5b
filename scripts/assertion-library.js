// The bundle behind `expect`, which src/harness/library/load.ts evaluates once for each test file that uses it.
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundleOptions, root } from './bundle-options.js';

export const ASSERTION_LIBRARY = 'assertion-library';

/** Returns the folders of the packages that are in the bundle. */
export async function buildAssertionLibrary(source, dist) {
  const { metafile } = await build({
    ...bundleOptions,
    external: [],
    entryPoints: [join(source, 'harness/library/exports.ts')],
    outfile: join(dist, `${ASSERTION_LIBRARY}.bundle.js`),
    absWorkingDir: root,
    preserveSymlinks: true,
    banner: { js: '(function (module, globalThis, require) { "use strict";' },
    footer: { js: '})' },
    minifyWhitespace: true,
    lineLimit: 120,
    metafile: true,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  const folders = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  return [...new Set(folders)].map((folder) => join(root, folder));
}
