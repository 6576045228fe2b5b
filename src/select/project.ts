// A project: the settings of a run, and the test files that they find.
import type { TestFile } from '../channel/job.js';
import { JobError } from '../common/job-error.js';
import { warn } from '../common/warn.js';
import { type CoverageOptions, coverageOptions } from '../settings/coverage-options.js';
import type { CommandLine } from '../settings/flags/parse.js';
import type { Settings } from '../settings/flags/table.js';
import type { RunnerOptions } from '../settings/options.js';
import { resolveSettings } from '../settings/resolve.js';
import { toRunnerOptions } from '../settings/run-options.js';
import { filterFlags } from './filters.js';
import { type FindOptions, findTestFiles } from './find.js';
import { takeLines } from './lines.js';
import type { Subproject } from './subproject.js';
import { findInWorkspaces } from './workspaces/files.js';

export interface ProjectFile extends TestFile {
  readonly subproject: Subproject;
  /** Under `--failed`: it had passed, and only an edit of its sources makes it run. The other files come first. */
  readonly deferred?: boolean;
  /** Under `--rerun-failures`. */
  readonly sourceDigest?: string;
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
  /** For the top of the stream. */
  readonly notices: readonly string[];
  /** Set when the command picks some of the tests. Only the coverage thresholds of its own flags are then judged. */
  readonly picked?: Pick<CoverageOptions, 'thresholds'>;
  /** Why having no files is a pass. Without it, a run of no files fails. */
  readonly emptyReason?: string;
  /** The project of a call of `run()`, which leaves nothing in the cache and starts the files in their given order. */
  readonly programmatic?: boolean;
}

/** What a search does about a pattern that finds nothing. */
export type Misses = Pick<FindOptions, 'unmatched' | 'missing'>;

/** A project that is its own one subproject. */
export function projectOf(settings: Settings, options: RunnerOptions, testFiles: string[]): Project {
  const subproject = { settings, options: { ...options, globalSetup: undefined }, testFiles };
  const files = testFiles.map((path) => ({ path, subproject }));
  const rest = { notChosen: [], namedFilesOnly: false, unmatched: [], notices: [] };
  return { settings, options, subprojects: [subproject], files, ...rest };
}

function warnOfMisses({ files, emptyReason }: Project, unmatched: readonly string[]): void {
  if (unmatched.length > 0) warn(`no test files found for ${unmatched.map((each) => JSON.stringify(each)).join(', ')}`);
  else if (files.length === 0 && emptyReason === undefined)
    warn('no test files found; name them like cart.test.js, put them in test/, or give paths');
}

/** With `quiet`, as when a watch looks again, there are no warnings, and a path that has gone is no error. */
export function loadProject(line: CommandLine, cwd: string, { quiet = false } = {}): Project {
  const given = resolveSettings(line, cwd);
  const { patterns, lines } = takeLines(given.files ?? [], cwd);
  const settings = { ...given, files: patterns };
  const options = toRunnerOptions(settings, cwd);
  const unmatched: string[] = [];
  const misses: Misses = { unmatched: (pattern) => unmatched.push(pattern), missing: quiet ? () => {} : undefined };

  const project =
    (line.settings.workspace ?? settings.workspaces ?? settings.workspace?.length)
      ? findInWorkspaces(line, settings, options, misses)
      : projectOf(settings, options, findTestFiles({ cwd, patterns, typescript: settings.typescript, ...misses }));
  if (!quiet) warnOfMisses(project, unmatched);

  const files = project.files.map((file) => {
    if (!lines.has(file.path)) return file;
    if (file.subproject.options.exec)
      throw new JobError('--exec runs whole files, so it cannot pick a test by its line');
    return { ...file, lines: lines.get(file.path) };
  });
  const picksTests = lines.size > 0 || filterFlags(line.settings).length > 0;
  return { ...project, files, picked: picksTests ? coverageOptions(line.settings) : undefined };
}
