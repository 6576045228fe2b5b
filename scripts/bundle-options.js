import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/**
 * These go into the bundles, where the code cache covers them. Nearly every run needs commander and split2. The other two
 * are ES modules, which early releases of Node 22 cannot `require`. All further dependencies load on first use.
 */
export const BUNDLED = ['chalk', 'commander', 'import-meta-resolve', 'split2'];

export const bundleOptions = {
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20.19',
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUNDLED.includes(name)),
  logLevel: 'warning',
};
