// The filters that pick tests inside the files: by name, by tag, and `--only`.
import type { Pattern } from '../channel/job.js';
import type { Settings } from '../settings/flags/table.js';
import type { Project, ProjectFile } from './project.js';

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

/** Undefined when no subproject has a filter. */
export function filterOf({ subprojects, settings, programmatic }: Project): Filter | undefined {
  const filtered = subprojects.filter((each) => filterFlags(each.settings).length > 0);
  if (filtered.length === 0) return undefined;
  return {
    flags: [...new Set(filtered.flatMap((each) => filterFlags(each.settings)))].join(' '),
    mustSelect: !programmatic && !settings.list && filtered.some((each) => isStrict(each.settings)),
    appliesTo: ({ subproject }) => filtered.includes(subproject),
  };
}
