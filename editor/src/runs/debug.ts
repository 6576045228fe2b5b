// Starts tsr under VS Code's debugger, which attaches to each test process. The debugger owns tsr's standard streams,
// so the events come through a file.
import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { createEventReader } from '../tsr/events.js';
import { argumentsOf, type Launch, searchPathOf, withScratchFolder } from '../tsr/launch.js';

const POLL_MS = 50;
const CHUNK_BYTES = 64 * 1024;

/** Hands on what is written to the file. The function that it gives reads the rest, and stops. */
function follow(path: string, take: (bytes: Buffer) => void): () => void {
  const descriptor = openSync(path, 'w+');
  const chunk = Buffer.alloc(CHUNK_BYTES);
  const read = () => {
    for (let length = readSync(descriptor, chunk); length > 0; length = readSync(descriptor, chunk))
      take(chunk.subarray(0, length));
  };
  const timer = setInterval(read, POLL_MS);
  return () => {
    clearInterval(timer);
    read();
    closeSync(descriptor);
  };
}

/** VS Code takes the first request to stop a test run's session as one to cancel that run, and lets the session go on. */
async function stopSession(session: vscode.DebugSession): Promise<void> {
  await vscode.debug.stopDebugging(session);
  await vscode.debug.stopDebugging(session);
}

export const launchDebugger =
  (testRun: vscode.TestRun): Launch =>
  (setup, job) =>
    withScratchFolder(async (scratch) => {
      if (job.signal.aborted) return '';
      const events = join(scratch, 'events');
      const configuration = {
        type: 'node',
        request: 'launch',
        name: 'tsr',
        cwd: setup.cwd,
        runtimeExecutable: setup.node.path,
        env: searchPathOf(setup),
        program: setup.program,
        args: [...argumentsOf(setup, job, scratch), `--reporter=events=${events}`, '--reporter=spec'],
        autoAttachChildProcesses: true,
        outputCapture: 'std',
        skipFiles: ['<node_internals>/**', '**/node_modules/**'],
        // tsr compiles in memory, so the debugger learns of a source map only when its module loads.
        outFiles: [],
        pauseForSourceMap: true,
        resolveSourceMapLocations: ['**', '!**/node_modules/**'],
        tsrEvents: events,
      };
      const isOwn = (session: vscode.DebugSession) =>
        !session.parentSession && session.configuration.tsrEvents === events;
      const subscriptions: vscode.Disposable[] = [];
      const ended = new Promise<void>((resolve) => {
        subscriptions.push(
          vscode.debug.onDidTerminateDebugSession((session) => isOwn(session) && resolve()),
          vscode.debug.onDidStartDebugSession((session) => {
            if (!isOwn(session)) return;
            const stop = () => stopSession(session).catch(() => {});
            if (job.signal.aborted) stop();
            job.signal.addEventListener('abort', stop);
          }),
        );
      });
      const finish = follow(events, createEventReader(job.listen));
      try {
        const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(setup.cwd));
        if (!(await vscode.debug.startDebugging(folder, configuration, { testRun })))
          return 'The debugger did not start.';
        await ended;
        return 'The debugger ended before the run did. The Debug Console has what tsr printed.';
      } finally {
        finish();
        for (const subscription of subscriptions) subscription.dispose();
      }
    });
