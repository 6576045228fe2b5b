// The order in which files start.
import { isJobError } from '../common/job-error.js';
import { relativePath } from '../common/paths.js';
import { shuffle } from '../common/shuffle.js';
import { warn } from '../common/warn.js';
import { lastRecords } from './owed/standings.js';
import type { Project, ProjectFile } from './project.js';
import { readTimings } from './timings.js';

/** The order changes no result, so timings that cannot be read, as after a miss of the CI's cache, are only a warning. */
function givenDurations({ settings: { timings = [] }, options }: Project): Map<string, number> {
  try {
    return readTimings(timings, options.cwd);
  } catch (error) {
    if (!isJobError(error)) throw error;
    warn(`${error.message}; the files start without them`);
    return new Map();
  }
}

export function inStartingOrder(files: readonly ProjectFile[], project: Project): readonly ProjectFile[] {
  const { cwd, concurrency, isolation, harness } = project.options;
  if (harness.seed !== undefined) return shuffle(files, harness.seed, ({ path }) => relativePath(cwd, path));
  const inTurn = concurrency === 1 || isolation === 'none' || harness.list;
  if (inTurn || project.programmatic || files.length <= concurrency) return files;
  const records = lastRecords(files, project);
  const recorded = (file: ProjectFile) => records?.stored(file)?.durationMs;
  const given = files.some((file) => recorded(file) === undefined) ? givenDurations(project) : undefined;
  // A long file that starts last leaves the other cores idle. One that has never run may be long.
  const duration = (file: ProjectFile) => recorded(file) ?? given?.get(file.path) ?? Number.MAX_SAFE_INTEGER;
  return files.toSorted((a, b) => duration(b) - duration(a));
}
