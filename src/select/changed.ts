// `--changed`: every test file but those whose inputs can be shown to be none of git's changes.
import { relative } from 'node:path';
import { statOf } from '../common/disk.js';
import { type GitChanges, gitChanges } from '../common/git.js';
import { relativePath } from '../common/paths.js';
import { type Effect, effectInWords, effectOf } from './inputs/inputs.js';
import { GENERATED, PresentInputs } from './inputs/present-inputs.js';
import type { Change } from './inputs/uses.js';
import { isWhole } from './owed/file-record.js';
import { keptCounts, lastRecords } from './owed/standings.js';
import type { Selector } from './plan.js';
import type { Project, ProjectFile } from './project.js';

/** A node_modules folder holds installed packages, which the lock file speaks for, unless git tracks files in it. */
function installedMatcher({ root, tracked }: GitChanges): (path: string) => boolean {
  const folderOf = (path: string) => /^(?:.*[\\/])?node_modules(?=[\\/]|$)/.exec(relative(root, path))?.[0];
  const withSources = new Set([...tracked].filter((path) => path.includes('node_modules')).map(folderOf));
  return (path) => path.includes('node_modules') && folderOf(path) !== undefined && !withSources.has(folderOf(path));
}

function changesIn(git: GitChanges, isInstalled: (path: string) => boolean): Change[] {
  const kindOf = (path: string) => (git.added.has(path) ? 'added' : statOf(path) ? 'modified' : 'removed');
  return [
    ...git.modified.map((path): Change => ({ path, kind: kindOf(path) })),
    ...git.untracked.filter((path) => !isInstalled(path)).map((path): Change => ({ path, kind: 'added' })),
  ];
}

export const changedSince =
  (ref: string | undefined, project: Project): Selector =>
  (files) => {
    const { cwd } = project.options;
    const git = gitChanges(cwd, ref);
    const isInstalled = installedMatcher(git);
    const changes = changesIn(git, isInstalled);
    // Of a submodule, a nested repository or a link to a folder, git names only the folder.
    const folder = changes.find(({ path }) => statOf(path)?.isDirectory());
    if (folder) return () => ({ run: {}, why: `may use the folder ${relativePath(cwd, folder.path)}, which changed` });

    const present = new PresentInputs(files, project);
    const { disk } = present;
    const records = lastRecords(files, project);
    const listedEffect = effectOf(changes);
    const compared = new Set([...git.tracked, ...git.untracked, ...git.modified]);
    const isUncompared = (path: string) => !compared.has(path) && (!isInstalled(path) || GENERATED.test(path));
    let newest: { path: string | undefined } | undefined;

    /** git has no earlier version of what it ignores. Without a record that holds, the time of such a file has to tell. */
    function ignoredEffect(file: ProjectFile, isUnbounded: boolean): Effect | undefined {
      for (const node of present.importsOf(file).nodes) {
        const path = present.filesOf(node).find((each) => disk.writtenAt(each) >= git.baseTime && isUncompared(each));
        if (path) return { path, as: 'import' };
      }
      if (isUnbounded) newest ??= { path: disk.firstNewer(disk.treeAt(git.root), git.baseTime) };
      return isUnbounded && newest?.path ? { path: newest.path, as: 'anything' } : undefined;
    }

    /** An ignored file that is imported was built from something, and nothing tells from what. */
    function buildEffect(file: ProjectFile): Effect | undefined {
      const isBuilt = [...present.importsOf(file).nodes].some((node) => node.files.some(isUncompared));
      return isBuilt && changes[0] ? { path: changes[0].path, as: 'anything' } : undefined;
    }

    return (file) => {
      const record = records?.of(file);
      const holds = record?.evidence !== undefined && isWhole(record) && !present.changeSince(file, record);
      const inputs = present.inputsOf(file, holds ? record.evidence : undefined, record?.standing === 'passed');
      let effect = listedEffect(inputs) ?? (changes.length > 0 ? buildEffect(file) : undefined);
      if (!holds || inputs.isUnbounded) effect ??= ignoredEffect(file, inputs.isUnbounded);
      // Only a record shows that an installed package has another version, or that an ignored file has gone.
      const unlisted = effect ? [] : [...present.differences(file, record?.evidence)];
      const path = unlisted.find((each) => !compared.has(each) && !disk.stat(each)?.isDirectory());
      if (path) effect = { path, as: 'use' };
      if (effect) return { run: {}, why: effectInWords(effect, relativePath(cwd, effect.path) || '.') };
      return { skip: 'unaffected', counts: holds ? keptCounts(file, record) : undefined };
    };
  };
