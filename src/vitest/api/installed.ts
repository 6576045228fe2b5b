// The packages of the project's own Vitest. Where an older version prints or mocks differently, its own code is the one
// sure way to agree with it.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { VitestOptions } from '../options.js';

export function installedPackage<Exports>({ modules }: VitestOptions, specifier: string): Exports {
  const vitest = createRequire(join(modules.root, '_')).resolve('vitest/package.json');
  return createRequire(vitest)(specifier);
}
