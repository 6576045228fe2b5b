// Where Vitest looks for its configuration, and which Vitest the project has.
import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFile } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { ancestors } from '../../common/paths.js';
import { NEWEST_VERSION } from './defaults.js';

const EXTENSIONS = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'];

const candidates = (folder: string, names: string[], extensions = EXTENSIONS): string[] =>
  names.flatMap((name) => extensions.map((extension) => join(folder, `${name}.${extension}`)));

export const configCandidates = (folder: string): string[] => candidates(folder, ['vitest.config', 'vite.config']);

export const findConfigFile = (folder: string): string | undefined => configCandidates(folder).find(isFile);

/** Before version 4, the projects could be listed in a file of their own. */
export const findWorkspaceFile = (folder: string): string | undefined =>
  candidates(folder, ['vitest.workspace', 'vitest.projects'], [...EXTENSIONS, 'json']).find(isFile);

const manifestOf = (name: string, from: string): string | undefined =>
  ancestors(from)
    .map((folder) => join(folder, 'node_modules', name, 'package.json'))
    .find(isFile);

const majorVersionIn = (manifest = ''): number | undefined =>
  attempt(() => Number(JSON.parse(readFileSync(manifest, 'utf8')).version.split('.')[0]));

/** The major version. Those before 3 are run as 3 is. */
export function installedVersion(cwd: string): number {
  return Math.max(3, majorVersionIn(manifestOf('vitest', cwd)) ?? NEWEST_VERSION);
}

/** The major version of the Vite that Vitest loads. Under pnpm, only Vitest's real folder leads to it. */
export function installedViteVersion(cwd: string): number | undefined {
  const vitest = manifestOf('vitest', cwd);
  return majorVersionIn(manifestOf('vite', vitest === undefined ? cwd : dirname(realpathSync(vitest))));
}

/** Whether a test file imports Vitest, or imports no runner at all in a project that has Vitest, and so uses its globals. */
export function isForVitest(path: string, cwd: string): boolean {
  const text = attempt(() => readFileSync(path, 'utf8')) ?? '';
  if (/['"]vitest['"]/.test(text)) return true;
  const usesGlobals = /^\s*(?:describe|it|test)[.(]/m.test(text) && !/['"](?:node:test|tsr-tap)['"]/.test(text);
  return usesGlobals && (findConfigFile(cwd) ?? manifestOf('vitest', cwd)) !== undefined;
}
