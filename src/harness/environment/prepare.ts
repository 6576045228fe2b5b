// What the settings `environment` and `assets` add to a test process before the user's preloads.
import type { Job } from '../../channel/job.js';
import { useStages } from '../../loader/install.js';
import type { Teardown } from './environment.js';

/** A dialect chooses the environment of each file by itself, and has its own rules for assets. */
export function prepareProcess({ environment, assets, cwd, dialect }: Job): Teardown | undefined {
  if (dialect) return undefined;
  const { name = 'node', options = {} } = environment ?? {};
  const late = () => require('./environment.js') as typeof import('./environment.js');
  const teardown = name === 'node' ? undefined : late().setUpEnvironment(name, options, cwd);
  // The DOM comes first, so that its many modules need not pass through the import hooks.
  if (assets) useStages({ assets: { root: cwd, className: '[local]' } });
  return teardown;
}
