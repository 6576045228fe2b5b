// A part of a project whose files run with the same settings: a workspace package, or an entry of "projects". A project
// with neither is its own one subproject. Several subprojects may share a folder, and even a test file.
import type { FileName } from '../account/types.js';
import { relativePath } from '../common/paths.js';
import type { Settings } from '../settings/flags/table.js';
import type { RunnerOptions } from '../settings/options.js';

export interface Subproject {
  /** Its key in "projects". A workspace package has none, since its folder tells its files from all others. */
  readonly name?: string;
  /** Their paths are relative to `options.cwd`. */
  readonly settings: Settings;
  /** Its `globalSetup` is only its own. That of the whole run is in the options of the project. */
  readonly options: RunnerOptions;
  /** Absolute: every test file that was found in its package, whether or not this run was asked for it. */
  readonly testFiles: readonly string[];
}

interface FileInSubproject {
  /** Absolute. */
  readonly path: string;
  readonly subproject: Pick<Subproject, 'name'>;
}

/** Tells the files of a run apart. It is the path itself for a file outside the named projects. */
export const fileKey = ({ path, subproject: { name } }: FileInSubproject): string =>
  name === undefined ? path : `${path}\0${name}`;

/** The file as the stream of a run in `cwd` names it. */
export const fileName = ({ path, subproject: { name } }: FileInSubproject, cwd: string): FileName => ({
  file: relativePath(cwd, path),
  project: name,
});
