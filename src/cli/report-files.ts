// The files that the reports of a command go to, before its project is loaded.
import { resolve } from 'node:path';
import { declaresTests } from '../common/declares-tests.js';
import { attempt } from '../common/errors.js';
import { JobError } from '../common/job-error.js';
import { isModuleFile } from '../common/paths.js';
import { readConfiguration } from '../settings/configuration.js';
import type { CommandLine } from '../settings/flags/parse.js';
import { layered } from '../settings/layers.js';
import { emptyIfFile } from './sinks.js';

/**
 * A command that cannot start, as for a wrong setting or an unknown git ref, writes no report. That of an earlier run
 * must not stay there and be taken for it. A report that the command has yet to read is emptied only when the run starts.
 */
export function emptyEarlierReports(line: CommandLine, cwd: string): void {
  // Loading the project reports a mistake in package.json.
  const settings = layered(attempt(() => readConfiguration(cwd)) ?? {}, line.settings);
  const { reporter = [] } = settings.list ? line.settings : settings;
  if (settings.why) return;
  const paths = reporter.flatMap(({ destination }) => destination ?? []);
  // `--test-reporter-destination $UNSET test/*.js` names the first test file.
  const test = paths.find((path) => isModuleFile(path) && declaresTests(path));
  if (test) throw new JobError(`${test} is a test file, which a report would overwrite`);
  const { baseline = [], timings = [], files = [] } = settings;
  const toRead = new Set([...baseline, ...timings, ...files].map((path) => resolve(cwd, path)));
  for (const path of paths) if (!toRead.has(resolve(cwd, path))) attempt(() => emptyIfFile(path));
}
