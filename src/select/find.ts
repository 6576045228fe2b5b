// Turns files, folders and globs into the list of test files.
import { basename, resolve } from 'node:path';
import { statOf } from '../common/disk.js';
import { expandGlob, filesBelow, globMatcher, isGlob, pathInProject } from '../common/glob.js';
import { JobError } from '../common/job-error.js';
import { isDeclaration, isTypeScript, relativePath } from '../common/paths.js';

export interface FindOptions {
  /** Absolute. */
  cwd: string;
  /** Files, folders and globs; one that starts with `!` leaves files out. Without any, `cwd` is searched. */
  patterns?: readonly string[];
  /** Whether the search of a folder takes TypeScript files. It does by default. */
  typescript?: boolean;
  /** Lists a folder in place of `filesBelow`, so that several searches can share one walk. */
  filesBelow?: typeof filesBelow;
  /** Called with each folder or glob that gave no file. */
  unmatched?(pattern: string): void;
  /** Called with each named path that does not exist. Without it, such a path is an error. */
  missing?(pattern: string): void;
}

const JAVASCRIPT = /\.[cm]?js$/;

/** Node's default patterns without the extension: `test`, `test-*`, `*[._-]test`, and all that is below `test/`. */
const TEST_STEM = /(?:^|\/)(?:test\/|test-[^/]*$)|(?:^|[/._-])test$/;

function searchFolder(folder: string, options: FindOptions, named: boolean): string[] {
  const { cwd, typescript = true, filesBelow: list = filesBelow } = options;
  // A `test` folder counts from the working directory down, and also when the user names it from inside.
  const prefix = relativePath(cwd, folder) || (named ? basename(folder) : '.');
  return list(folder).filter((path) => {
    if (!(JAVASCRIPT.test(path) || (typescript && isTypeScript(path))) || isDeclaration(path)) return false;
    return TEST_STEM.test(`${prefix}/${relativePath(folder, path)}`.replace(/\.\w+$/, ''));
  });
}

export const searchDefaultNames = (options: FindOptions): string[] => searchFolder(options.cwd, options, false);

/** The files that one file, folder or glob stands for. */
export function searchPattern(pattern: string, options: FindOptions): string[] {
  const path = pathInProject(pattern, options.cwd);
  // What exists is taken by its name, so that `[id].test.js` is no glob.
  const stats = pattern === '' ? undefined : statOf(path);
  if (stats && !stats.isDirectory()) return [path];
  if (!stats && !isGlob(pattern)) {
    if (!options.missing) throw new JobError(`cannot find ${JSON.stringify(pattern)}`);
    options.missing(pattern);
    return [];
  }
  const found = stats
    ? searchFolder(path, options, true)
    : expandGlob(pattern, options.cwd).filter((each) => !isDeclaration(each));
  if (found.length === 0) options.unmatched?.(pattern);
  return found;
}

/** Parts the patterns into those that add files, and a test for the files that the others leave out. */
export function readPatterns(patterns: readonly string[], cwd: string) {
  // `!(a).js` is a glob. `!(shop)/**` leaves out a folder, if there is one of that name.
  const isExclusion = (pattern: string) =>
    /^!./.test(pattern) &&
    !statOf(resolve(cwd, pattern)) &&
    (pattern[1] !== '(' || statOf(resolve(cwd, pattern.slice(1).replace(/[/\\].*/, ''))) !== undefined);
  const exclusions = patterns.filter(isExclusion).map((pattern) => pattern.slice(1));
  return { wanted: patterns.filter((pattern) => !isExclusion(pattern)), isExcluded: globMatcher(exclusions, cwd) };
}

/** Each path once, in an order that is the same on every system. */
export const inNameOrder = (paths: readonly string[], cwd: string): string[] =>
  [...new Set(paths.map((path) => relativePath(cwd, path)))].sort().map((name) => resolve(cwd, name));

/** Absolute paths, in the order of their names. */
export function findTestFiles(options: FindOptions): string[] {
  const { cwd, patterns = [] } = options;
  const { wanted, isExcluded } = readPatterns(patterns, cwd);
  const found =
    wanted.length > 0 ? wanted.flatMap((each) => searchPattern(each, options)) : searchDefaultNames(options);
  return inNameOrder(
    found.filter((path) => !isExcluded(path)),
    cwd,
  );
}
