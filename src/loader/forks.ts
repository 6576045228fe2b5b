// Lets the Node processes that a test forks load TypeScript. A JavaScript suite sees nothing of this.
import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { join } from 'node:path';
import { isSource } from './files.js';
import { once, state } from './state.js';

const PRELOAD = `--require=${join(__dirname, 'typescript-preload.js')}`;

/** `fork` and `cluster` pass `process.execArgv` on. It goes first, as the user's own preloads may be TypeScript. */
export function addPreloadToExecArgv(): void {
  if (!process.execArgv.includes(PRELOAD)) process.execArgv = [PRELOAD, ...process.execArgv];
}

/** What Node gives to the `spawn` method of a new `ChildProcess`. `args` starts with the program's name. */
interface SpawnRequest {
  file: string;
  args: string[];
  stdio?: unknown;
}

function lacksPreload({ file, args, stdio }: SpawnRequest): boolean {
  const isFork = file === process.execPath && Array.isArray(stdio) && stdio.includes('ipc');
  return isFork && state.typescript === 'tsr' && args.some(isSource) && !args.includes(PRELOAD);
}

/** For a TypeScript program that is forked by a process which has loaded no TypeScript itself. */
export function shareTypeScriptWithForks(): void {
  once('forks', () =>
    // Node announces each child in its constructor, just before it calls `spawn`.
    subscribe('child_process', (message) => {
      const child = (message as { process: ChildProcess & { spawn?(request: SpawnRequest): unknown } }).process;
      child.spawn = (request) => {
        delete child.spawn;
        if (Array.isArray(request?.args) && lacksPreload(request)) request.args.splice(1, 0, PRELOAD);
        return (child as { spawn(request: SpawnRequest): unknown }).spawn(request);
      };
    }),
  );
}
