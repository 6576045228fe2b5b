// The inputs that all the test files of a package share: what decides how they are run, and what is installed.
import { basename, join, resolve } from 'node:path';
import { ancestors } from '../../common/paths.js';
import { flagDependencies } from '../graph/flags.js';
import type { Project } from '../project.js';
import type { Subproject } from '../subproject.js';

const OF_PACKAGE_MANAGERS = [
  ...['package-lock.json', 'npm-shrinkwrap.json', 'yarn.lock', 'pnpm-lock.yaml', 'pnpm-workspace.yaml'],
  ...['bun.lock', 'bun.lockb', '.npmrc', '.yarnrc.yml', '.nvmrc', '.node-version'],
];

/**
 * For a changed path, wherever it lies: a package may be installed or compiled from any folder. patch-package, pnpm and
 * Yarn apply what is in `patches` to installed packages.
 */
export const affectsEveryTest = (path: string): boolean =>
  OF_PACKAGE_MANAGERS.includes(basename(path)) ||
  /(?:^|[\\/])(?:[jt]sconfig(?:\.[^\\/]+)?\.json|patches[\\/][^\\/]+\.patch)$/.test(path);

/** The files that the settings name, the manifests and the lock files. Absolute; most do not exist. */
export function setupFilesOf(subproject: Subproject, project: Project): string[] {
  const named = [subproject, project].flatMap(
    ({ settings: { envFile = [], envFileIfExists = [], configFiles = [] }, options }) => [
      ...[...envFile, ...envFileIfExists, ...configFiles].map((path) => resolve(options.cwd, path)),
      ...flagDependencies(options).paths,
      ...(options.dialect?.configFiles ?? []),
    ],
  );
  const names = ['package.json', ...OF_PACKAGE_MANAGERS];
  return [...named, ...ancestors(subproject.options.cwd).flatMap((folder) => names.map((name) => join(folder, name)))];
}
