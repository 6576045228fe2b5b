// Processes that a file's children left running, as `sh -c 'server &'` does. No handle leads to them, and the runner
// ends them only with the group of this process.
import fs = require('node:fs');

import { observeCalls } from './calls.js';

const { readdirSync, readFileSync } = fs;
const { pid, platform } = process;

/** Children of this process have handles, or are tsr's own. */
function isOrphan(id: string): boolean {
  try {
    const status = readFileSync(`/proc/${id}/stat`, 'utf8');
    const [state, parent, group] = status.slice(status.lastIndexOf(')') + 2).split(' ');
    return Number(group) === pid && Number(id) !== pid && Number(parent) !== pid && state !== 'Z';
  } catch {
    return false;
  }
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
