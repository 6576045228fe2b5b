// What is kept with the passes of a test file: a digest of each path that its process used. The passes hold for as long
// as those do, in this checkout or in another, as the entries of Go's test cache do.
//
// Taking it costs a run one read of each such file. The imports are not parsed for it.
import { dirname, join } from 'node:path';
import { memoized } from '../../common/memoized.js';
import { isMapping } from '../../common/objects.js';
import { ancestors, isInPackage, relativePath } from '../../common/paths.js';
import { version } from '../../common/version.js';
import type { Coverage } from '../../coverage/model.js';
import type { Project } from '../project.js';
import type { Subproject } from '../subproject.js';
import { type DiskView, digestOfText, MISSING } from './disk-view.js';
import { setupFilesOf } from './setup.js';
import type { Uses } from './uses.js';

/** By path, from the package's folder. */
type Digests = Readonly<Record<string, string>>;

export interface Evidence {
  /** A digest of how the process was started. Under other flags, the tests may use other files. */
  readonly command: string;
  /** Tells one copy of the package from another. File times say nothing of the edits in another copy. */
  readonly copy: string;
  /** The process was observed, and nothing else worked for it. */
  readonly isComplete: boolean;
  readonly files: Digests;
  readonly lists: Digests;
  readonly trees: Digests;
  /** Under `--rerun-failures`, for a file whose inputs are unbounded: a digest of the checkout before the run. */
  readonly everything?: string;
  /** The coverage of a run of all the file's tests, and a digest of the settings by which it was measured. */
  readonly counts?: { readonly settings: string; readonly coverage: Coverage };
}

/** Stands for the digest of a path that changed while the run went on, so that nothing tells what the test saw. */
export const UNSETTLED = 'changed during the run';

export const isEvidence = (value: unknown): value is Evidence =>
  isMapping(value) && typeof value.command === 'string' && [value.files, value.lists, value.trees].every(isMapping);

export function commandOf({ options }: Subproject): string {
  const { cwd, nodeArgs, requires, imports, argv, exec, isolation, env = process.env } = options;
  const flags = [nodeArgs, requires, imports, argv, exec, isolation === 'none', env.NODE_OPTIONS];
  const portable = JSON.stringify(flags).replaceAll(JSON.stringify(cwd).slice(1, -1), '');
  return digestOfText(`${version()} ${process.version} ${process.platform} ${portable}`);
}

export function copyOf({ options: { cwd } }: Subproject, disk: DiskView): string {
  const stats = disk.stat(cwd);
  return digestOfText(`${cwd} ${stats?.ino} ${stats?.birthtimeMs}`);
}

export function measuringOf({ options: { coverage } }: Subproject): string {
  return digestOfText(JSON.stringify([version(), coverage?.include, coverage?.exclude]));
}

/**
 * Gives the function that takes the evidence for one file of the subproject, after a run that began at `start`.
 * `imported` are further paths to keep a digest of.
 */
export function evidenceTaker(subproject: Subproject, project: Project, start: number, disk: DiskView) {
  const { cwd } = subproject.options;
  const [command, copy] = [commandOf(subproject), copyOf(subproject, disk)];
  const nameOf = memoized((path) => relativePath(cwd, path));
  const isFile = (path: string) => disk.stat(path)?.isFile() === true;
  const setup = setupFilesOf(subproject, project).filter(isFile);
  const above = new Set(ancestors(cwd));
  /** Node reads a package.json in native code, and a warm process remembers a tsconfig.json. */
  const configurationIn = memoized((folder): string[] => {
    const own = ['package.json', 'tsconfig.json'].map((name) => join(folder, name)).filter(isFile);
    return folder === dirname(folder) ? own : [...own, ...configurationIn(dirname(folder))];
  });

  return (uses: Uses, imported: readonly string[] = []): Evidence => {
    /** What a test wrote itself is as that test left it, and as it will find it again. */
    function digests(paths: Iterable<string>, digest: (path: string) => string, raced: (path: string) => unknown) {
      const entries = Array.from(paths, (path) => {
        const isAsSeen = uses.absent.has(path) ? digest(path) === MISSING : !raced(path);
        return [nameOf(path), isAsSeen || uses.wrote(path) ? digest(path) : UNSETTLED];
      });
      return Object.fromEntries(entries);
    }
    const read = [...uses.read].filter((path) => !above.has(path));
    const folders = new Set(read.filter((path) => !isInPackage(path)).map(dirname));
    const files = new Set([...read, ...setup, ...[...folders].flatMap(configurationIn), ...imported.filter(isFile)]);
    return {
      command,
      copy,
      isComplete: uses.isComplete,
      files: digests(files, disk.digestOfPath, (path) => !disk.stat(path) || disk.writtenAt(path) >= start),
      lists: digests(uses.listed, disk.digestOfList, (path) => disk.entriesChangedAt(path) >= start),
      trees: digests(uses.trees, disk.digestOfTree, (path) => disk.firstNewer(disk.treeAt(path), start)),
    };
  };
}

/** For passes of which some come from an earlier run. Where the two differ, the earlier digest shows the change. */
export function joinedEvidence(earlier: Evidence | undefined, later: Evidence): Evidence {
  const isAlike = earlier?.command === later.command && earlier.isComplete;
  return {
    ...later,
    ...earlier,
    isComplete: isAlike && later.isComplete,
    files: { ...later.files, ...earlier?.files },
    lists: { ...later.lists, ...earlier?.lists },
    trees: { ...later.trees, ...earlier?.trees },
    everything: earlier?.everything,
    counts: earlier?.counts,
  };
}
