// Joins the command line and package.json, and checks what depends on more than one flag.
import { commitOf } from '../common/git.js';
import { JobError } from '../common/job-error.js';
import { isCoverageFormat, isFormatName } from '../report/formats.js';
import type { CommandLine } from './flags/parse.js';
import type { Settings } from './flags/table.js';
import { isStandardStream } from './flags/values.js';
import { withCommandLine } from './layers.js';
import { drawSeed } from './run-options.js';

function refuseAmbiguousRef({ flag, path }: NonNullable<CommandLine['pathAfterRef']>, cwd: string): void {
  if (!commitOf(cwd, path)) return;
  throw new JobError(`"${path}" is both a path and a git ref: write ${flag}=${path} or ${flag} ./${path}`);
}

/** No program runs such a file, unless `--exec` names one. */
const REPORT_FILE = /\.(?:xml|html?|(?:nd)?json|info|lcov|txt|log|md)$/i;

/**
 * In `--reporter junit junit.xml`, the file was meant for the report, and is no test. A recording of TAP can be one,
 * but `--reporter tap run.tap` would pass on the report of an earlier run.
 */
function refuseReportAsTest({ settings: { reporter = [], files = [] }, tapAfterReporter }: CommandLine): void {
  const open = reporter.findLast(({ destination }) => destination === undefined);
  const isReport = (file: string) => REPORT_FILE.test(file) || (files.length === 1 && file === tapAfterReporter);
  const path = files.find((file) => isReport(file) && !/^!|\*/.test(file));
  if (open && path)
    throw new JobError(`${path} is no test file; to write a report to it, use --reporter ${open.name}=${path}`);
}

function refuseConflicts({ rerunFailures, randomize, seed, watch, list, reporter = [], coverage }: Settings): void {
  const shuffled = randomize ?? seed !== undefined;
  if (rerunFailures && shuffled)
    throw new JobError('--rerun-failures needs a fixed order, so not --randomize or --seed');
  if (rerunFailures && watch) throw new JobError('--rerun-failures would keep --watch from running tests that passed');
  const needy = reporter.find(({ name }) => isCoverageFormat(name));
  if (needy && !coverage && !list) throw new JobError(`the ${needy.name} reporter needs --coverage`);
}

/** The settings of the whole run. */
export function resolveSettings(line: CommandLine, configuration: Settings, cwd: string): Settings {
  const settings = withCommandLine(configuration, line);
  if (settings.why && line.settings.reporter)
    throw new JobError('--why prints text of its own, so not with --reporter');
  // The plan that it explains is that of a real run, with its coverage thresholds and kept passes.
  if (settings.why) settings.list = false;
  if (line.pathAfterRef) refuseAmbiguousRef(line.pathAfterRef, cwd);
  if (!settings.exec) refuseReportAsTest(line);
  if (settings.list && (line.settings.baseline?.length || line.settings.forbidVanished))
    throw new JobError('--list runs no test, so --baseline and --forbid-vanished have nothing to compare');
  // A listing must not overwrite the reports of a real run.
  if (settings.list) settings.reporter = line.settings.reporter;
  if (line.settings.seed !== undefined) settings.randomize = line.settings.randomize;
  // The flag asks for the quiet report wherever the output goes. The key of package.json leaves a pipe its TAP.
  const { reporter = [] } = settings;
  if (
    line.settings.quiet &&
    !settings.list &&
    !reporter.some(({ destination = 'stdout' }) => isStandardStream(destination))
  )
    settings.reporter = [{ name: 'spec' }, ...reporter];
  refuseConflicts(settings);
  // One seed serves all packages, so that the one in the stream repeats the whole run.
  if (settings.randomize) settings.seed ??= drawSeed();
  const cloneValues = settings.reporter?.some(({ name }) => name !== 'tap' && name !== 'events' && !isFormatName(name));
  return {
    ...settings,
    cloneValues,
    configFiles: line.configFiles,
  };
}
