// What is at a path, as a digest and as a time. Digests are of the content, so they hold in a fresh checkout.
import { lstatSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { statOf } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { memoized } from '../../common/memoized.js';
import { ancestors, relativePath } from '../../common/paths.js';

/** File times come from a coarser clock than Date's, and lag it by up to this. */
const CLOCK_LAG_MS = 16;

/** No file that is written from now on has an earlier time. */
export const fileTimeNow = (): number => Date.now() - CLOCK_LAG_MS;

const MAX_HASHED_BYTES = 1 << 24;

/** FNV-1a. Loading `node:crypto` would add 10 ms to every run, and this only has to notice an edit. */
function digestOfBytes(bytes: Uint8Array): string {
  let value = 0x811c9dc5;
  for (let index = 0; index < bytes.length; index++) value = Math.imul(value ^ (bytes[index] ?? 0), 0x01000193);
  return `${bytes.length} ${value >>> 0}`;
}

export const digestOfText = (text: string): string => digestOfBytes(Buffer.from(text));

/** A pipe or a huge recording is not read for it. */
export function digestOf(path: string, stats = statOf(path)): string {
  const content = stats?.isFile() && stats.size <= MAX_HASHED_BYTES && attempt(() => readFileSync(path));
  return content ? digestOfBytes(content) : `written ${stats?.mtimeMs}`;
}

/** The digest of a path that leads nowhere. */
export const MISSING = 'missing';

/** git and the package manager have their own say about what is in these. */
const isPassedOver = (name: string): boolean => name === 'node_modules' || name === '.git';

/** It looks at each path once, so it shows the disk as it was when first asked. */
export class DiskView {
  readonly stat = memoized(statOf);
  readonly real = memoized((path) => (this.stat(path) && attempt(() => realpathSync.native(path))) || path);
  readonly #ownStat = memoized((path) => attempt(() => lstatSync(path, { throwIfNoEntry: false })));
  readonly #entries = memoized((folder) =>
    (attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []).filter(({ name }) => !isPassedOver(name)),
  );

  /** With where a link leads, as a module's imports start from there, and with whether the file can be run. */
  readonly digestOfPath = memoized((path) => {
    const stats = this.stat(path);
    if (!stats) return MISSING;
    const content = stats.isDirectory() ? 'folder' : `${digestOf(path, stats)}${stats.mode & 0o100 ? ' x' : ''}`;
    const real = this.real(path);
    return real === path ? content : `${content} at ${relativePath(dirname(path), real)}`;
  });

  readonly digestOfList = memoized((folder) => {
    const names = this.#entries(folder).map((entry) => `${entry.name}${entry.isDirectory() ? '/' : ''}`);
    return `${this.digestOfPath(folder)} ${digestOfText(names.sort().join('\0'))}`;
  });

  readonly digestOfTree = memoized((root) => this.digestOfAll(this.treeAt(root), root));

  /** Of the names and the content of the paths. */
  digestOfAll(paths: readonly string[], root: string): string {
    const each = paths.map((path) => `${relativePath(root, path)} ${this.digestOfPath(path)}`);
    return digestOfText(each.sort().join('\0'));
  }

  /** The path and everything below it. A link to a folder is followed only at the top. */
  readonly treeAt: (path: string) => string[] = memoized((path) => [
    path,
    ...this.#entries(path).flatMap((entry) =>
      entry.isDirectory() ? this.treeAt(join(path, entry.name)) : join(path, entry.name),
    ),
  ]);

  /** When the file, or a link on the way to it, last changed. It is 0 for anything but a file. */
  readonly writtenAt = memoized((path) => {
    const stats = this.stat(path);
    if (!stats?.isFile()) return 0;
    const steps = this.real(path) === path ? [] : ancestors(path).map(this.#ownStat);
    return Math.max(stats.ctimeMs, ...steps.map((step) => (step?.isSymbolicLink() ? step.ctimeMs : 0)));
  });

  /** When an entry last came to or left the folder, or the nearest one above it that exists. */
  entriesChangedAt(folder: string): number {
    return ancestors(folder).map(this.stat).find(Boolean)?.ctimeMs ?? 0;
  }

  /** The first of the files, links and folders that has changed at or after the time. */
  firstNewer(paths: readonly string[], time: number): string | undefined {
    // From the end, so that a file is named rather than its folder.
    return paths.findLast((path) => (this.#ownStat(path)?.ctimeMs ?? 0) >= time);
  }
}
