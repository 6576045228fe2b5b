// Joins the parts of a project with the files that were found and chosen for them.
import { findManifest } from '../../common/disk.js';
import { isWithin, pathInProject } from '../../common/glob.js';
import { JobError } from '../../common/job-error.js';
import { obtain } from '../../common/memoized.js';
import { relativePath } from '../../common/paths.js';
import type { RunnerOptions } from '../../settings/options.js';
import type { Project, ProjectFile } from '../project.js';
import { fileKey, type Subproject } from '../subproject.js';
import { inPackage } from '../workspaces/packages.js';
import type { Choice, Search } from './choose.js';
import type { Configured } from './configured.js';
import { filesOutside, outsideNotices, unusedSettingsNotices } from './outside.js';
import type { Package, Part } from './parts.js';

type Found = Pick<
  Project,
  'subprojects' | 'files' | 'notChosen' | 'namedFilesOnly' | 'unmatched' | 'outside' | 'notices'
>;

const NOTHING: Configured = { files: new Map(), unmatched: [], missing: [] };

/** In an order that is the same on every system. */
function sorted(files: readonly ProjectFile[], cwd: string): ProjectFile[] {
  const byKey = new Map<string, ProjectFile>();
  for (const file of files) {
    const name = relativePath(cwd, file.path);
    const key = fileKey({ ...file, path: name });
    if (byKey.has(key)) throw new JobError(`${name} is a test file of another package too`);
    byKey.set(key, file);
  }
  return [...byKey.keys()].sort().flatMap((key) => byKey.get(key) ?? []);
}

/** `setupOfRoot` takes the place of the root package's own global setup, which is usually that of the whole run. */
export function subprojectsOf(
  search: Search,
  choice: Choice,
  setupOfRoot: Pick<RunnerOptions, 'globalSetup' | 'enclosing'>,
): Found {
  const { parts, packages, configured, find } = search;
  const { cwd } = find;
  const isInScope = ({ folder }: Package) =>
    choice.scope.some((each) => isWithin(each, folder)) && !choice.isExcluded(folder);
  // Outside a package the working directory may be a home folder, and searching all of that takes too long.
  const knowsAll = !choice.namedFilesOnly && (isInScope(packages[0]) || findManifest(cwd) !== undefined);
  const foundFor = (part: Part) => (knowsAll ? configured.of(part) : NOTHING);
  const chosenFor = (part: Part) => choice.files.get(part) ?? NOTHING.files;
  const partsIn = (each: Package) => parts.filter((part) => part.package === each);
  const pathsOf = (part: Part) => [...foundFor(part).files.keys(), ...chosenFor(part).keys()];
  const testFiles = new Map(packages.map((each) => [each, [...new Set(partsIn(each).flatMap(pathsOf))]]));

  const made = new Map<Part, RunnerOptions>();
  function optionsOf(part: Part): RunnerOptions {
    return obtain(made, part, () => {
      const options = part.package.optionsFor(part.settings);
      const unnamed = partsIn(part.package).find(({ name }) => name === undefined) ?? part;
      if (part !== unnamed) return { ...options, enclosing: optionsOf(unnamed) };
      return part.package === packages[0] ? { ...options, ...setupOfRoot } : options;
    });
  }
  const all = parts.map((part) => {
    const subproject: Subproject = {
      name: part.name,
      settings: part.settings,
      testFiles: testFiles.get(part.package) ?? [],
      get options() {
        return optionsOf(part);
      },
    };
    const filesOf = (found: Configured['files']) =>
      [...found].map(([path, foundBy]) => ({ path, subproject, foundBy }));
    const chosen = chosenFor(part);
    return {
      part,
      subproject,
      files: filesOf(chosen),
      rest: filesOf(foundFor(part).files).filter(({ path }) => !chosen.has(path)),
    };
  });

  const asked = parts.filter((part) => part.isPicked && part.package.searches && isInScope(part.package));
  const untested = packages.filter(
    (each) => asked.some((part) => part.package === each) && testFiles.get(each)?.length === 0,
  );
  // Coverage may judge the sources of a package that has no tests, and the changed files that lie in no package.
  const isJudged = ({ package: own, name, settings, isPicked }: Part) =>
    name === undefined &&
    settings.coverage &&
    (untested.includes(own) || (!own.searches && isPicked && isInScope(own) && settings.coverageChanged));
  const takesPart = ({ part, files }: (typeof all)[number]) => files.length > 0 || parts.length === 1 || isJudged(part);
  const outside = knowsAll ? filesOutside(search, choice, new Set([...testFiles.values()].flat())) : [];
  const chosenPaths = all.flatMap(({ files }) => files.map(({ path }) => path));
  return {
    subprojects: all.filter(takesPart).map(({ subproject }) => subproject),
    files: sorted(
      all.flatMap(({ files }) => files),
      cwd,
    ),
    notChosen: all.flatMap(({ rest }) => rest),
    namedFilesOnly: !knowsAll,
    unmatched: [...new Set(asked.flatMap((part) => unmatchedIn(part, foundFor(part), find)))],
    outside,
    notices: [...outsideNotices(outside, untested, cwd), ...unusedSettingsNotices(chosenPaths, search)],
  };
}

/** What the settings of a part name, and the disk does not have, in words. */
function unmatchedIn({ package: { folder }, name, settings }: Part, found: Configured, find: Search['find']): string[] {
  const [gone] = found.missing;
  if (gone !== undefined && !find.missing) {
    inPackage(folder, find.cwd, () => {
      throw new JobError(`cannot find ${JSON.stringify(gone)}`);
    });
  }
  if (settings.allowNoTests) return [];
  const shown = (pattern: string) => JSON.stringify(relativePath(find.cwd, pathInProject(pattern, folder)));
  const patterns = [...found.unmatched, ...found.missing].map(
    (pattern) => `no test file matches ${shown(pattern)} of "tsr.files"`,
  );
  const isEmptyProject = name !== undefined && found.files.size === 0 && !settings.dialect;
  return isEmptyProject ? [...patterns, `the project ${JSON.stringify(name)} has no test files`] : patterns;
}
