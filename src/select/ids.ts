// `--select`: reads the ids of tests and files, and narrows a project to them. The harness finds the tests in each file.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileId, fileOfId, idsAbove } from '../channel/test-id.js';
import { isFile } from '../common/disk.js';
import { JobError } from '../common/job-error.js';
import { obtain } from '../common/memoized.js';
import { relativePath } from '../common/paths.js';
import { cannot } from '../common/system-error.js';
import { listed } from '../common/text.js';
import { decodeUserText } from '../settings/user-files.js';
import type { Project, ProjectFile } from './project.js';

/** By the id of a file, the ids that were given for it. Its own among them means all its tests. */
export type Selection = ReadonlyMap<string, readonly string[]>;

const STANDARD_INPUT = 0;
/** A watch loads its project again after each change, and standard input can be read only once. */
let fromInput: string | undefined;

function readIds(source: string, cwd: string): string {
  try {
    if (source !== '-') return decodeUserText(readFileSync(resolve(cwd, source)));
    fromInput ??= decodeUserText(readFileSync(STANDARD_INPUT));
    return fromInput;
  } catch (error) {
    throw cannot(`read the ids of --select from ${source === '-' ? 'standard input' : source}`, error);
  }
}

export function readSelection(source: string, cwd: string): Selection {
  const ids = new Set(
    readIds(source, cwd)
      .split('\n')
      .map((line) => line.trim()),
  );
  ids.delete('');
  if (ids.size === 0) throw new JobError(`--select ${source} gives no id; --list --reporter events shows the ids`);
  const selection = new Map<string, string[]>();
  for (const id of ids) obtain(selection, idsAbove(id)[0] ?? id, () => []).push(id);
  return selection;
}

/** The absolute paths of the selection's files, as far as they exist. */
export const selectedPaths = (selection: Selection, cwd: string): string[] => [
  ...new Set([...selection.keys()].map((id) => resolve(cwd, fileOfId(id).name)).filter(isFile)),
];

/** The project with only the selected files and tests. An id whose file it lacks fails the run. */
export function withSelection(project: Project, selection: Selection): Project {
  const idOfFile = ({ path, subproject }: ProjectFile) =>
    fileId(relativePath(project.options.cwd, path), subproject.name);
  const files = project.files.flatMap((file) => {
    const ids = selection.get(idOfFile(file));
    if (!ids) return [];
    return ids.every((id) => id === idOfFile(file)) ? file : { ...file, ids };
  });
  const found = new Set(files.map(idOfFile));
  const unknown = [...selection].flatMap(([file, ids]) => (found.has(file) ? [] : ids.map((id) => `"${id}"`)));
  return {
    ...project,
    files,
    notChosen: [...project.notChosen, ...project.files.filter((file) => !found.has(idOfFile(file)))],
    unmatched: [
      ...project.unmatched,
      ...(unknown.length > 0 ? [`--select: no test file of this run has ${listed(unknown)}`] : []),
    ],
  };
}
