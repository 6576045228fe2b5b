// What git knows about the working tree. All paths that come back are absolute.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { realPath, statOf } from './disk.js';
import { JobError } from './job-error.js';

const spawnGit = (cwd: string, args: string[], input?: string) =>
  spawnSync('git', args, { cwd, input, encoding: 'utf8', maxBuffer: 1 << 30, windowsHide: true });

function git(cwd: string, flag: string, args: string[]): string {
  const { error, status, stdout, stderr } = spawnGit(cwd, args);
  if (status === 0) return stdout;
  throw new JobError(`${flag} needs git: ${error?.message ?? stderr.trim().split('\n')[0]}`);
}

const toPaths = (folder: string, output: string) =>
  output
    .split('\0')
    .filter(Boolean)
    .map((name) => resolve(folder, name));

/** The commit that a ref names, if it names one. */
export function commitOf(cwd: string, ref: string): string | undefined {
  if (ref.startsWith('-')) return undefined;
  const { status, stdout } = spawnGit(cwd, ['rev-parse', '--verify', '--quiet', `${ref}^{commit}`]);
  return status === 0 ? stdout.trim() : undefined;
}

/**
 * Where this branch left the ref. A shallow clone may not reach that far; the ref itself then gives more changes, not
 * fewer.
 */
function baseOf(root: string, ref: string, flag: string): string {
  const commit = commitOf(root, ref);
  if (!commit) throw new JobError(`${flag}: ${JSON.stringify(ref)} is neither a path nor a commit that git has`);
  return spawnGit(root, ['merge-base', commit, 'HEAD']).stdout.trim() || commit;
}

/** The repository, and the commit to compare it with; there is none before the first commit. Errors name `flag`. */
export function gitComparison(cwd: string, ref: string | undefined, flag = '--changed') {
  const root = resolve(cwd, git(cwd, flag, ['rev-parse', '--show-cdup']).trim());
  const base = ref === undefined ? commitOf(root, 'HEAD') : baseOf(root, ref, flag);
  return { root, base, git: (...args: string[]) => git(root, flag, args) };
}

export interface GitChanges {
  readonly root: string;
  /** The files whose content git compares: not those marked `assume-unchanged` or `skip-worktree`. */
  readonly tracked: ReadonlySet<string>;
  /** Tracked files that differ from the base, in commits, in the index or on the disk. */
  readonly modified: readonly string[];
  /** Those of the modified files that the base lacks. */
  readonly added: ReadonlySet<string>;
  /** Without the ignored. */
  readonly untracked: readonly string[];
  /** When the base was committed, in milliseconds. */
  readonly baseTime: number;
}

/** git records whole seconds. The file of a commit that is not yet packed tells the rest. */
function timeOf(commit: string, root: string, git: (...args: string[]) => string): number {
  const time = 1000 * Number(git('log', '-1', '--no-show-signature', '--format=%ct', commit, '--'));
  const object = git('rev-parse', '--git-path', `objects/${commit.slice(0, 2)}/${commit.slice(2)}`).trim();
  const written = statOf(resolve(root, object))?.mtimeMs ?? time;
  return written - time < 2000 ? written : time;
}

/** The base is the last commit or, with a ref, the commit at which this branch left it. */
export function gitChanges(cwd: string, ref?: string): GitChanges {
  const { root, base, git } = gitComparison(realPath(cwd), ref);
  const list = (command: string, ...args: string[]) => toPaths(root, git(command, '-z', ...args));
  const entries = git('ls-files', '-z', '-v').split('\0');
  const tracked = entries.filter((each) => /^[HM] /.test(each)).map((each) => resolve(root, each.slice(2)));
  const differing = (...flags: string[]) =>
    base ? list('diff', '--name-only', '--no-renames', '--ignore-submodules=none', ...flags, base, '--') : tracked;
  return {
    root,
    tracked: new Set(tracked),
    modified: differing(),
    added: new Set(differing('--diff-filter=A')),
    untracked: list('ls-files', '--others', '--exclude-standard'),
    baseTime: base ? timeOf(base, root, git) : 0,
  };
}

/** The tracked files below a folder; none where there is no repository. */
export function gitTracked(folder: string): string[] {
  const { status, stdout } = spawnGit(folder, ['ls-files', '-z']);
  return status === 0 ? toPaths(folder, stdout) : [];
}

/** Those of the paths that git ignores; none where there is no repository. */
export function gitIgnored(cwd: string, paths: readonly string[]): Set<string> {
  if (paths.length === 0) return new Set();
  return new Set(toPaths(cwd, spawnGit(cwd, ['check-ignore', '-z', '--stdin'], paths.join('\0')).stdout ?? ''));
}

/** Undefined for a file that is neither, and where there is no repository. */
export function gitStatusOf(cwd: string, path: string): 'tracked' | 'ignored' | undefined {
  if (spawnGit(cwd, ['check-ignore', '--quiet', '--', path]).status === 0) return 'ignored';
  const { status } = spawnGit(cwd, ['--literal-pathspecs', 'ls-files', '--error-unmatch', '--', path]);
  return status === 0 ? 'tracked' : undefined;
}
