// Starts tsr as a child process, and follows its events.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createEventReader, type Listener } from './events.js';
import type { Setup } from './setup.js';

export interface Job {
  readonly args: readonly string[];
  /** The tests to take. Without it, all. */
  readonly ids?: readonly string[];
  readonly listen: Listener;
  /** Gets tsr's own warnings and errors. */
  warn(text: string): void;
  readonly signal: AbortSignal;
}

/** Resolves when the process is gone, to its standard error or whatever else explains a missing verdict. */
export type Launch = (setup: Setup, job: Job) => Promise<string>;

/** How long hooks and a global teardown may take after a stop. A signal then ends tsr and its processes at once. */
const CLEANUP_MS = 30_000;
const KEPT_ERROR_LENGTH = 8000;

export async function withScratchFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'tsr-editor-'));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The arguments after the program. The job's come last, so that they win over the settings. */
export function argumentsOf({ flags }: Setup, { args, ids }: Job, scratch: string): string[] {
  const selection = join(scratch, 'ids');
  if (ids) writeFileSync(selection, ids.join('\n'));
  return [...flags, '--no-watch', ...args, ...(ids ? [`--select=${selection}`] : [])];
}

/** Windows spells the name `Path`, and a second spelling would hide it. */
export function searchPathOf({ node }: Setup): Record<string, string> {
  const name = process.platform === 'win32' && Object.keys(process.env).find((key) => /^path$/i.test(key));
  return { [name || 'PATH']: node.searchPath };
}

export const launchProcess: Launch = (setup, job) =>
  withScratchFolder(async (scratch) => {
    if (job.signal.aborted) return '';
    // The input also ends when the editor is killed, so no run outlives it.
    const args = [setup.program, ...argumentsOf(setup, job, scratch), '--reporter=events', '--stop-with-stdin'];
    const env = { ...process.env, ...searchPathOf(setup), ELECTRON_RUN_AS_NODE: undefined };
    const child = spawn(setup.node.path, args, { cwd: setup.cwd, env, windowsHide: true });
    let errors = '';
    let deadline: NodeJS.Timeout | undefined;
    const stop = () => {
      child.stdin.end();
      deadline = setTimeout(() => child.kill(), CLEANUP_MS);
    };
    job.signal.addEventListener('abort', stop);
    child.stdin.on('error', () => {});
    child.stdout.on('data', createEventReader(job.listen));
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      errors = (errors + text).slice(-KEPT_ERROR_LENGTH);
      job.warn(text);
    });
    const ending = await new Promise<string>((resolve) => {
      child.on('error', ({ message }) => resolve(`tsr did not start: ${message}`));
      child.on('close', (code, signal) => resolve(`tsr ended with ${signal ?? `exit code ${code}`}.`));
    });
    clearTimeout(deadline);
    job.signal.removeEventListener('abort', stop);
    if (/unknown flag --(?:list-files|stop-with-stdin|select)\b/.test(errors))
      return 'This tsr-tap is too old for the extension. Update it with: npm install --save-dev tsr-tap@latest';
    return errors.trim() || ending;
  });
