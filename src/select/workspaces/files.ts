// The test files of a monorepo, each with the options of its package.
import { isWithin, pathInProject } from '../../common/glob.js';
import { JobError } from '../../common/job-error.js';
import { relativePath } from '../../common/paths.js';
import { plural } from '../../common/text.js';
import { readConfiguration } from '../../settings/configuration.js';
import { environmentWithEnvFiles } from '../../settings/env-files.js';
import type { CommandLine } from '../../settings/flags/parse.js';
import type { Settings } from '../../settings/flags/table.js';
import type { RunnerOptions } from '../../settings/options.js';
import { toRunnerOptions } from '../../settings/run-options.js';
import { findTestFiles, inNameOrder } from '../find.js';
import type { Misses, Project } from '../project.js';
import type { Subproject } from '../subproject.js';
import { packageFolders, pickPackages } from './packages.js';
import { dividePaths, ownerOf } from './paths.js';
import { inPackage, packageSettings } from './settings.js';

/** What `tsr` finds in the package's folder, without the files of the packages inside it. */
function ownFiles(cwd: string, settings: Settings, folders: readonly string[], misses: Misses): string[] {
  const inner = folders.filter((folder) => folder !== cwd && isWithin(cwd, folder));
  const found = findTestFiles({ cwd, patterns: settings.files, typescript: settings.typescript, ...misses });
  return found.filter((path) => ownerOf(path, inner) === undefined);
}

/** `settings` and `options` are those of the root, which is the working directory. */
export function findInWorkspaces(
  line: CommandLine,
  settings: Settings,
  options: RunnerOptions,
  misses: Misses,
): Project {
  const root = options.cwd;
  const rootFiles = readConfiguration(root).files;
  const folders = inNameOrder([...packageFolders(root), ...(rootFiles ? [root] : [])], root);
  const names = (line.settings.workspaces ? line.settings : settings).workspace ?? [];
  const picked = names.length > 0 ? pickPackages(folders, names, root) : folders;
  const search = { cwd: root, patterns: line.settings.files && settings.files, typescript: settings.typescript };
  const paths = dividePaths({ ...search, ...misses }, folders, names.length > 0 ? picked : undefined);
  const byPath = new Map<string, Subproject>();
  const subprojects: Subproject[] = [];

  function addPackage(folder: string): void {
    const isRoot = folder === root;
    const own = isRoot ? { ...settings, files: rootFiles } : packageSettings(folder, line, settings, options);
    const unmatched = (pattern: string) => misses.unmatched?.(relativePath(root, pathInProject(pattern, folder)));
    const whole = paths.whole.has(folder) ? ownFiles(folder, own, folders, { ...misses, unmatched }) : [];
    const files = [...new Set([...whole, ...paths.namedIn(folder)])].filter((path) => !paths.isExcluded(path));
    // Coverage may judge the sources of a package that has no tests at all.
    const isUntested = paths.whole.has(folder) && whole.length === 0 && !paths.isExcluded(folder);
    if (files.length === 0 && !(isUntested && own.coverage)) return;
    const packaged = isRoot
      ? { ...options, globalSetup: undefined }
      : { ...toRunnerOptions(own, folder), env: environmentWithEnvFiles(own, folder), variables: { PWD: folder } };
    const subproject = { settings: own, options: packaged, testFiles: files };
    subprojects.push(subproject);
    // Globs of a package's own may name the files of another. Those of the root are meant for all packages together.
    const hasOwnGlobs = !isRoot && !line.settings.coverageInclude && readConfiguration(folder).coverageInclude;
    if (packaged.coverage && !hasOwnGlobs)
      packaged.coverage.isOwnFile = (path) => (ownerOf(path, folders) ?? folder) === folder;
    for (const path of files) {
      if (byPath.has(path)) throw new JobError(`${relativePath(root, path)} is a test file of another package too`);
      byPath.set(path, subproject);
    }
  }

  // A named file that lies in no package runs with the settings of the root.
  for (const folder of new Set(names.length > 0 ? picked : [...picked, root])) {
    if (folder === root) addPackage(folder);
    else inPackage(folder, root, () => addPackage(folder));
  }
  const notices = [`workspaces: ${plural(new Set(byPath.values()).size, 'package')}`];
  const emptyReason = names.length > 0 && !line.settings.files ? 'the picked packages have no test files' : undefined;
  const files = inNameOrder([...byPath.keys()], root).map((path) => ({
    path,
    subproject: byPath.get(path) as Subproject,
  }));
  return {
    settings,
    options,
    subprojects,
    files,
    notices,
    emptyReason,
    notChosen: [],
    namedFilesOnly: false,
    unmatched: [],
  };
}
