// `--list-files`: the files that a run would take. None is loaded.
import { JobError } from '../common/job-error.js';
import { toJson } from '../report/json.js';
import { safeLine } from '../report/text/lines.js';
import { chosenFile } from '../runner/tasks.js';
import type { RunPlan } from '../select/plan.js';
import { isRunnable } from '../select/project.js';
import type { CommandLine } from '../settings/flags/parse.js';
import { fileEvent, verdictEvent } from './live/events-report.js';

/** The reporters of package.json are for runs, so only that of the command line counts. */
export function listFiles(
  { entries, project, options }: RunPlan,
  { settings: { reporter = [] } }: CommandLine,
): string {
  if (reporter.some(({ name, destination = 'stdout' }) => name !== 'events' || destination !== 'stdout'))
    throw new JobError('--list-files has no reporter but events, to standard output');
  const files = entries.flatMap(({ file, skip }) => (skip ? [] : chosenFile(file, file.subproject, { options })));
  const lines =
    reporter.length > 0
      ? [...files.map(fileEvent), verdictEvent(isRunnable(project), null)].map((event) => toJson(event))
      : [...new Set(files.map(({ name }) => safeLine(name)))];
  return lines.map((line) => `${line}\n`).join('');
}
