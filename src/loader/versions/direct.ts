// In a process that has no hooks but tsr's, a hook need not ask Node for what it knows already. For a test file with a
// hundred modules in TypeScript, that saves a seventh of the time.
import NodeModule = require('node:module');

import { fileURLToPath } from 'node:url';
import { attempt } from '../../common/errors.js';
import { lstatSync } from '../files.js';
import { flagValues, hasFlag } from '../node-flags.js';

let isAlone = false;
const ownHooks = new WeakSet<object>();

/** Whether it is sure that nobody else has registered hooks. Those would have to see every import. */
export const hasOnlyOwnHooks = (): boolean => isAlone;

export function registerOwnHooks(hooks: NodeModule.RegisterHooksOptions): NodeModule.ModuleHooks {
  ownHooks.add(hooks);
  return NodeModule.registerHooks(hooks);
}

/** Call it before any code of the user's has run. What NODE_OPTIONS preloads has run already, and may have hooks. */
export function watchForOtherHooks(): void {
  isAlone = !hasFlag('--experimental-loader') && !(process.env.NODE_OPTIONS && flagValues('preloads').length > 0);
  for (const name of ['register', 'registerHooks'] as const) {
    const apply = (register: (...args: unknown[]) => unknown, receiver: unknown, args: unknown[]) => {
      isAlone &&= ownHooks.has(Object(args[0]));
      return Reflect.apply(register, receiver, args);
    };
    Reflect.set(NodeModule, name, new Proxy(NodeModule[name] as never, { apply }));
  }
}

/** The URLs of the files and folders that are known to have no symbolic link in them. */
const real = new Set<string>();

const folderOf = (url: string): string => url.slice(0, url.lastIndexOf('/'));

/** Takes the URL of a file, which Node's resolver has given back as it was. */
export function noteReal(url: string): void {
  real.add(url).add(folderOf(url));
}

/** Whether Node's resolver would give back as it is the URL of a file that has just been found. */
export function isKnownReal(url: string): boolean {
  if (real.has(url)) return true;
  if (!real.has(folderOf(url)) || !attempt(() => lstatSync(fileURLToPath(url)).isFile())) return false;
  real.add(url);
  return true;
}
