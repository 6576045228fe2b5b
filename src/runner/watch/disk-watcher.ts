// Finds out which files change. An event only says which folder to look at again; the changes come from comparing
// that folder with its last listing. So a save in several steps is one change, and a folder that is removed, remade or
// moved needs no handling of its own. Only folders are watched: on macOS, a watched file would hold a descriptor.
import { type FSWatcher, readdirSync, type Stats, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { statOf } from '../../common/disk.js';
import { attempt, codeOf } from '../../common/errors.js';
import { gitTracked } from '../../common/git.js';
import { isWithin } from '../../common/glob.js';
import { ancestors } from '../../common/paths.js';
import { cannot } from '../../common/system-error.js';
import type { Change } from '../../select/inputs/uses.js';

/** Its kind is `transient` when it came and went between two listings. */
export interface FileChange extends Change {
  /** By the file system's clock, in milliseconds. */
  readonly time: number;
  /** The same file is longer than it was. */
  readonly grew: boolean;
  readonly isFolder: boolean;
}

interface Listing {
  readonly watcher: FSWatcher | undefined;
  readonly entries: ReadonlyMap<string, Stats>;
  /** All its visible entries are watched, and not only those that were asked for. */
  readonly isWhole: boolean;
}

/** Unless tracked or asked for: what is installed or hidden (but for env files), logs, and editors' own files. */
const INVISIBLE = /^(?:node_modules$|\.(?!env)|#.*#$|4913$)|(?:~|\.log|\.sw[a-p]x?|\.tmp(?:\.[\w.]+)?|___jb_\w+___)$/;

/** A folder that is gone, or that is another user's. */
const UNWATCHABLE = new Set(['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM', 'ELOOP']);

/** These systems watch a whole tree at once. There, many watches would be slow, or keep folders from being renamed. */
const WATCHES_TREES = process.platform === 'darwin' || process.platform === 'win32';

const stampOf = (stats: Stats | undefined): string | undefined =>
  stats && (stats.isDirectory() ? 'folder' : `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`);

function describe(path: string, before?: Stats, now?: Stats): FileChange {
  // A removal shows in the time of the nearest folder that is left.
  const time = (now ?? ancestors(path).map(statOf).find(Boolean))?.ctimeMs ?? 0;
  const kind = now ? (before ? 'modified' : 'added') : before ? 'removed' : 'transient';
  const grew = before !== undefined && now?.ino === before.ino && now.size > before.size;
  return { path, kind, time, grew, isFolder: (now ?? before)?.isDirectory() === true };
}

export class DiskWatcher {
  readonly #listings = new Map<string, Listing>();
  /** The folders that are watched with all that is visible below them. */
  readonly #trees = new Set<string>();
  /** The folders in which every entry is watched, visible or not, since a test has listed them. */
  readonly #listed = new Set<string>();
  /** By folder, the names that were asked for and those that lead to them. */
  readonly #wanted = new Map<string, Set<string>>();
  readonly #dirty = new Set<string>();
  readonly #heardOf = new Set<string>();
  readonly #rootWatcher: FSWatcher | undefined;
  #changes: FileChange[] = [];

  /** `onEvent` is called whenever `take` may have something new. A file written after `since` counts as changed. */
  constructor(
    private readonly root: string,
    private readonly onEvent: () => void,
    since = Number.POSITIVE_INFINITY,
  ) {
    this.#rootWatcher = WATCHES_TREES ? this.#watch(root, true) : undefined;
    this.#trees.add(root);
    try {
      this.#list(root, true, since);
      // What git tracks is part of the project, wherever it lies.
      const unseen = gitTracked(root).filter((path) => !this.#isWatched(dirname(path), basename(path)));
      const folders = unseen.map((path) => dirname(path)).filter((folder) => !this.#listings.has(folder));
      this.include({ paths: unseen, trees: folders }, since);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /**
   * Also watches these paths, which need not exist, the entries of the `listed` folders, and what is below `trees`. A run
   * may have read them before they were watched, so one that was written after `since` counts as changed.
   */
  include(
    { paths = [], listed = [], trees = [] }: Partial<Record<'paths' | 'listed' | 'trees', string[]>>,
    since: number,
  ): void {
    this.#listDirty();
    for (const path of paths) this.#want(path);
    for (const folder of listed) {
      this.#want(folder);
      if (!this.#listed.has(folder)) this.#dirty.add(folder);
      this.#listed.add(folder);
    }
    for (const tree of trees) {
      this.#want(tree);
      if (!this.#trees.has(tree) && !this.#listings.get(tree)?.isWhole) this.#dirty.add(dirname(tree));
      this.#trees.add(tree);
    }
    this.#listDirty(since);
  }

  /** What has changed since the last call. */
  take(): FileChange[] {
    this.#listDirty();
    const changes = this.#changes.splice(0);
    const changed = new Set(changes.map(({ path }) => path));
    // A run may have passed on a file that is missing from both listings.
    const gone = [...this.#heardOf].filter((path) => !changed.has(path) && !statOf(path));
    this.#heardOf.clear();
    return [...changes, ...gone.flatMap((path) => this.#wantedAt(path)).map((path) => describe(path))];
  }

  close(): void {
    this.#rootWatcher?.close();
    for (const { watcher } of this.#listings.values()) watcher?.close();
  }

  /** The folders above the path are watched too, up to one that holds the root: each may be removed and remade. */
  #want(path: string): void {
    const [folder, name] = [dirname(path), basename(path)];
    const names = this.#wanted.get(folder) ?? new Set();
    if (names.has(name) || folder === path) return;
    if (!this.#isWatched(folder, name)) this.#dirty.add(folder);
    this.#wanted.set(folder, names.add(name));
    if (!isWithin(folder, this.root)) this.#want(folder);
  }

  /** The path and those below it, as far as they were asked for. */
  #wantedAt(path: string): string[] {
    if (!this.#wanted.get(dirname(path))?.has(basename(path))) return [];
    return [path, ...[...(this.#wanted.get(path) ?? [])].flatMap((name) => this.#wantedAt(join(path, name)))];
  }

  #isWatched(folder: string, name: string): boolean {
    return Boolean(
      (this.#listed.has(folder) && name !== 'node_modules' && name !== '.git') ||
        this.#wanted.get(folder)?.has(name) ||
        (this.#listings.get(folder)?.isWhole && !INVISIBLE.test(name)),
    );
  }

  #watch(folder: string, recursive: boolean): FSWatcher | undefined {
    const heard = (name?: string | null) => {
      const path = join(folder, name ?? '');
      // An event for the watched folder itself carries that folder's name, or on Windows its whole path.
      const isOwn = !name || basename(name) === basename(folder);
      const isOfEntry = name && this.#isWatched(dirname(path), basename(path));
      if (!isOwn && !isOfEntry) return;
      this.#dirty.add(isOfEntry ? dirname(path) : folder);
      if (isOfEntry) this.#heardOf.add(path);
      // Without a name, events were lost.
      if (recursive && !name) for (const each of this.#listings.keys()) this.#dirty.add(each);
      this.onEvent();
    };
    try {
      return watch(folder, { recursive }, (_, name) => heard(name)).on('error', () => heard());
    } catch (error) {
      if (UNWATCHABLE.has(codeOf(error) ?? '')) return undefined;
      throw cannot(`watch ${folder}`, error);
    }
  }

  #listDirty(since?: number): void {
    // Sorted, so that a folder that is listed with its parent is not listed again.
    for (const folder of [...this.#dirty].sort()) {
      if (this.#dirty.has(folder)) this.#list(folder, this.#listings.get(folder)?.isWhole ?? false, since);
    }
  }

  /** With `since`, entries that were not watched before are no changes, unless they are files written since then. */
  #list(folder: string, isWhole: boolean, since?: number): void {
    this.#dirty.delete(folder);
    const before = this.#listings.get(folder);
    const exists = statOf(folder)?.isDirectory();
    // A new watch each time, as the folder may be a new one. It starts before the listing, so that no change is missed.
    const needsWatcher = exists && !(this.#rootWatcher && isWithin(this.root, folder));
    const watcher = needsWatcher ? this.#watch(folder, false) : undefined;
    before?.watcher?.close();
    const entries = new Map<string, Stats>();
    if (exists) this.#listings.set(folder, { watcher, entries, isWhole });
    else this.#listings.delete(folder);

    const found =
      ((isWhole || this.#listed.has(folder)) && attempt(() => readdirSync(folder, { withFileTypes: true }))) || [];
    const visible = found.filter(({ name }) => this.#isWatched(folder, name));
    const subtrees = new Set(
      visible.filter((entry) => isWhole && entry.isDirectory() && !INVISIBLE.test(entry.name)).map(({ name }) => name),
    );
    const known = [...(this.#wanted.get(folder) ?? []), ...(before?.entries.keys() ?? [])];
    for (const name of new Set([...visible.map((entry) => entry.name), ...known])) {
      const path = join(folder, name);
      const [old, stats] = [before?.entries.get(name), statOf(path)];
      if (stats) entries.set(name, stats);
      const isNews = since === undefined || old || (stats?.isFile() && stats.ctimeMs >= since);
      if (isNews && stampOf(old) !== stampOf(stats)) this.#changes.push(describe(path, old, stats));

      const wholly = subtrees.has(name) || this.#trees.has(path);
      const listed = this.#listings.get(path);
      const isWanted = stats?.isDirectory() && (wholly || this.#wanted.has(path) || this.#listed.has(path));
      const isStale = listed?.isWhole !== wholly || old?.ino !== stats?.ino || old?.ctimeMs !== stats?.ctimeMs;
      if ((listed || isWanted) && isStale) this.#list(path, wholly, since);
    }
  }
}
