// A Vitest project as settings of tsr.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { globMatcher } from '../../common/glob.js';
import { JobError } from '../../common/job-error.js';
import { relativePath } from '../../common/paths.js';
import type { Dialect } from '../../settings/dialect.js';
import type { Settings } from '../../settings/flags/table.js';
import { layered } from '../../settings/layers.js';
import { HIDDEN_USES } from '../modules/hidden-uses.js';
import { stagesOf } from '../modules/options.js';
import type { ProjectDescription, Search } from './describe.js';
import type { Description } from './evaluate.js';
import { configCandidates } from './find.js';
import { readDescription, runnerVariables } from './read.js';

function findTestFiles({ folder, include, exclude, includeSource }: Search): string[] {
  const find = (patterns: string[]) =>
    patterns.length === 0
      ? []
      : globSync(patterns, { cwd: folder, ignore: exclude, dot: true, expandDirectories: false }).map((path) =>
          resolve(folder, path),
        );
  const inSource = find(includeSource).filter((path) => readFileSync(path, 'utf8').includes('import.meta.vitest'));
  return [...new Set([...find(include), ...inSource])];
}

function settingsOf(project: ProjectDescription, { files }: Description, hasTests: boolean): Settings {
  const { options, search, settings, envFiles } = project;
  const { cwd } = options.source;
  const hasSetup = options.globalSetup.length > 0;
  const negated = search.include.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
  const dialect: Dialect = {
    options,
    setupBundle: hasSetup ? join(__dirname, 'vitest-config.js') : undefined,
    findTestFiles: () => (hasTests ? findTestFiles(search) : []),
    isExcluded: globMatcher([...search.exclude, ...negated], search.folder),
    configFiles: [...files, ...envFiles, ...configCandidates(options.modules.root)],
    preloads: [...options.setupFiles, ...options.snapshotSerializers],
    setupModules: options.globalSetup,
    imports: options.functions.includes('resolveSnapshotPath')
      ? undefined
      : { stages: stagesOf(options.modules), provided: ['vitest'], hiddenUses: HIDDEN_USES },
  };
  const globalSetup = hasSetup ? options.globalSetup.map((path) => relativePath(cwd, path)).join(', ') : undefined;
  return { ...settings, dialect, ...(globalSetup && { globalSetup }) };
}

/** `own` are the settings of package.json, which win over Vitest's. `given` has those of the command line too. */
export function vitestSettings(cwd: string, own: Settings, given: Settings): Settings {
  const description = readDescription(cwd, typeof given.vitest === 'string' ? given.vitest : undefined);
  const { whole, projects, settings, variables } = description;
  const refusals = [
    ...description.refusals,
    ...((given.coverage ?? settings.coverage) ? description.coverageRefusals : []),
    ...(given.globalSetup && whole.options.globalSetup.length > 0
      ? ['test.globalSetup, beside a global setup of tsr']
      : []),
    ...(own.projects && projects ? ['test.projects, beside "projects" in package.json'] : []),
  ];
  if (refusals.length > 0) {
    const list = [...new Set(refusals)].map((text) => `\n  - ${text}`).join('');
    throw new JobError(`tsr cannot honour these parts of the Vitest configuration, so no test has run:${list}`);
  }
  const env = Object.entries({ ...runnerVariables(), ...variables }).map(([name, value]) => ({ name, value }));
  const ofWhole = settingsOf(whole, description, !projects);
  const neverMeasured = [whole, ...(projects ?? [])].flatMap(({ options }) => [
    ...options.setupFiles,
    ...options.globalSetup,
  ]);
  const coverageExclude = [
    ...(settings.coverageExclude ?? []),
    ...[...neverMeasured, ...description.files].map((path) => relativePath(cwd, path)),
  ];
  const named = projects?.map((each): [string, Settings] => [each.options.name, settingsOf(each, description, true)]);
  return layered(
    { ...settings, coverageExclude, env },
    named ? { ...ofWhole, projects: new Map(named) } : ofWhole,
    own,
  );
}
