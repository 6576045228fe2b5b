// Globs as `node --test` reads them. minimatch, which Node uses too, gives the syntax; the walk of the disk is here.
import { type Dirent, lstatSync, readdirSync } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { ParseReturnFiltered } from 'minimatch';
import { realPath, statOf } from './disk.js';
import { attempt, codeOf } from './errors.js';
import { ancestors, relativePath } from './paths.js';
import { cannot } from './system-error.js';

/** The pattern for one name of a path: the name itself, a regular expression, or the symbol for `**`. */
type Segment = ParseReturnFiltered;

/** A glob without braces: the folder that its leading literal names lead to, and the segments after them. */
interface AnchoredGlob {
  readonly base: string;
  readonly segments: readonly Segment[];
}

export const isGlob = (pattern: string): boolean => /[*?]|\[.+\]|\{.*(?:,|\.\.).*\}|[!+@]\(.*\)/.test(pattern);

/** Whether `path` is `folder` or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/**
 * The absolute path, spelled below `cwd` if it only leads there through a link: `$PWD` and `process.cwd()` differ
 * wherever a folder above the project is a link. Links inside the project keep their names.
 */
export function pathInProject(path: string, cwd: string): string {
  const absolute = resolve(cwd, path);
  if (isWithin(cwd, absolute)) return absolute;
  const root = realPath(cwd);
  const entrance = ancestors(absolute).findLast((folder) => isWithin(root, realPath(folder)));
  return entrance ? join(cwd, relative(root, realPath(entrance)), relative(entrance, absolute)) : absolute;
}

function parseGlob(pattern: string, cwd: string, dot: boolean): AnchoredGlob[] {
  const { Minimatch } = require('minimatch') as typeof import('minimatch');
  // The project's own folder is never read as a glob, whatever characters its path has.
  const glob = isAbsolute(pattern) ? relativePath(cwd, pathInProject(pattern, cwd)) || '.' : pattern;
  const { set } = new Minimatch(glob, {
    dot,
    nocase: process.platform === 'win32' || process.platform === 'darwin',
    nocaseMagicOnly: true,
    nocomment: true,
    nonegate: true,
    optimizationLevel: 2,
    windowsPathsNoEscape: true,
  });
  return set.map((segments) => {
    const firstWild = segments.findIndex((segment) => typeof segment !== 'string');
    const literal = firstWild < 0 ? segments.length : firstWild;
    const start = segments.slice(0, literal).map((name) => `${String(name)}/`);
    return { base: pathInProject(start.join(''), cwd), segments: segments.slice(literal).filter(Boolean) };
  });
}

/** Like Node, this passes over a folder that belongs to another user, such as a database's volume. */
function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP', 'EACCES', 'EPERM'].includes(codeOf(error) ?? '')) return [];
    throw cannot(`search ${folder}`, error);
  }
}

/** The entries that `**` matches. */
const visibleEntries = (folder: string): Dirent[] =>
  entriesOf(folder).filter(({ name }) => !name.startsWith('.') && name !== 'node_modules');

/** A link that leads nowhere counts as a file, so that a test whose target has gone fails, as it does under Node. */
const isFileOrBrokenLink = (path: string): boolean =>
  statOf(path)?.isDirectory() === false || (!statOf(path) && attempt(() => lstatSync(path)) !== undefined);

/** What `**` finds: no hidden file, nothing in node_modules, and links to files but nothing through a linked folder. */
export function filesBelow(folder: string): string[] {
  return visibleEntries(folder).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return filesBelow(path);
    return entry.isFile() || (entry.isSymbolicLink() && !statOf(path)?.isDirectory()) ? [path] : [];
  });
}

/** As in Node, no wildcard leads through a linked folder, nor does the name that follows `**`, unless `throughLinks`. */
function walk(path: string, segments: readonly Segment[], throughLinks: boolean): string[] {
  const [segment, ...rest] = segments;
  if (segment === undefined) return isFileOrBrokenLink(path) ? [path] : [];
  const enter = (name: string, next = rest) => walk(join(path, name), next, throughLinks);
  const isFollowed = (entry: Dirent) => throughLinks && entry.isSymbolicLink();
  if (typeof segment === 'string') return enter(segment);
  if (typeof segment !== 'symbol') {
    return entriesOf(path)
      .filter((entry) => entry.name !== 'node_modules' && segment.test(entry.name))
      .flatMap((entry) => (rest.length === 0 || entry.isDirectory() || isFollowed(entry) ? enter(entry.name) : []));
  }
  if (rest.length === 0) return filesBelow(path);
  const entries = visibleEntries(path);
  const isLinkNext = rest.length > 1 && entries.some((entry) => entry.name === rest[0] && entry.isSymbolicLink());
  // `**` ends at a link even then, as links may form a loop.
  const deeper = entries.flatMap((entry) =>
    entry.isDirectory() ? enter(entry.name, [...segments]) : isFollowed(entry) ? enter(entry.name) : [],
  );
  return isLinkNext && !throughLinks ? deeper : [...walk(path, rest, throughLinks), ...deeper];
}

/** The files that match, absolute and sorted. Only a glob that names node_modules goes into it. */
export function expandGlob(pattern: string, cwd: string, { throughLinks = false } = {}): string[] {
  const globs = parseGlob(pattern, cwd, false);
  return [...new Set(globs.flatMap(({ base, segments }) => walk(base, segments, throughLinks)))].sort();
}

/** The files that match, and those in the folders that do. What names something on the disk, as `routes/[id]` may, is a path. */
export function filesMatching(pattern: string, cwd: string): string[] {
  const path = pathInProject(pattern, cwd);
  const stats = statOf(path);
  if (stats) return stats.isDirectory() ? filesBelow(path) : [path];
  return [pattern, `${pattern}/**`].flatMap((each) => expandGlob(each, cwd));
}

/** Whether the segments match the first of the names, or all of them. */
function matchesStart(names: readonly string[], segments: readonly Segment[]): boolean {
  const [segment, ...rest] = segments;
  const [name, ...below] = names;
  if (segment === undefined) return true;
  if (name === undefined) return false;
  if (typeof segment === 'symbol') return matchesStart(names, rest) || matchesStart(below, segments);
  return (typeof segment === 'string' ? segment === name : segment.test(name)) && matchesStart(below, rest);
}

/**
 * Tells whether an absolute path matches one of the patterns, or lies in a folder that does. Hidden names match too.
 * A pattern that names something on the disk, as `routes/[id]` may, is no glob.
 */
export function globMatcher(patterns: readonly string[], cwd: string): (path: string) => boolean {
  const globs = patterns.flatMap((pattern): AnchoredGlob[] => {
    const base = pathInProject(pattern, cwd);
    return isGlob(pattern) && !statOf(base) ? parseGlob(pattern, cwd, true) : [{ base, segments: [] }];
  });
  return (path) =>
    globs.some(
      ({ base, segments }) =>
        isWithin(base, path) && matchesStart(relative(base, path).split(sep).filter(Boolean), segments),
    );
}
