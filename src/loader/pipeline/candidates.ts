// The paths that an import may mean by TypeScript's rules, in the order in which they are tried. They need not exist.
import { extname, join, resolve, sep } from 'node:path';
import { isInPackage, isTypeScript, readManifest } from '../files.js';
import type { Tsconfig } from './tsconfig.js';

/** The sources that a compiled file's extension stands for. */
const SOURCE_EXTENSIONS: Record<string, string[]> = {
  '.js': ['.ts', '.tsx', '.jsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};
const SOURCES_FIRST = ['.ts', '.tsx', '.js', '.jsx', '.json'];
/** A package that ships its sources is meant to be run from its build. */
const BUILD_FIRST = ['.js', '.json', '.ts', '.tsx', '.jsx'];

const withExtensions = (stem: string, extensions: string[]) => extensions.map((extension) => stem + extension);
const withImpliedExtensions = (stem: string, { extensions }: SearchRules) =>
  withExtensions(stem, extensions ?? (isInPackage(stem) ? BUILD_FIRST : SOURCES_FIRST));

export interface SearchRules {
  /** Whether `a.js` means `a.ts` even where both exist. */
  prefersSource: boolean;
  /** Whether a folder's package.json may name its main file. */
  readsManifest: boolean;
  /** The extensions that may be left out, in place of TypeScript's. */
  extensions?: string[];
}

function asFile(path: string, rules: SearchRules): string[] {
  const extension = extname(path);
  const sources = withExtensions(path.slice(0, path.length - extension.length), SOURCE_EXTENSIONS[extension] ?? []);
  const first = rules.prefersSource && !isInPackage(path) ? sources.filter(isTypeScript) : [];
  const named = new Set([...first, path, ...sources]);
  return [...named, ...withImpliedExtensions(path, rules)];
}

/** What the folder's package.json names, and then its index. */
export function* folderCandidates(folder: string, rules: SearchRules): Generator<string> {
  const { main, types, typings }: Record<string, unknown> = rules.readsManifest
    ? readManifest(join(folder, 'package.json'))
    : {};
  for (const entry of [main, types, typings]) {
    if (typeof entry !== 'string' || entry === '') continue;
    yield* asFile(resolve(folder, entry), rules);
    yield* withImpliedExtensions(resolve(folder, entry, 'index'), rules);
  }
  yield* withImpliedExtensions(join(folder, 'index'), rules);
}

/** A generator, so that a package.json is read only when no file has matched. */
export function* fileCandidates(path: string, rules: SearchRules): Generator<string> {
  yield* asFile(path, rules);
  yield* folderCandidates(path, rules);
}

export const declarationCandidates = (path: string): string[] => [
  `${path.replace(/\.([cm]?)js$/, '')}.d.${/\.([cm])js$/.exec(path)?.[1] ?? ''}ts`,
  join(path, 'index.d.ts'),
];

/** `rootDirs` merges folders into one. Gives the places in the others that an absolute path in one of them stands for. */
export function inOtherRoots(path: string, project: Tsconfig | undefined): string[] {
  const roots = project?.rootDirs ?? [];
  const [own] = roots.filter((root) => `${path}${sep}`.startsWith(root + sep)).sort((a, b) => b.length - a.length);
  return own === undefined ? [] : roots.filter((root) => root !== own).map((root) => root + path.slice(own.length));
}

/** Every file whose presence or text can decide what an absolute path leads to. */
export const pathCandidates = (path: string): string[] => [
  ...new Set([
    ...fileCandidates(path, { prefersSource: false, readsManifest: true }),
    join(path, 'package.json'),
    ...declarationCandidates(path),
  ]),
];

/** The same for a bare specifier, through the project's `paths` and `baseUrl`. */
export function aliasCandidates(specifier: string, project: Tsconfig | undefined): string[] {
  const based = project?.baseUrl === undefined ? [] : [resolve(project.baseUrl, specifier)];
  return [...(project?.aliases(specifier) ?? []), ...based].flatMap(pathCandidates);
}
