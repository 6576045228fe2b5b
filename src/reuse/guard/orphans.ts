// Processes that a file's children left running, as `sh -c 'server &'` does. No handle leads to them, and the runner
// ends them only with the group of this process.
import fs = require('node:fs');

import { attempt } from '../../common/errors.js';
import { observeCalls } from './calls.js';

const { readdirSync, readFileSync } = fs;
const { pid, platform } = process;

/** Undefined once the process has gone, and on other systems than Linux. */
function statusOf(id: string | number): { isInOwnGroup: boolean; isChild: boolean; isZombie: boolean } | undefined {
  const status = attempt(() => readFileSync(`/proc/${id}/stat`, 'utf8'));
  if (!status) return undefined;
  const [state, parent, group] = status.slice(status.lastIndexOf(')') + 2).split(' ');
  return { isInOwnGroup: Number(group) === pid, isChild: Number(parent) === pid, isZombie: state === 'Z' };
}

/** Whether the runner would kill this child when the present process ends. One that was spawned `detached` lives on. */
export const endsWithThisProcess = (child: number): boolean => statusOf(child)?.isInOwnGroup === true;

/** Children of this process have handles, or are tsr's own. */
function isOrphan(id: string): boolean {
  const status = Number(id) === pid ? undefined : statusOf(id);
  return status?.isInOwnGroup === true && !status.isChild && !status.isZombie;
}

/** The function it returns gives a cause for retirement if orphans may be left. Only Linux lists them cheaply. */
export function watchOrphans(exports: typeof import('node:child_process')): () => string | undefined {
  let hasSpawned = false;
  const note = () => {
    hasSpawned = true;
  };
  observeCalls(exports.ChildProcess.prototype, 'spawn', note);
  for (const method of ['execFileSync', 'execSync', 'spawnSync']) observeCalls(exports, method, note);
  return () => {
    if (!hasSpawned) return undefined;
    hasSpawned = false;
    if (platform !== 'linux') return 'a child process, which may have left others running';
    return readdirSync('/proc').some((id) => /^\d/.test(id) && isOrphan(id))
      ? 'a background process that was left running'
      : undefined;
  };
}
