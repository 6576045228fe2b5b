// A project: the settings of a run, and the test files that they find.
import type { TestFile } from '../channel/job.js';
import { filesBelow } from '../common/glob.js';
import { JobError } from '../common/job-error.js';
import { memoized } from '../common/memoized.js';
import { plural } from '../common/text.js';
import { warn } from '../common/warn.js';
import { type CoverageOptions, coverageOptions } from '../settings/coverage-options.js';
import type { CommandLine } from '../settings/flags/parse.js';
import type { Settings } from '../settings/flags/table.js';
import { layered } from '../settings/layers.js';
import type { RunnerOptions } from '../settings/options.js';
import { resolveSettings } from '../settings/resolve.js';
import { toRunnerOptions } from '../settings/run-options.js';
import { DIALECT_NOTICE } from '../tap/diagnostics.js';
import { dialectFlag, withDialect } from './dialects.js';
import { filterFlags } from './filters.js';
import type { FindOptions } from './find.js';
import { readSelection, selectedPaths, withSelection } from './ids.js';
import { takeLines } from './lines.js';
import { choose, type Search } from './search/choose.js';
import { ConfiguredFiles } from './search/configured.js';
import { partsOf, type Root, rootPackage, workspacePackages } from './search/parts.js';
import { subprojectsOf } from './search/subprojects.js';
import type { Subproject } from './subproject.js';
import { inheritedConfiguration } from './workspaces/inherit.js';
import { throughLinks, workspacesOf } from './workspaces/packages.js';

export interface ProjectFile extends TestFile {
  readonly subproject: Subproject;
  /** The pattern that found it. Undefined when it has one of the default names. */
  readonly foundBy?: string;
  /** Under `--failed`: it had passed, and only an edit of its sources makes it run. The other files come first. */
  readonly deferred?: boolean;
}

export interface Project {
  /** Those of the whole run. */
  readonly settings: Settings;
  readonly options: RunnerOptions;
  /** Also those without a test file, if their coverage is measured. */
  readonly subprojects: readonly Subproject[];
  /** The test files that the command asks for, in the order of their names. */
  readonly files: readonly ProjectFile[];
  /** The test files that its paths, `--workspace` or `--project` leave out. */
  readonly notChosen: readonly ProjectFile[];
  /** The command names each file, so no others were searched for. */
  readonly namedFilesOnly: boolean;
  /** The configured patterns that match no test file, each in words. They fail the run. */
  readonly unmatched: readonly string[];
  /** Absolute: the files that look like tests, and that no pattern matches. */
  readonly outside: readonly string[];
  /** For the top of the stream. */
  readonly notices: readonly string[];
  /** The command has no path, id or filter. */
  readonly asksForAll: boolean;
  /** Set when it picks tests by line, id or name. Only the coverage thresholds of its own flags are then judged. */
  readonly picked?: Pick<CoverageOptions, 'thresholds'>;
  /** Why having no files is a pass. Without it, a run of no files fails. */
  readonly emptyReason?: string;
  /** The project of a call of `run()`, which leaves nothing in the cache and starts the files in their given order. */
  readonly programmatic?: boolean;
}

/** A project that is its own one subproject. */
export function projectOf(settings: Settings, options: RunnerOptions, testFiles: string[]): Project {
  const subproject = { settings, options: { ...options, globalSetup: undefined }, testFiles };
  const files = testFiles.map((path) => ({ path, subproject }));
  const rest = { notChosen: [], asksForAll: false, namedFilesOnly: false, unmatched: [], outside: [], notices: [] };
  return { settings, options, subprojects: [subproject], files, ...rest };
}

/** False when a run of the project fails for what its search found, whatever its tests do. */
export const isRunnable = ({ files, unmatched, emptyReason }: Project): boolean =>
  unmatched.length === 0 && (files.length > 0 || emptyReason !== undefined);

const runsWorkspaces = (line: CommandLine, settings: Settings): boolean =>
  Boolean(line.settings.workspace ?? settings.workspaces ?? settings.workspace?.length);

