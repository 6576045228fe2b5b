// The runner's side of reading a configuration: finds it, has a process evaluate it, and keeps the answer for a watch.
import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { isFile, statOf } from '../../common/disk.js';
import { JobError } from '../../common/job-error.js';
import { ancestors, relativePath } from '../../common/paths.js';
import type { VitestOptions } from '../options.js';
import type { Description } from './evaluate.js';
import { findConfigFile, installedVersion } from './find.js';

export type Request = { source: VitestOptions['source']; version: number };
export type Answer = { description: Description } | { error: string };

/** The answer goes to a descriptor of its own, as a configuration may print. */
export const ANSWER_DESCRIPTOR = 3;

/** What Vitest sets before it reads the configuration. */
export const runnerVariables = (): Record<string, string> => ({
  TEST: 'true',
  VITEST: 'true',
  NODE_ENV: process.env.NODE_ENV ?? 'test',
});

function evaluate(request: Request): Description {
  const { cwd, file } = request.source;
  const { output, status, signal, error } = spawnSync(
    process.execPath,
    [join(__dirname, 'vitest-config.js'), JSON.stringify(request)],
    {
      cwd,
      env: { ...process.env, ...runnerVariables() },
      stdio: ['ignore', 2, 2, 'pipe'],
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    },
  );
  const text = output?.[ANSWER_DESCRIPTOR];
  const ending = error?.message ?? `its process ended with ${signal ?? `exit code ${status}`} before it gave a result`;
  const answer: Answer = text ? JSON.parse(text) : { error: ending };
  if ('description' in answer) return answer.description;
  throw new JobError(
    `cannot read ${file === undefined ? 'the configuration' : relativePath(cwd, file)}: ${answer.error}`,
  );
}

const known = new Map<string, { stamp: string; description: Description }>();

const stampOf = ({ files, whole, projects = [] }: Description): string =>
  [...files, ...[whole, ...projects].flatMap(({ envFiles }) => envFiles)].map((path) => statOf(path)?.ctimeMs).join();

/** `given` is the path that the user named, if any. */
export function readDescription(cwd: string, given: string | undefined): Description {
  if (given !== undefined && !isFile(resolve(cwd, given))) throw new JobError(`cannot find the configuration ${given}`);
  const version = installedVersion(cwd);
  // Before version 5, Vitest also looks in the folders above.
  const folders = version < 5 ? ancestors(cwd) : [cwd];
  const file = given === undefined ? folders.map(findConfigFile).find(Boolean) : resolve(cwd, given);
  const request: Request = { source: { cwd, file }, version };
  const key = JSON.stringify(request);
  const earlier = known.get(key);
  const description =
    earlier && earlier.stamp === stampOf(earlier.description) ? earlier.description : evaluate(request);
  known.set(key, { stamp: stampOf(description), description });
  return description;
}
