// The parts of a project before their files are known: each package, and each of its named projects.
import { dirname } from 'node:path';
import { attempt } from '../../common/errors.js';
import { JobError } from '../../common/job-error.js';
import { obtain } from '../../common/memoized.js';
import { ancestors, relativePath } from '../../common/paths.js';
import { readManifest } from '../../settings/configuration.js';
import type { Settings } from '../../settings/flags/table.js';
import { overPackage, overRoot, type Run, settingsIn } from '../../settings/layers.js';
import type { RunnerOptions } from '../../settings/options.js';
import { toRunnerOptions } from '../../settings/run-options.js';
import { withDialect } from '../dialects.js';
import { inPackage, pickWorkspaces, scriptEnvironment, type Workspace } from '../workspaces/packages.js';

export interface Package {
  /** Absolute. */
  readonly folder: string;
  /** What package.json files say for it. Its `files` and `projects` are its own. */
  readonly configuration: Settings;
  /** Whether it looks for test files of its own. The root of a monorepo does only if it is listed or names some. */
  readonly searches: boolean;
  /** Whether `--workspace` lets it take part. */
  readonly isPicked: boolean;
  readonly testScript?: string;
  /** Made on use: a package that takes no part may lack its env file. */
  optionsFor(settings: Settings): RunnerOptions;
}

/** A package has one part without a name, for the files that none of its named projects has. */
export interface Part {
  readonly package: Package;
  readonly name?: string;
  readonly settings: Settings;
  readonly isPicked: boolean;
}

export interface Root extends Run {
  readonly configuration: Settings;
}

const ownersByList = new WeakMap<readonly Package[], Map<string, Package | undefined>>();

/** The innermost of the packages that holds the path. Each answer is kept, as a search asks for every file. */
export function ownerOf(path: string, packages: readonly Package[]): Package | undefined {
  const owners = obtain(ownersByList, packages, () => new Map(packages.map((each) => [each.folder, each])));
  if (!owners.has(path)) owners.set(path, dirname(path) === path ? undefined : ownerOf(dirname(path), packages));
  return owners.get(path);
}

export const rootPackage = ({ cwd, configuration }: Root): Package => ({
  folder: cwd,
  configuration,
  searches: true,
  isPicked: true,
  optionsFor: (settings) => toRunnerOptions(settings, cwd),
});

const THRESHOLDS = ['coverageStatements', 'coverageBranches', 'coverageFunctions', 'coverageLines'] as const;

function workspacePackage(folder: string, isPicked: boolean, root: Root, folders: readonly string[]): Package {
  const manifest = readManifest(folder);
  const own = folder === root.cwd ? {} : manifest.settings();
  const written =
    folder === root.cwd ? root.configuration : overRoot(own, root.configuration, relativePath(folder, root.cwd));
  const configuration = isPicked && folders.includes(folder) ? withDialect(written, root.line, folder) : written;
  function optionsFor(settings: Settings): RunnerOptions {
    const options = inPackage(folder, root.cwd, () => toRunnerOptions(settings, folder));
    // Globs of a package's own may name the files of another. Those of the root are meant for all packages together.
    const hasOwnGlobs = own.coverageInclude && !root.line.settings.coverageInclude;
    const isOwnFile = (path: string) => (ancestors(path).find((each) => folders.includes(each)) ?? folder) === folder;
    const coverage = options.coverage && {
      ...options.coverage,
      isOwnFile: hasOwnGlobs ? undefined : isOwnFile,
      hasOwnThresholds: THRESHOLDS.some((key) => own[key] || configuration[key] !== written[key]),
    };
    return { ...options, coverage, env: scriptEnvironment(options.env ?? process.env, folder, manifest) };
  }
  return { folder, configuration, searches: true, isPicked, testScript: manifest.testScript, optionsFor };
}

/** The root comes first, and is there even if it has no tests: a named file that lies in no package runs in it. */
export function workspacePackages(workspaces: readonly Workspace[], names: readonly string[], root: Root): Package[] {
  const { cwd, configuration } = root;
  const others = workspaces.filter(({ folder }) => folder !== cwd);
  const rootSearches = others.length < workspaces.length || Boolean(configuration.files ?? configuration.projects);
  const all = [{ folder: cwd, links: [] }, ...others];
  const picked = names.length > 0 ? pickWorkspaces(rootSearches ? all : others, names, cwd) : all;
  const folders = (rootSearches ? all : others).map(({ folder }) => folder);
  return all.flatMap((workspace) => {
    const { folder } = workspace;
    const isPicked = picked.includes(workspace);
    const read = () => inPackage(folder, cwd, () => workspacePackage(folder, isPicked, root, folders));
    if (folder === cwd) return { ...read(), searches: rootSearches, testScript: undefined };
    // A mistake in the settings of another package does not keep this run from starting.
    return isPicked ? read() : (attempt(read) ?? { ...rootPackage(root), folder, configuration: {}, isPicked });
  });
}

/** Gives the test for the names that `--project` picks, in which `*` stands for any text. */
function projectPicker(wanted: readonly string[], packages: readonly Package[]): (name?: string) => boolean {
  if (wanted.length === 0) return () => true;
  const picked = packages.filter(({ isPicked }) => isPicked);
  const known = [...new Set(picked.flatMap(({ configuration }) => [...(configuration.projects?.keys() ?? [])]))];
  const names = wanted.flatMap((pattern) => {
    const expression = new RegExp(`^${pattern.replace(/[$()+.?[\\\]^{|}]/g, '\\$&').replaceAll('*', '.*')}$`);
    const found = known.filter((name) => expression.test(name));
    if (found.length > 0) return found;
    const among = known.length > 0 ? ` among: ${known.join(', ')}` : '; "tsr" in package.json has no "projects"';
    throw new JobError(`there is no project ${JSON.stringify(pattern)}${among}`);
  });
  return (name) => name !== undefined && names.includes(name);
}

export function partsOf(packages: readonly Package[], root: Root): Part[] {
  const isPickedProject = projectPicker(root.settings.project ?? [], packages);
  return packages.flatMap((each) => {
    const { folder, configuration, isPicked } = each;
    const part = (own: Settings, name?: string): Part => ({
      package: each,
      name,
      settings: settingsIn(folder, own, root),
      isPicked: isPicked && isPickedProject(name),
    });
    const named = [...(configuration.projects ?? [])].map(([name, own]) => part(overPackage(own, configuration), name));
    return [...named, part(configuration)];
  });
}
