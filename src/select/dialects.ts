// The dialects that a package's settings can turn on.
import { JobError } from '../common/job-error.js';
import type { CommandLine } from '../settings/flags/parse.js';
import type { Settings } from '../settings/flags/table.js';
import { layered } from '../settings/layers.js';

/** The settings of the package in `folder`, over those that its dialect makes of the other runner's configuration. */
export function withDialect(configuration: Settings, line: CommandLine, folder: string): Settings {
  const given = layered(configuration, line.settings);
  if (!given.vitest) return configuration;
  if (given.isolation === 'none') throw new JobError('--vitest isolates each file, so not with --isolation none');
  if (given.exec) throw new JobError('--vitest loads the test files itself, so not with --exec');
  const { vitestSettings } = require('../vitest/config/settings.js') as typeof import('../vitest/config/settings.js');
  return vitestSettings(folder, configuration, given);
}

/** The flag with which the command line turned a dialect on. A command that runs one test again needs it too. */
export const dialectFlag = ({ vitest }: Settings): string | undefined =>
  vitest ? (vitest === true ? '--vitest' : `--vitest=${vitest}`) : undefined;

/** For a file that failed before it had declared a test: what to do, if it is written for another runner. */
export function missingDialect(path: string, cwd: string): string | undefined {
  const { isForVitest } = require('../vitest/config/find.js') as typeof import('../vitest/config/find.js');
  return isForVitest(path, cwd) ? 'written for Vitest; run tsr with --vitest' : undefined;
}
