// The filters that pick tests inside the files: by name, by tag, and `--only`.
import type { Pattern } from '../channel/job.js';
import { obtain } from '../common/memoized.js';
import type { Settings } from '../settings/flags/table.js';
import type { Project, ProjectFile } from './project.js';
import type { Subproject } from './subproject.js';

export interface Filter {
  /** As they would be typed. */
  readonly flags: string;
  /** Whether a whole run fails when they select no test. */
  readonly mustSelect: boolean;
  appliesTo(file: ProjectFile): boolean;
}

const quoted = (text: string): string => (/^[\w./:-]+$/.test(text) ? text : JSON.stringify(text));
const patternText = ({ source, flags }: Pattern): string => quoted(flags ? `/${source}/${flags}` : source);

/** Empty when the settings pick no tests. */
export const filterFlags = ({ namePattern = [], skipPattern = [], tag = [], only }: Settings): string[] => [
  ...namePattern.map((pattern) => `--name-pattern ${patternText(pattern)}`),
  ...skipPattern.map((pattern) => `--skip-pattern ${patternText(pattern)}`),
  ...tag.map((expression) => `--tag ${quoted(expression)}`),
  ...(only ? ['--only'] : []),
];

/** Under Node's runner a filter may select nothing, so it may under Node's spelling of the flag too. */
const isStrict = (settings: Settings): boolean =>
  !settings.allowNoTests &&
  (['namePattern', 'skipPattern', 'tag'] as const).some(
    (key) => settings[key]?.length && !settings.inNodeSpelling?.includes(key),
  );

/**
 * When the command asks for all tests, the filter of each package and named project must select some by itself. When it
 * asks for fewer, those may all be in one of them, so the filters count as one.
 */
export function filtersOf({ subprojects, settings, programmatic, asksForAll }: Project): Filter[] {
  const groups = new Map<string, Subproject[]>();
  for (const subproject of subprojects) {
    const flags = filterFlags(subproject.settings).join(' ');
    if (flags !== '') obtain(groups, asksForAll ? flags : '', () => []).push(subproject);
  }
  return [...groups.values()].map((group) => ({
    flags: [...new Set(group.flatMap((each) => filterFlags(each.settings)))].join(' '),
    mustSelect: !programmatic && !settings.list && group.some((each) => isStrict(each.settings)),
    appliesTo: ({ subproject }) => group.includes(subproject),
  }));
}
