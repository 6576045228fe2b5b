// The files that one `--baseline` names.
import { fstatSync, type Stats } from 'node:fs';
import { isAbsolute } from 'node:path';
import { statOf } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { expandGlob, isGlob } from '../../common/glob.js';
import { JobError } from '../../common/job-error.js';
import { relativePath } from '../../common/paths.js';

const isSameFile = (one: Stats | undefined, other: Stats | undefined) =>
  one !== undefined && one.ino !== 0 && one.ino === other?.ino && one.dev === other.dev;

/**
 * A glob's files are in the order of their names, with numbers as numbers: run-9 is older than run-10. It leaves out
 * `ownFiles` and the standard streams, since a run that is compared with itself has nothing new.
 */
export function findBaselines(pattern: string, ownFiles: readonly string[]): string[] {
  if (!isGlob(pattern) || statOf(pattern)) return [pattern];
  const cwd = process.cwd();
  const own = [...ownFiles.map(statOf), ...[0, 1].map((descriptor) => attempt(() => fstatSync(descriptor)))];
  const files = expandGlob(pattern, cwd).filter((file) => !own.some(isSameFile.bind(null, statOf(file))));
  if (files.length === 0) throw new JobError(`no earlier run matches --baseline ${pattern}`);
  files.sort(new Intl.Collator('en', { numeric: true }).compare);
  return isAbsolute(pattern) ? files : files.map((file) => relativePath(cwd, file));
}
