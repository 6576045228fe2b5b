// What a watch says before and after each run.
import { fileLabel } from '../../account/words.js';
import { relativePath } from '../../common/paths.js';
import { plural } from '../../common/text.js';
import type { WatchState } from '../../runner/watch/state.js';
import type { RunCause } from '../../runner/watch/watch-tests.js';
import { filtersOf } from '../../select/filters.js';
import type { Project, ProjectFile } from '../../select/project.js';
import { fileKey, fileName } from '../../select/subproject.js';

/** As the user typed them after the keys `t` and `p`. */
export interface Filters {
  name?: string;
  file?: string;
}

export const HELP = `the keys are
  Enter  run the tests again, with the present filters
  a      drop the filters of t and p, and run all files
  f      run the tests that have failed or not run
  t      run only the tests whose name matches a pattern
  p      run only the files whose path has some text in it
  u      update the snapshots of the files that fail
  h      list the keys
  q      quit`;

/** More failures than this would push the run's own report off the screen. */
const MAX_LISTED = 10;

const andMore = ([first, ...rest]: readonly string[]): string =>
  `${first}${rest.length > 0 ? ` and ${rest.length} more` : ''}`;

export function describeCause(cause: Exclude<RunCause, { kind: 'first' }>, filters: Filters, cwd: string): string {
  if (cause.kind === 'change') {
    const names = cause.changed.map((path) => relativePath(cwd, path));
    return names.length > 0 ? `${andMore(names)} changed` : 'running the files that the last run did not finish';
  }
  if (cause.request === 'failed') return 'running the failed tests';
  if (cause.request === 'update') return 'running the files that fail, to update their snapshots';
  const files = filters.file === undefined ? 'all files' : `the files whose path has ${JSON.stringify(filters.file)}`;
  return `running ${filters.name === undefined ? '' : `the tests that match ${JSON.stringify(filters.name)} in `}${files}`;
}

/** The failures in the files that the last report has not shown. Undefined when there is none. */
export function standingFailures(
  { failing }: WatchState,
  shown: readonly ProjectFile[],
  cwd: string,
): string | undefined {
  const keys = new Set(shown.map(fileKey));
  const lines = failing
    .filter(({ file }) => !keys.has(fileKey(file)))
    .flatMap(({ file, tests }) =>
      (tests.length > 0 ? tests : [[]]).map((names) => [fileLabel(fileName(file, cwd)), ...names]),
    )
    .map((names) => `  ${names.join(' > ').replace(/\p{Cc}+/gu, ' ')}`);
  const rest = lines.length > MAX_LISTED ? [`  and ${lines.length - MAX_LISTED} more`] : [];
  return lines.length > 0
    ? ['still failing in other files:', ...lines.slice(0, MAX_LISTED), ...rest].join('\n')
    : undefined;
}

export function describeRest(state: WatchState, filters: Filters, project: Project, failedAsWhole: boolean): string {
  const { failing, notRun, leftOutIn } = state;
  const flags = filtersOf(project)[0]?.flags;
  const partly = andMore(leftOutIn.map((file) => fileLabel(fileName(file, project.options.cwd))));
  const byName = filters.name === undefined ? flags : `the pattern ${JSON.stringify(filters.name)}`;
  const states = [
    failing.length > 0 && plural(failing.length, 'file fails', 'files fail'),
    failedAsWhole && 'a run has failed outside its files',
    notRun.length > 0 && plural(notRun.length, 'file has not run', 'files have not run'),
    filters.file !== undefined && `files without ${JSON.stringify(filters.file)} in their path are left out`,
    leftOutIn.length > 0 && `${byName ?? '.only'} leaves out tests in ${partly}`,
    'waiting for changes. Keys: [a]ll, [f]ailed, [h]elp, [q]uit',
  ];
  return states.filter(Boolean).join('; ');
}
