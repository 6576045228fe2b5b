// Hears of each call by which this process uses a path. Node's loaders, and code that took the functions of `fs`
// earlier, can be heard only at Node's internal binding, so that is where most calls are intercepted.
import fs = require('node:fs');
import paths = require('node:path');

import { pathOfUrl } from '../common/paths.js';

/**
 * - `read`: of the content, or only whether the path exists.
 * - `list`: of the names in a folder.
 * - `tree`: of everything below a folder, as by a copy.
 * - `write`: also a removal, so it holds for everything below the path.
 * - `delegate`: another process or native code works for this process, and its calls cannot be heard. It has no path.
 */
export type CallKind = 'read' | 'list' | 'tree' | 'write' | 'delegate';

/** `path` is absolute, and not normalized. */
export type CallListener = (kind: CallKind, path: string) => void;

type Callable = (...args: unknown[]) => unknown;
type Functions = Record<string, Callable>;
/** What a function does to its first argument, and to its second. */
type Roles = [first: CallKind[], second?: CallKind[]];

// Taken at start-up, so that a test's mocks neither see these calls nor answer them.
const { dirname, isAbsolute, resolve } = paths;
const { cwd } = process;
const binding: (name: string) => Functions = Reflect.get(process, 'binding');
const { O_RDWR, O_WRONLY } = fs.constants;

/** By how the function's name starts. Any other function reads its first argument. */
const ROLES: [start: string, roles: Roles][] = [
  ['readdirRecursive', [['tree']]],
  ['readdir', [['list']]],
  ['opendir', [['tree']]],
  ['copyFile', [['read'], ['write']]],
  ['cp', [['tree'], ['write']]],
  ['rename', [['read', 'write'], ['write']]],
  // What is read through the new link is read at a path that may be outside the project.
  ['symlink', [['tree'], ['write']]],
  // A hard link changes the time of its source.
  ['link', [['read', 'write'], ['write']]],
  ...['write', 'append', 'unlink', 'rm', 'utimes', 'lutimes', 'chmod', 'chown', 'lchown'].map(
    (start): [string, Roles] => [start, [['write']]],
  ),
];
const READS: Roles = [['read']];

/** The functions of the binding that take a descriptor. */
const TAKES_NO_PATH = /^(?:read$|readBuffers|write[BS]|f|close)/;

const listeners = new Set<CallListener>();
let isInstalled = false;
let exists: Callable | undefined;

function tell(kind: CallKind, path = ''): void {
  for (const listener of listeners) listener(kind, path);
}

function tellOf(kinds: readonly CallKind[], value: unknown, base?: unknown): void {
  if (typeof value === 'number') return;
  const isText = typeof value === 'string' || value instanceof Uint8Array;
  const given = isText ? String(value) : value instanceof URL ? pathOfUrl(value.href) : undefined;
  if (given === undefined) return;
  // On Windows the binding gets `\\?\C:\…`.
  const path = given.startsWith('\\\\?\\') && given[5] === ':' ? given.slice(4) : given;
  const absolute = isAbsolute(path) ? path : resolve(cwd(), base === undefined ? '' : dirname(String(base)), path);
  for (const kind of kinds) tell(kind, absolute);
}

/** Gives the function that tells the listeners of one call of the named function. */
function reporterFor(name: string): (args: unknown[]) => void {
  // Some versions of Node pass the binding itself before the path.
  if (name === 'internalModuleStat') return (args) => tellOf(READS[0], args.at(-1));
  if (name === 'open' || name === 'openFileHandle') {
    return ([path, flags]) =>
      tellOf(Number(flags) & O_RDWR ? ['read', 'write'] : Number(flags) & O_WRONLY ? ['write'] : READS[0], path);
  }
  const lowered = name.charAt(0).toLowerCase() + name.slice(1);
  const [first, second] = ROLES.find(([start]) => lowered.startsWith(start))?.[1] ?? READS;
  return (args) => {
    tellOf(first, args[0], name === 'symlink' ? args[1] : undefined);
    if (second) tellOf(second, args[1]);
  };
}

/** A proxy keeps the name, the length and the properties of the function. The reporter is made at the first call. */
function intercept(object: object, key: string | symbol, reporter = () => reporterFor(String(key)) as Reporter): void {
  const original: unknown = Reflect.get(object, key);
  if (typeof original !== 'function') return;
  let report: Reporter | undefined;
  function before(args: unknown[], receiver?: unknown): void {
    if (listeners.size === 0) return;
    try {
      report ??= reporter();
      report(args, receiver);
    } catch {
      // This happens when the working directory is gone. The call itself must not notice.
      tell('delegate');
    }
  }
  const handler: ProxyHandler<Callable> = {
    apply(target, receiver, args) {
      before(args, receiver);
      return Reflect.apply(target, receiver, args);
    },
    construct(target, args) {
      before(args);
      return Reflect.construct(target, args);
    },
  };
  Reflect.set(object, key, new Proxy(original as Callable, handler));
}
type Reporter = (args: unknown[], receiver: unknown) => void;

const delegating = (): Reporter => () => tell('delegate');
const readingFolder = (): Reporter => (_, folder) => tellOf(['tree'], (folder as fs.Dir).path);

/** The binding is out of reach under `--permission`, and asking for it gives a warning under `--pending-deprecation`. */
export function interceptCalls(): boolean {
  if (isInstalled) return true;
  if (binding?.name !== 'binding' || process.permission) return false;
  isInstalled = true;
  const native = binding('fs');
  exists = native.existsSync;
  for (const name of Object.keys(native)) {
    if (name.endsWith('Job') || (name >= 'a' && !TAKES_NO_PATH.test(name))) intercept(native, name);
  }
  // These do their work without a function of the binding, or with a class that `fs` took from it earlier.
  const withJobs = 'ReadFileJob' in native ? ['readFile', 'writeFile', 'appendFile'] : [];
  for (const name of ['opendir', 'opendirSync', 'openAsBlob', ...withJobs]) intercept(fs, name);
  // Reaching `fs.promises.opendir` would load `fs/promises`, which costs each process 4 ms.
  for (const key of ['read', 'readSync', 'entries', Symbol.asyncIterator])
    intercept(fs.Dir.prototype, key, readingFolder);
  for (const spawner of [binding('spawn_sync'), binding('process_wrap').Process?.prototype])
    intercept(spawner, 'spawn', delegating);
  intercept(process, 'dlopen', delegating);
  intercept(
    process,
    'loadEnvFile',
    () =>
      ([path = '.env']) =>
        tellOf(READS[0], path),
  );
  return true;
}

/** Asks the system without telling the listeners. To be called from a listener. */
export const existsUnheard = (path: string): boolean => exists?.(path) !== false;

/** Returns the function that stops listening, or undefined where this process cannot be observed. */
export function listenToCalls(listener: CallListener): (() => void) | undefined {
  if (!interceptCalls()) return undefined;
  listeners.add(listener);
  return () => void listeners.delete(listener);
}
