// The packages of a monorepo, as its package manager lists them. The managers agree on what a glob matches, and differ
// on what a pattern with `!` leaves out.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFile } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { expandGlob, globMatcher } from '../../common/glob.js';
import { JobError } from '../../common/job-error.js';
import { isMapping } from '../../common/objects.js';
import { relativePath } from '../../common/paths.js';
import { readJsonFile, readYamlFile } from '../../settings/user-files.js';

export const PNPM_FILE = 'pnpm-workspace.yaml';

type Manager = 'npm' | 'pnpm' | 'yarn-classic' | 'yarn';

const keyOf = (value: unknown, key: string): unknown => (isMapping(value) ? value[key] : undefined);

function listOfGlobs(value: unknown, label: string): string[] | undefined {
  if (value === undefined || value === null) return undefined;
  if (Array.isArray(value) && value.every((glob) => typeof glob === 'string')) return value;
  throw new JobError(`${label} takes a list of folders and globs, not ${JSON.stringify(value)}`);
}

function manifestIn(folder: string): unknown {
  const path = join(folder, 'package.json');
  return isFile(path) ? readJsonFile(path) : undefined;
}

/** Yarn also takes `{ "packages": [...] }`, and npm has followed. */
function globsInManifest(folder: string): string[] | undefined {
  const workspaces = keyOf(manifestIn(folder), 'workspaces');
  return listOfGlobs(isMapping(workspaces) ? workspaces.packages : workspaces, 'package.json: "workspaces"');
}

/** pnpm's file may hold settings and no packages. */
function globsForPnpm(folder: string): string[] | undefined {
  const path = join(folder, PNPM_FILE);
  return isFile(path)
    ? listOfGlobs(keyOf(readYamlFile(path, PNPM_FILE), 'packages'), `${PNPM_FILE}: "packages"`)
    : undefined;
}

/** Of a monorepo that lists its packages in package.json. Bun lists them as npm does. */
function managerOf(root: string): Manager {
  const declared = keyOf(manifestIn(root), 'packageManager');
  if (typeof declared === 'string') {
    if (!declared.startsWith('yarn@')) return 'npm';
    return declared.startsWith('yarn@1.') ? 'yarn-classic' : 'yarn';
  }
  if (isFile(join(root, '.yarnrc.yml'))) return 'yarn';
  const lock = attempt(() => readFileSync(join(root, 'yarn.lock'), 'latin1'));
  if (lock === undefined) return 'npm';
  return lock.includes('__metadata:') ? 'yarn' : 'yarn-classic';
}

interface Pattern {
  readonly glob: string;
  readonly excludes: boolean;
}

function patternOf(text: string): Pattern {
  const [, marks = '', glob = ''] = /^(!*)(?:\.?\/+)?(.*)$/s.exec(text.replaceAll('\\', '/')) ?? [];
  return { glob: glob.replace(/\/+$/, '') || '.', excludes: marks.length % 2 === 1 };
}

/** npm forgets a whole exclusion when the text of a later pattern matches it. */
function isRevoked({ glob }: Pattern, later: readonly Pattern[]): boolean {
  const { minimatch } = require('minimatch') as typeof import('minimatch');
  return later.some((pattern) => !pattern.excludes && minimatch(pattern.glob, glob));
}

function foldersOf(root: string, globs: readonly string[], manager: Manager): string[] {
  const manifest = manager === 'pnpm' ? 'package.{json,json5,yaml}' : 'package.json';
  const expand = (glob: string) => expandGlob(`${glob}/${manifest}`, root, { throughLinks: true }).map(dirname);
  const patterns = globs.map(patternOf);
  const exclusions = patterns
    .filter((each, index) => each.excludes && !(manager === 'npm' && isRevoked(each, patterns.slice(index + 1))))
    .map(({ glob }) => glob);
  const matched = new Set(exclusions.flatMap(expand));
  const isExcluded: Record<Manager, (folder: string) => boolean> = {
    npm: (folder) => matched.has(folder),
    pnpm: (folder) => matched.has(folder) || relativePath(root, folder).split('/').includes('bower_components'),
    'yarn-classic': () => false,
    yarn: globMatcher(exclusions, root),
  };
  const listed = patterns.flatMap(({ glob, excludes }) => (excludes ? [] : expand(glob)));
  return listed.filter((folder) => !isExcluded[manager](folder));
}

/** The folder of each package, absolute and as its pattern spells it. Undefined when `root` is no monorepo's root. */
export function listPackages(root: string): string[] | undefined {
  const forPnpm = globsForPnpm(root);
  const globs = forPnpm ?? globsInManifest(root);
  if (!globs) return undefined;
  const manager = forPnpm ? 'pnpm' : managerOf(root);
  const folders = new Set(foldersOf(root, globs, manager));
  // Since version 2, Yarn also takes the workspaces of each package. The loop visits the folders that it adds.
  for (const folder of manager === 'yarn' ? folders : []) {
    for (const inner of foldersOf(folder, globsInManifest(folder) ?? [], manager)) folders.add(inner);
  }
  return [...folders];
}
