// Finds the Node to run tsr with. An editor that was started from a desktop lacks the PATH that a version manager sets
// in the shell's startup files, and never has that of one project. So the user's shell is asked, in the project's folder.
import { spawn } from 'node:child_process';
import { delimiter, dirname } from 'node:path';

export interface NodeProgram {
  readonly path: string;
  readonly version: string;
  /** For the programs that tests start. It begins with this Node's folder. */
  readonly searchPath: string;
}

const [OLDEST_MAJOR, OLDEST_MINOR] = [20, 19];
/** For a startup file that waits for ever. */
const TIME_LIMIT_MS = 30_000;
/** Startup files print too, so the answer is marked. It has no single quote, so that any shell can quote it. */
const PROBE = '"<tsr>" + JSON.stringify([process.execPath, process.versions.node, process.env.PATH]) + "</tsr>"';

function ask(command: string, args: string[], cwd: string): Promise<NodeProgram | undefined> {
  return new Promise((resolve) => {
    // Without a session of its own, an interactive shell would take over the terminal that started the editor.
    const detached = process.platform !== 'win32';
    const limit = { timeout: TIME_LIMIT_MS, killSignal: 'SIGKILL' } as const;
    const child = spawn(command, args, {
      cwd,
      detached,
      ...limit,
      windowsHide: true,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      const answer = /<tsr>(\[".*\])<\/tsr>/.exec(output)?.[1];
      if (!answer) return;
      const [path, version, inherited] = JSON.parse(answer) as [string, string, string | null];
      resolve({ path, version, searchPath: [dirname(path), inherited].filter(Boolean).join(delimiter) });
    });
    child.on('error', () => resolve(undefined)).on('close', () => resolve(undefined));
    // A program that a startup file left running may hold the pipe open.
    child.on('exit', () => setTimeout(() => child.stdout.destroy(), TIME_LIMIT_MS / 10).unref());
  });
}

async function askShell(cwd: string): Promise<NodeProgram | undefined> {
  const shell = process.platform === 'win32' ? undefined : process.env.SHELL;
  // The other version managers follow the folder by themselves, or when `cd` is called.
  const script = `cd . >/dev/null; nvm use >/dev/null 2>&1; node -p '${PROBE}'`;
  return (shell && (await ask(shell, ['-i', '-l', '-c', script], cwd))) || ask('node', ['-p', PROBE], cwd);
}

/** `configured` is the user's setting, or empty. Rejects with a message for the user. */
export async function findNode(cwd: string, configured: string): Promise<NodeProgram> {
  const node = await (configured ? ask(configured, ['-p', PROBE], cwd) : askShell(cwd));
  if (!node && configured) throw new Error(`The setting tsr.nodePath is "${configured}", which does not run as Node.`);
  if (!node) throw new Error('Node was not found in your shell or on the PATH. Name it in the setting tsr.nodePath.');
  const [major = 0, minor = 0] = node.version.split('.').map(Number);
  if (major > OLDEST_MAJOR || (major === OLDEST_MAJOR && minor >= OLDEST_MINOR)) return node;
  throw new Error(
    `tsr needs Node ${OLDEST_MAJOR}.${OLDEST_MINOR} or later, and ${node.path} is ${node.version}. ` +
      'Name another in the setting tsr.nodePath.',
  );
}
