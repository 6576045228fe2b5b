// The variables of the tests: `--env-file`, `--env-file-if-exists` and `--env`.
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { isFile } from '../common/disk.js';
import { JobError } from '../common/job-error.js';
import type { Settings } from './flags/table.js';
import { decodeUserText, readUserFile } from './user-files.js';

interface EnvFile {
  /** Absolute. */
  readonly path: string;
  readonly variables: NodeJS.ProcessEnv;
  /** Whether Node would read the same from it. It takes a byte order mark for a part of the first name. */
  readonly suitsNode: boolean;
}

/** An assignment, whose value may span lines in quotes, or else a line that has none. */
const ENTRY = /^[ \t]*([^\s#=][^\n=]*=[ \t]*(?:"[^"]*"|'[^']*'|`[^`]*`)?.*)|^.+/gm;

export function parseEnvFile(bytes: Buffer): Omit<EnvFile, 'path'> {
  // Node 20 takes a line of blanks, or of other text, for a part of the next variable's name.
  const text = decodeUserText(bytes).replace(/\r\n?/g, '\n').replace(ENTRY, '$1');
  const variables = parseEnv(text) as NodeJS.ProcessEnv;
  const [garbled] = Object.entries(variables).find((pair) => pair.join().includes('\uFFFD')) ?? [];
  if (garbled) throw new Error(`the line of ${garbled} has text in another encoding; save it as UTF-8`);
  return { variables, suitsNode: JSON.stringify(parseEnv(bytes.toString())) === JSON.stringify(variables) };
}

/** In the order in which Node reads them: a later file wins. */
export function envFiles({ envFile = [], envFileIfExists = [] }: Settings, cwd: string): EnvFile[] {
  const missing = envFile.find((name) => !isFile(resolve(cwd, name)));
  if (missing) throw new JobError(`cannot find the env file ${JSON.stringify(missing)}`);
  return [...envFile, ...envFileIfExists].flatMap((name) => {
    const path = resolve(cwd, name);
    return isFile(path) ? { path, ...readUserFile(path, `the env file ${name}`, parseEnvFile) } : [];
  });
}

const variablesOf = (files: readonly EnvFile[]): NodeJS.ProcessEnv =>
  Object.assign({}, ...files.map(({ variables }) => variables));

/** Undefined when the settings add nothing. As in Node, a file replaces no variable that is set already; `env` does. */
export function testEnvironment(files: readonly EnvFile[], { env = [] }: Settings): NodeJS.ProcessEnv | undefined {
  if (files.length + env.length === 0) return undefined;
  return { ...variablesOf(files), ...process.env, ...Object.fromEntries(env.map(({ name, value }) => [name, value])) };
}

/**
 * As under `node --test`, reporters have the variables of the files too. They last for one run, so that the next run of a
 * watch sees the files' new values.
 */
export async function withEnvFiles<T>(settings: Settings, cwd: string, run: () => Promise<T>): Promise<T> {
  const added = Object.entries(variablesOf(envFiles(settings, cwd))).filter(([name]) => !(name in process.env));
  Object.assign(process.env, Object.fromEntries(added));
  try {
    return await run();
  } finally {
    for (const [name] of added) delete process.env[name];
  }
}
