// A folder that processes record into. Node writes V8's counts at its top, and each thread logs its scripts below. What
// holds for all such folders of a package lies beside them.
import { join } from 'node:path';

/** One line of a thread's log: a script that V8 compiled, or tried to. */
export interface LoggedScript {
  scriptId: string;
  url: string;
  /** The name of the file that holds its text, and the length of that text. Absent when it did not compile. */
  text?: { name: string; length: number };
}

export const layoutOf = (folder: string) => ({
  logs: join(folder, 'tsr-logs'),
  /** Each line is the path or URL of a file that some thread set out to load. */
  requests: join(folder, 'tsr-requests'),
  texts: join(folder, '..', 'tsr-texts'),
  /** This file exists when code in node_modules is measured too. */
  dependencies: join(folder, '..', 'tsr-dependencies'),
  /** This file exists for the runner's process. */
  runner: (pid: number) => join(folder, '..', `tsr-runner-${pid}`),
});

/**
 * NODE_OPTIONS with the flag that loads the recorder. It comes last: under Yarn Plug'n'Play, Node can read tsr's files
 * only after the `--require` that Yarn has put there.
 */
export function withPreload(nodeOptions = ''): string {
  const flag = `--require=${JSON.stringify(join(__dirname, 'coverage-preload.js'))}`;
  return nodeOptions.includes(flag) ? nodeOptions : `${nodeOptions} ${flag}`.trimStart();
}

/** Names a thread's log. */
export const threadName = (pid: number | string, threadId: number | string) => `${pid}-${threadId}`;

/** V8 names scripts by URL or by path, and those that are no file in many other ways. */
export const namesFile = (url: string) => /^(?:file:|\/|\\\\|[A-Za-z]:[\\/])/.test(url);
