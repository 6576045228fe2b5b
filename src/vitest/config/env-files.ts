// The `.env` files of a Vite project.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isFile } from '../../common/disk.js';
import { parseEnvFile } from '../../settings/env-files.js';

/** A later one wins. */
export const envFilesOf = (mode: string, folder: string): string[] =>
  ['.env', '.env.local', `.env.${mode}`, `.env.${mode}.local`].map((name) => join(folder, name));

/** `$NAME`, `${NAME}`, `${NAME:-otherwise}`, or a dollar sign that is escaped. */
const REFERENCE = /\\\$|\$\{(\w+)(?::?-([^}]*))?\}|\$([a-z_]\w*)/gi;

/** Vite's `loadEnv`: the variables whose names have one of the prefixes. Those that are set already win. */
export function loadEnv(mode: string, folder: string, prefixes: string | string[] = 'VITE_'): Record<string, string> {
  const files = envFilesOf(mode, folder).filter(isFile);
  const written: NodeJS.ProcessEnv = Object.assign(
    {},
    ...files.map((path) => parseEnvFile(readFileSync(path)).variables),
  );
  const expanded = (name: string, within: string[]): string =>
    process.env[name] ??
    (within.includes(name) ? '' : (written[name] ?? '')).replace(REFERENCE, (_, braced, otherwise = '', bare) =>
      (braced ?? bare) ? expanded(braced ?? bare, [...within, name]) || otherwise : '$',
    );
  const names = Object.keys({ ...written, ...process.env });
  const wanted = names.filter((name) => [prefixes].flat().some((prefix) => name.startsWith(prefix)));
  return Object.fromEntries(wanted.map((name) => [name, expanded(name, [])]));
}
