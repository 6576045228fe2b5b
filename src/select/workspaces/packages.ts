// The workspace packages of a run: where they are, which of them `--workspace` picks, and what their tests are given.
import { dirname, join, relative } from 'node:path';
import { findManifest, realPath } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { globMatcher, isWithin, pathInProject } from '../../common/glob.js';
import { isJobError, JobError } from '../../common/job-error.js';
import { ancestors, relativePath } from '../../common/paths.js';
import { withProjectBinaries } from '../../common/spawn.js';
import { type Manifest, readManifest } from '../../settings/configuration.js';
import { inNameOrder } from '../find.js';
import { listPackages, PNPM_FILE } from './listing.js';

export interface Workspace {
  /** Absolute and without links, since that is how Node names the files that it loads. */
  readonly folder: string;
  /** The links through which the monorepo lists it. */
  readonly links: readonly string[];
}

const MOST_NAMED = 20;

/** Runs `action`, and names the package in the error that it throws. */
export function inPackage<Result>(folder: string, root: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const isElsewhere = isJobError(error) && folder !== root;
    throw isElsewhere ? new JobError(`in ${relativePath(root, folder)}: ${error.message}`) : error;
  }
}

function noWorkspaces(cwd: string): JobError {
  const root = ancestors(cwd).find((folder) => attempt(() => listPackages(folder)));
  if (root) return new JobError(`workspaces run from the root of the monorepo, which is ${relativePath(cwd, root)}`);
  return new JobError(`there are no workspaces: neither "workspaces" in package.json nor "packages" in ${PNPM_FILE}`);
}

/** In the order of their folders. */
export function workspacesOf(root: string): Workspace[] {
  const listed = listPackages(root);
  if (!listed) throw noWorkspaces(root);
  const places = listed.map((path) => ({ path, folder: pathInProject(realPath(path), root) }));
  const folders = places.map(({ folder }) => folder);
  return inNameOrder(folders, root).map((folder) => ({
    folder,
    links: places.filter((place) => place.folder === folder && place.path !== folder).map(({ path }) => path),
  }));
}

/** The root of the monorepo that lists the package around `cwd`. A root that cannot be read lists none. */
export function rootAround(cwd: string): string | undefined {
  const manifest = findManifest(cwd);
  const folder = manifest && realPath(dirname(manifest));
  if (!folder) return undefined;
  const lists = (root: string) =>
    attempt(() => listPackages(root))
      ?.map(realPath)
      .includes(folder);
  return ancestors(folder).slice(1).find(lists);
}

/** The places that a path stands for. One at or around the link to a package also stands for that package's folder. */
export function throughLinks(path: string, workspaces: readonly Workspace[]): string[] {
  const links = workspaces.flatMap(({ folder, links }) => links.map((link) => ({ link, folder })));
  const entered = links.find(({ link }) => isWithin(link, path));
  if (entered) return [join(entered.folder, relative(entered.link, path))];
  return [path, ...links.filter(({ link }) => isWithin(path, link)).map(({ folder }) => folder)];
}

/** As with npm's flag, each of `names` is the name of a package, its folder, or a folder above it. */
export function pickWorkspaces(workspaces: readonly Workspace[], names: readonly string[], root: string): Workspace[] {
  const nameOf = ({ folder }: Workspace) =>
    inPackage(folder, root, () => readManifest(folder).name) ?? (relativePath(root, folder) || '.');
  const known = workspaces.map(nameOf);
  return names.flatMap((wanted) => {
    const named = workspaces.filter((_, index) => known[index] === wanted);
    const isInFolder = globMatcher([wanted], root);
    const found =
      named.length > 0 ? named : workspaces.filter(({ folder, links }) => [folder, ...links].some(isInFolder));
    if (found.length > 0) return found;
    const more = known.length > MOST_NAMED ? ` and ${known.length - MOST_NAMED} more` : '';
    throw new JobError(
      `there is no workspace ${JSON.stringify(wanted)} among: ${known.slice(0, MOST_NAMED).join(', ')}${more}`,
    );
  });
}

/** `env` as a package manager would pass it to the package's test script. */
export function scriptEnvironment(
  env: NodeJS.ProcessEnv,
  folder: string,
  { name, version }: Manifest,
): NodeJS.ProcessEnv {
  return {
    ...withProjectBinaries(env, folder),
    PWD: folder,
    npm_package_name: name,
    npm_package_version: version,
    npm_package_json: join(folder, 'package.json'),
  };
}
