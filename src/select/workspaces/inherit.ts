// A workspace package that is run from its own folder, with the settings that it has in a run from the root.
import { dirname, join } from 'node:path';
import { findManifest, isFile } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { JobError } from '../../common/job-error.js';
import { isMapping } from '../../common/objects.js';
import { ancestors, relativePath } from '../../common/paths.js';
import { readConfiguration } from '../../settings/configuration.js';
import type { CommandLine } from '../../settings/flags/parse.js';
import type { Settings } from '../../settings/flags/table.js';
import { overRoot } from '../../settings/layers.js';
import type { RunnerOptions } from '../../settings/options.js';
import { toRunnerOptions } from '../../settings/run-options.js';
import { readJsonFile } from '../../settings/user-files.js';
import { inPackage, rootAround } from './packages.js';

export interface Inherited {
  readonly configuration: Settings;
  /** The options of the root, if it has a global setup. */
  readonly rootSetup?: RunnerOptions;
}

/** Whether the package.json in a folder makes `--workspaces` the default, and so has settings for its packages. */
function runsWorkspaces(folder: string): boolean {
  const path = join(folder, 'package.json');
  const manifest = isFile(path) && attempt(() => readJsonFile(path));
  return isMapping(manifest) && isMapping(manifest.tsr) && manifest.tsr.workspaces === true;
}

export function inheritedConfiguration(line: CommandLine, cwd: string): Inherited {
  const own = readConfiguration(cwd);
  const inherit = line.settings.inherit ?? own.inherit;
  // Listing the packages of a monorepo takes time, so first see whether any folder above could pass settings on.
  const above = ancestors(dirname(findManifest(cwd) ?? cwd)).slice(1);
  const root = (inherit ?? above.some(runsWorkspaces)) ? rootAround(cwd) : undefined;
  if (inherit && !root) throw new JobError('--inherit needs a monorepo that lists this package among its workspaces');
  if (!root || !(inherit || runsWorkspaces(root))) return { configuration: own };
  return inPackage(root, cwd, () => {
    const ofRoot = readConfiguration(root);
    const configuration = overRoot({ ...own, inherit }, ofRoot, relativePath(cwd, root));
    if (!ofRoot.globalSetup) return { configuration };
    return { configuration, rootSetup: toRunnerOptions(ofRoot, root) };
  });
}
