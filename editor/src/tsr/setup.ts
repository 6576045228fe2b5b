// Decides in which folders tsr runs, and with which program and flags.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { findNode, type NodeProgram } from './node.js';

type Choice = 'auto' | 'on' | 'off';

export interface Settings {
  readonly nodePath: string;
  readonly args: readonly string[];
  readonly vitest: Choice;
  readonly workspaces: Choice;
}

/** How tsr is started in one folder. */
export interface Setup {
  readonly cwd: string;
  readonly node: NodeProgram;
  readonly program: string;
  readonly flags: readonly string[];
}

interface Manifest {
  readonly dependencies?: Record<string, string>;
  readonly devDependencies?: Record<string, string>;
  readonly scripts?: Record<string, string>;
  readonly workspaces?: unknown;
  readonly tsr?: Record<string, unknown>;
}

/** tsr itself reports a package.json that does not parse. */
function manifestIn(folder: string): Manifest {
  try {
    return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\uFEFF/, '')) ?? {};
  } catch {
    return {};
  }
}

const dependsOn = ({ dependencies, devDependencies }: Manifest, name: string): boolean =>
  (devDependencies?.[name] ?? dependencies?.[name]) !== undefined;

/** Not with `require.resolve`, which remembers its answers across an install. */
function programFor(folder: string): string | undefined {
  const program = join(folder, 'node_modules', 'tsr-tap', 'bin', 'tsr.cjs');
  if (existsSync(program)) return program;
  return dirname(folder) === folder ? undefined : programFor(dirname(folder));
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** The opened folder if it has tsr-tap, and else the outermost of the `packages` in it that ask for it. */
export function projectFolders(opened: string, packages: readonly string[]): string[] {
  if (programFor(opened)) return [opened];
  const users = packages.filter((folder) => dependsOn(manifestIn(folder), 'tsr-tap'));
  return users.filter((folder) => !users.some((other) => other !== folder && isWithin(other, folder))).sort();
}

/** The editor is to find the tests that `npm test` finds, so what package.json says of tsr comes before any sign. */
function flagsFor(cwd: string, settings: Settings): string[] {
  const manifest = manifestIn(cwd);
  const script = String(manifest.scripts?.test ?? '');
  const signs = {
    vitest: dependsOn(manifest, 'vitest') || readdirSync(cwd).some((name) => name.startsWith('vitest.config.')),
    workspaces: manifest.workspaces !== undefined || existsSync(join(cwd, 'pnpm-workspace.yaml')),
  };
  return (['vitest', 'workspaces'] as const).flatMap((name) => {
    if (settings[name] !== 'auto') return settings[name] === 'on' ? `--${name}` : [];
    const tsrCommand = /(?:^|[\s;&|])tsr(?=$|\s)[^;&|]*/.exec(script)?.[0];
    if (tsrCommand !== undefined) return new RegExp(`--${name}(?:=[^\\s"']+)?(?!\\S)`).exec(tsrCommand)?.[0] ?? [];
    return signs[name] && manifest.tsr?.[name] === undefined ? `--${name}` : [];
  });
}

/** Rejects with a message for the user. */
export async function findSetup(cwd: string, settings: Settings): Promise<Setup> {
  if (!existsSync(cwd)) throw new Error(`The folder ${cwd} does not exist.`);
  const program = programFor(cwd);
  if (!program) throw new Error('tsr-tap is not installed. Install it with: npm install --save-dev tsr-tap');
  const node = await findNode(cwd, settings.nodePath);
  return { cwd, node, program, flags: [...flagsFor(cwd, settings), ...settings.args] };
}
