// What the processes of a test file were seen to do to files.
import { existsSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import type { Access, AccessScope } from '../../channel/access-log.js';
import { realPath } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { memoized } from '../../common/memoized.js';
import { ancestors } from '../../common/paths.js';

/** A path that git, the watcher or a comparison of digests has found changed. */
export interface Change {
  readonly path: string;
  /** `modified` leaves the names in its folder as they were. */
  readonly kind: 'added' | 'modified' | 'removed' | 'transient';
}

export class Uses {
  /** With those that did not exist. */
  readonly read = new Set<string>();
  readonly absent = new Set<string>();
  readonly listed = new Set<string>();
  readonly trees = new Set<string>();
  /** A process has told of at least one access. */
  isObserved = false;
  readonly #written = new Set<string>();
  /** The folders above what was written, which may have been made for it. */
  readonly #aboveWritten = new Set<string>();
  #hasDelegated = false;

  /** False when the process was not observed, or when something else, such as a child process, worked for it. */
  get isComplete(): boolean {
    return this.isObserved && !this.#hasDelegated;
  }

  add([kind, path]: Access): void {
    this.isObserved = true;
    if (kind === 'delegate') this.#hasDelegated = true;
    else if (kind === 'list') this.listed.add(path);
    else if (kind === 'tree') this.trees.add(path);
    else if (kind !== 'write') this.read.add(path);
    else if (!this.#written.has(path)) {
      this.#written.add(path);
      for (const folder of ancestors(path)) this.#aboveWritten.add(folder);
    }
    if (kind === 'absent') this.absent.add(path);
  }

  /** Adds the paths that links lead to, as git and the watcher name a change by those. */
  followLinks(real: (path: string) => string): this {
    for (const paths of [this.read, this.listed, this.trees]) for (const path of [...paths]) paths.add(real(path));
    return this;
  }

  /** git names only files, so one that comes or goes may have taken any folder above it along. */
  isAffectedBy({ path, kind }: Change): boolean {
    if (this.read.has(path)) return true;
    if (this.listed.size + this.trees.size === 0) return false;
    return ancestors(path).some((each) => this.trees.has(each) || (kind !== 'modified' && this.listed.has(each)));
  }

  /** Whether the test wrote the path, a folder above it, or something below it. */
  wrote(path: string): boolean {
    return (
      this.#aboveWritten.has(path) ||
      (this.#written.size > 0 && ancestors(path).some((each) => this.#written.has(each)))
    );
  }
}

/** The outermost folder that belongs to the project, or else the one that holds it and its neighbours. */
function surroundingsOf(cwd: string): string {
  const has = (folder: string, name: string) => existsSync(join(folder, name));
  // A stray package.json in the home folder or the temporary one makes no project of all that is there.
  const general = new Set([realPath(tmpdir()), attempt(homedir) ?? sep].flatMap(ancestors));
  const above = ancestors(dirname(cwd)).filter((folder) => !general.has(folder) || has(folder, '.git'));
  return above.findLast((folder) => has(folder, 'package.json') || has(folder, '.git')) ?? above[0] ?? cwd;
}

/** For the tests that run in the folder. It is worked out once, as every job carries it. */
export const accessScopeOf = memoized((folder): AccessScope => {
  const cwd = realPath(folder);
  const installed = ancestors(cwd).map((each) => join(each, 'node_modules', sep));
  return { root: join(surroundingsOf(cwd), sep), installed: installed.filter((each) => !cwd.startsWith(each)) };
});

/** The repository that holds the folder, or without one the outermost package. */
export function checkoutOf(folder: string): string {
  const { root } = accessScopeOf(folder);
  const candidates = ancestors(realPath(folder)).filter((each) => join(each, sep).startsWith(root));
  const has = (name: string) => (each: string) => existsSync(join(each, name));
  return candidates.find(has('.git')) ?? candidates.findLast(has('package.json')) ?? folder;
}
