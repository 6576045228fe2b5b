// File descriptors that a test file left open, as a write stream that is never ended does. Those that `fs.open` gave as
// plain numbers are closed. Any other belongs to an object that would close its number again when it is collected, by
// which time another file has it, so it costs the process.
import fs = require('node:fs');

import { attempt } from '../../common/errors.js';
import { interceptCalls, observeCalls } from './calls.js';

const { closeSync, fstatSync, readdirSync } = fs;
const { apply } = Reflect;
const FOLDER = process.platform === 'linux' ? '/proc/self/fd' : '/dev/fd';

/** Where no folder lists them, as on Windows, this many numbers are tried. */
const PROBED = 128;

/** Node opens a few pipes and devices for itself as it goes, so those count only in numbers. */
const MOST_OTHERS = 32;

const statsOf = (descriptor: number) => attempt(() => fstatSync(descriptor));

const isOnDisk = (stats: fs.Stats): boolean => stats.isFile() || stats.isDirectory();

const candidates = (): number[] => attempt(() => readdirSync(FOLDER).map(Number)) ?? [...new Array(PROBED).keys()];

/** By inode, as the number of a closed descriptor goes to whatever is opened next. */
export const standardDescriptors = (): string => [0, 1, 2].map((descriptor) => statsOf(descriptor)?.ino).join();

/** Keeps the numbers that `fs.open` has given and `fs.close` has not taken back. */
function trackNumbers(): Set<unknown> {
  const open = new Set<unknown>();
  interceptCalls(fs, 'openSync', (original, self, args) => {
    const descriptor = apply(original, self, args);
    open.add(descriptor);
    return descriptor;
  });
  observeCalls(fs, 'open', (_, args) => {
    const done = args[args.length - 1];
    if (typeof done !== 'function') return;
    args[args.length - 1] = function (this: unknown, ...results: unknown[]) {
      if (!results[0]) open.add(results[1]);
      apply(done, this, results);
    };
  });
  for (const method of ['close', 'closeSync']) observeCalls(fs, method, (_, args) => open.delete(args[0]));
  return open;
}

/** Make it before `node:fs` is recorded. What is open then stays open. */
export class Descriptors {
  readonly #clean = new Set(candidates().filter(statsOf));
  readonly #numbers = trackNumbers();

  /** Runs `action`, and leaves open what it opens. */
  accepting<Result>(action: () => Result): Result {
    const before = candidates().filter(statsOf);
    const result = action();
    for (const descriptor of candidates())
      if (!before.includes(descriptor) && statsOf(descriptor)) this.#clean.add(descriptor);
    return result;
  }

  /** Closes what can be closed, and gives a cause if more is open. Only an addon has sockets without a handle. */
  check(hasAddons: boolean): string | undefined {
    const added = candidates().flatMap((descriptor) => {
      const stats = this.#clean.has(descriptor) ? undefined : statsOf(descriptor);
      // A pipe or a terminal may have been given to a stream, which has closed it, and Node may have the number now.
      if (!stats || !this.#numbers.has(descriptor) || !isOnDisk(stats)) return stats ?? [];
      closeSync(descriptor);
      return [];
    });
    this.#numbers.clear();
    if (hasAddons && added.some((stats) => stats.isSocket())) return 'a connection that a native addon left open';
    return added.length > MOST_OTHERS || added.some(isOnDisk) ? 'a file that was left open' : undefined;
  }
}
