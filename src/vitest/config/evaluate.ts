// The work of the process that evaluates a configuration. It is a process of its own so that what the user's code
// prints, leaves open or changes cannot reach the runner.
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { isFile } from '../../common/disk.js';
import { relativePath } from '../../common/paths.js';
import type { Settings } from '../../settings/flags/table.js';
import type { VitestOptions } from '../options.js';
import { describeProject, type ProjectDescription, settingsOfRun } from './describe.js';
import { readProjects, type UserProject } from './projects.js';
import { coverageRefusals, refusalsOf } from './refusals.js';
import { textsAt, valueAt } from './user-config.js';

export interface Description {
  whole: ProjectDescription;
  projects: ProjectDescription[] | undefined;
  /** Those of the run. */
  settings: Settings;
  /** The variables that the configuration's code has set or changed. */
  variables: Record<string, string>;
  /** Absolute: a change of any of them may change every test's result. */
  files: string[];
  refusals: string[];
  coverageRefusals: string[];
}

const POSTCSS_CONFIGS = [
  'postcss.config.js',
  'postcss.config.cjs',
  'postcss.config.mjs',
  'postcss.config.ts',
  '.postcssrc.json',
];

function refusalsIn({ config, name, refusals, root }: UserProject, { options }: ProjectDescription): string[] {
  const usesPostCSS = valueAt(config, 'css.postcss') || POSTCSS_CONFIGS.some((each) => isFile(join(root, each)));
  const styles = options.modules.styles.include.length > 0 && usesPostCSS ? ['test.css, with PostCSS'] : [];
  return [...refusals, ...refusalsOf(config), ...styles].map((text) =>
    name ? `${text}, in the project ${name}` : text,
  );
}

export async function describeConfiguration(source: VitestOptions['source'], version: number): Promise<Description> {
  const before = { ...process.env };
  const { whole, projects, files } = await readProjects(source.cwd, source.file, version);
  const [own, ...others] = [whole, ...(projects ?? [])].map((each) => describeProject(each, version, source));
  const described = [own, ...others] as [ProjectDescription, ...ProjectDescription[]];
  const settings = settingsOfRun(whole.config, version);
  const fromRoot = (glob: string) => relativePath(source.cwd, join(whole.root, glob));
  const triggers = textsAt(whole.config, 'test.forceRerunTriggers');
  return {
    whole: described[0],
    projects: projects && others,
    settings: {
      ...settings,
      coverageInclude: settings.coverageInclude?.map(fromRoot),
      coverageExclude: settings.coverageExclude?.map(fromRoot),
    },
    variables: Object.fromEntries(
      Object.entries(process.env as Record<string, string>).filter(([name, value]) => before[name] !== value),
    ),
    files: [
      ...files,
      ...(triggers.length > 0
        ? globSync(triggers, { cwd: whole.root, absolute: true, ignore: ['**/node_modules/**'] })
        : []),
    ],
    // With projects, no test runs by the whole configuration's own options, unless a project extends them.
    refusals: projects
      ? projects.flatMap((each, index) => refusalsIn(each, described[index + 1] ?? described[0]))
      : refusalsIn(whole, described[0]),
    coverageRefusals: coverageRefusals(whole.config),
  };
}
