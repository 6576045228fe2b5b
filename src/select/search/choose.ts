// Which files the command line asks for. Without paths those are all that the settings give. A folder narrows them, and
// so does an exclusion. A file or a glob's matches run whatever the settings say, with those of the part that has them.
import { statOf } from '../../common/disk.js';
import { isWithin, pathInProject } from '../../common/glob.js';
import { JobError } from '../../common/job-error.js';
import { relativePath } from '../../common/paths.js';
import { type FindOptions, readPatterns, searchPattern } from '../find.js';
import { throughLinks, type Workspace } from '../workspaces/packages.js';
import { type ConfiguredFiles, patternsOf } from './configured.js';
import { ownerOf, type Package, type Part } from './parts.js';

export interface Search {
  readonly parts: readonly Part[];
  readonly packages: readonly [root: Package, ...others: Package[]];
  readonly workspaces: readonly Workspace[];
  readonly configured: ConfiguredFiles;
  /** With the paths of the command line as its patterns. */
  readonly find: FindOptions;
}

export interface Choice {
  /** For each part, the absolute path of each chosen file, and the pattern that found it. */
  readonly files: ReadonlyMap<Part, Map<string, string | undefined>>;
  /** The folders whose tests were all asked for. */
  readonly scope: readonly string[];
  readonly namedFilesOnly: boolean;
  isExcluded(path: string): boolean;
}

/** The parts that run a file which the command line names. */
function partsFor(path: string, { parts, packages, configured }: Search): Part[] {
  const owner = ownerOf(path, packages) ?? packages[0];
  const having = parts.filter((part) => part.name !== undefined && configured.of(part).files.has(path));
  const own = parts.filter((part) => part.package === owner);
  const unnamed = own.filter(({ name }) => name === undefined);
  const isAlsoUnnamed = having.length > 0 && unnamed.some((part) => configured.of(part).files.has(path));
  if (having.length > 0) return isAlsoUnnamed ? [...having, ...unnamed] : having;
  // Under --project, a file that no project has runs in the picked ones.
  return unnamed.some(({ isPicked }) => isPicked) || own.length === 1 ? unnamed : own.filter(({ name }) => name);
}

function filesInFolder(folder: string, part: Part, { configured, find }: Search): [string, string | undefined][] {
  const own = part.package.folder;
  const isInside = folder === own ? own === find.cwd : isWithin(own, folder);
  if (!isInside || part.settings.dialect || !configured.takesDefaults(part)) {
    return [...configured.of(part).files].filter(([path]) => isWithin(folder, path));
  }
  // The search from above does not enter a hidden or linked folder, and takes no `test` folder from inside.
  const { isExcluded } = patternsOf(part);
  const found = searchPattern(folder, { ...find, cwd: own, unmatched: undefined });
  const handedOver = [...configured.of(part).files].filter(([path]) => isWithin(folder, path));
  const byName = found.filter((path) => !isExcluded(path) && !configured.innerPackageOf(path, part));
  return [...byName.map((path): [string, undefined] => [path, undefined]), ...handedOver];
}

export function choose(search: Search): Choice {
  const { parts, packages, workspaces, configured, find } = search;
  const { wanted, isExcluded } = readPatterns(find.patterns ?? [], find.cwd);
  const files = new Map(parts.map((part) => [part, new Map<string, string | undefined>()]));
  const add = (part: Part, found: Iterable<[string, string | undefined]>) => {
    for (const [path, pattern] of part.isPicked ? found : [])
      if (!isExcluded(path)) files.get(part)?.set(path, pattern);
  };

  function addMatches(pattern: string): void {
    for (const match of searchPattern(pattern, find)) {
      const [path = match] = throughLinks(match, workspaces);
      const owners = partsFor(path, search);
      const isNamed = match === pathInProject(pattern, find.cwd);
      if (isNamed && !owners.some(({ isPicked }) => isPicked)) {
        const what = owners.some((part) => part.package.isPicked) ? 'projects' : 'packages';
        throw new JobError(`${pattern} is in none of the picked ${what}`);
      }
      for (const part of owners) add(part, [[path, pattern]]);
    }
  }

  /** A folder that holds none of the configured files, and no package, is searched for the default names. */
  function addFolder(pattern: string, folders: readonly string[]): void {
    const found = parts.map((part) => ({ part, inside: folders.flatMap((each) => filesInFolder(each, part, search)) }));
    const holdsPackage = packages.slice(1).some((each) => folders.some((folder) => isWithin(folder, each.folder)));
    if (!holdsPackage && found.every(({ inside }) => inside.length === 0)) addMatches(pattern);
    for (const { part, inside } of found) add(part, inside);
  }

  /** Under a dialect, a word that is no path picks the files whose path holds it. */
  function addByWord(word: string): boolean {
    const holdsWord = ([path]: [string, unknown]) =>
      relativePath(find.cwd, path).toLowerCase().includes(word.toLowerCase());
    const found = parts.flatMap((part) =>
      part.settings.dialect ? { part, named: [...configured.of(part).files].filter(holdsWord) } : [],
    );
    for (const { part, named } of found) add(part, named);
    return found.some(({ named }) => named.length > 0);
  }

  const scope = wanted.length > 0 ? [] : packages.map(({ folder }) => folder);
  if (wanted.length === 0) for (const part of parts) if (part.isPicked) add(part, configured.of(part).files);
  let namedFilesOnly = wanted.length > 0;
  for (const pattern of wanted) {
    const path = pathInProject(pattern, find.cwd);
    const stats = pattern === '' ? undefined : statOf(path);
    namedFilesOnly &&= stats?.isDirectory() === false;
    const folders = stats?.isDirectory() ? throughLinks(path, workspaces) : [];
    scope.push(...folders);
    if (folders.length > 0) addFolder(pattern, folders);
    else if (stats || !pattern || !addByWord(pattern)) addMatches(pattern);
  }
  return { files, scope, namedFilesOnly, isExcluded };
}
