// Splits the test files among machines. Each machine computes the whole split, so it must not depend on the machine.

import { fileLabel } from '../account/words.js';
import { commitOf } from '../common/git.js';
import { digestOfNames, shardFilesNotices } from '../report/merge/shard-files.js';
import type { Shard } from '../settings/options.js';
import type { RunPlan } from './plan.js';
import type { Project, ProjectFile } from './project.js';
import { fileName } from './subproject.js';
import { readTimings } from './timings.js';

/**
 * The files of one shard, in their given order. Without durations they are dealt in turn, as Node deals them. With
 * durations, the longest goes to the shard that has least so far, and a file without one counts as average.
 */
export function splitShard(files: readonly string[], shard: Shard, durations?: ReadonlyMap<string, number>): string[] {
  const known = files.flatMap((file) => durations?.get(file) ?? []);
  if (known.length === 0) return files.filter((_, position) => position % shard.total === shard.index - 1);

  const average = known.reduce((sum, duration) => sum + duration) / known.length;
  const cost = (file: string) => Math.max(1, durations?.get(file) ?? average);
  const parts = files.slice(0, shard.total).map(() => ({ load: 0, files: new Set<string>() }));
  for (const file of files.toSorted((a, b) => cost(b) - cost(a))) {
    const lightest = parts.reduce((best, part) => (part.load < best.load ? part : best));
    lightest.load += cost(file);
    lightest.files.add(file);
  }
  return files.filter((file) => parts[shard.index - 1]?.files.has(file));
}

/** The files of the project's shard: all of them when it has none. */
export function shardFiles({
  files,
  settings: { timings = [] },
  options: { shard, cwd },
}: Project): readonly ProjectFile[] {
  if (!shard) return files;
  // A file that several named projects run goes to one shard with all of them.
  const paths = [...new Set(files.map(({ path }) => path))];
  const part = new Set(splitShard(paths, shard, readTimings(timings, cwd)));
  return files.filter(({ path }) => part.has(path));
}

/** What a shard's stream says of its part, so that the merge can tell whether the shards cover the run. */
export function shardNotices({ entries, options: { shard, cwd } }: RunPlan): string[] {
  if (!shard) return [];
  const names = (isOthers: boolean) =>
    entries
      .filter(({ skip }) => skip !== 'not-chosen' && (skip === 'other-shard') === isOthers)
      .map(({ file }) => fileLabel(fileName(file, cwd)));
  return [`shard ${shard.index}/${shard.total}`, ...shardFilesNotices(names(false), names(true))];
}

/** Undefined when the command picks no test by line or id. */
export function digestOfPicks({ files, options: { cwd } }: Project): string | undefined {
  const picks = files.flatMap((file) => [
    ...(file.lines ?? []).map((line) => `${fileLabel(fileName(file, cwd))}:${line}`),
    ...(file.ids ?? []),
  ]);
  return picks.length > 0 ? digestOfNames(picks) : undefined;
}

/** Where a job has the sources without their repository, as in a container, these name its commit. */
const COMMIT_VARIABLES = ['GITHUB_SHA', 'CI_COMMIT_SHA', 'CIRCLE_SHA1', 'BUILDKITE_COMMIT', 'BUILD_SOURCEVERSION'];

export const commitUnderTest = (cwd: string): string | undefined =>
  commitOf(cwd, 'HEAD') ??
  COMMIT_VARIABLES.map((name) => process.env[name] ?? '').find((id) => /^[\da-f]{40,}$/.test(id));