function searchOf(root: Root, find: FindOptions): Search & { picksPackages: boolean; isMonorepo: boolean } {
  const { line, settings, cwd } = root;
  const isMonorepo = runsWorkspaces(line, settings);
  const workspaces = isMonorepo ? workspacesOf(cwd) : [];
  const names = isMonorepo ? ((line.settings.workspaces ? line.settings : settings).workspace ?? []) : [];
  const [first = rootPackage(root), ...others] = isMonorepo ? workspacePackages(workspaces, names, root) : [];
  const packages = [first, ...others] as const;
  const parts = partsOf(packages, root);
  const configured = new ConfiguredFiles(parts, packages, { typescript: find.typescript, filesBelow: find.filesBelow });
  return { parts, packages, workspaces, configured, find, isMonorepo, picksPackages: names.length > 0 };
}

function withLines(files: readonly ProjectFile[], lines: ReadonlyMap<string, number[]>): ProjectFile[] {
  return files.map((file) => {
    if (!lines.has(file.path)) return file;
    if (file.subproject.options.exec)
      throw new JobError('--exec runs whole files, so it cannot pick a test by its line');
    return { ...file, lines: lines.get(file.path) };
  });
}

function warnOfMisses({ files, emptyReason, unmatched }: Project, given: readonly string[]): void {
  if (given.length > 0) warn(`no test files found for ${given.map((each) => JSON.stringify(each)).join(', ')}`);
  else if (unmatched.length > 0) warn(`no test files found: ${unmatched.join('; ')}`);
  else if (files.length === 0 && emptyReason === undefined)
    warn('no test files found; name them like cart.test.js, put them in test/, or give paths');
}

/** With `quiet`, as when a watch looks again, there are no warnings, and a path that has gone is no error. */
export function loadProject(line: CommandLine, cwd: string, { quiet = false } = {}): Project {
  const { configuration: written, rootSetup } = inheritedConfiguration(line, cwd);
  // In a monorepo, each package has a dialect and a configuration of its own.
  const configuration = runsWorkspaces(line, layered(written, line.settings))
    ? written
    : withDialect(written, line, cwd);
  const settings = resolveSettings(line, configuration, cwd);
  const own = toRunnerOptions(settings, cwd);
  // The setup of a monorepo's root comes first, so that of the package is then not the whole run's.
  const options = rootSetup ? { ...own, globalSetup: undefined } : own;
  const selection = settings.select === undefined ? undefined : readSelection(settings.select, cwd);
  const given = line.settings.files?.length ? line.settings.files : selection && selectedPaths(selection, cwd);
  const { patterns, lines } = takeLines(given ?? [], cwd);
  const misses: string[] = [];
  const search = searchOf(
    { line, settings, configuration, cwd },
    {
      ...{ cwd, patterns, typescript: settings.typescript, filesBelow: memoized(filesBelow) },
      unmatched: (pattern) => misses.push(pattern),
      missing: quiet ? () => {} : undefined,
    },
  );
  const found = subprojectsOf(search, choose(search), {
    globalSetup: rootSetup && own.globalSetup,
    enclosing: rootSetup,
  });

  const realLines = new Map([...lines].map(([path, each]) => [throughLinks(path, search.workspaces)[0] ?? path, each]));
  const packageCount = new Set(found.files.map(({ subproject }) => subproject.options.cwd)).size;
  const picksTests = selection !== undefined || lines.size > 0 || line.settings.namePattern !== undefined;
  const picksUntested = search.picksPackages && patterns.length === 0 && 'the picked packages have no test files';
  const flag = dialectFlag(line.settings);
  const project: Project = {
    ...found,
    settings,
    options,
    files: withLines(found.files, realLines),
    notices: [
      ...(search.isMonorepo ? [`workspaces: ${plural(packageCount, 'package')}`] : []),
      ...(flag ? [`${DIALECT_NOTICE}${flag}`] : []),
      ...found.notices,
    ],
    asksForAll: !selection && patterns.length === 0 && filterFlags(line.settings).length === 0,
    picked: picksTests ? coverageOptions(line.settings) : undefined,
    emptyReason: picksUntested || (settings.allowNoTests ? 'no test files found' : undefined),
  };
  // The text of a listing has no place for notices.
  if (settings.list) for (const notice of found.notices) warn(notice);
  if (!quiet) warnOfMisses(project, misses);
  return selection ? withSelection(project, selection) : project;
}
