// Keeps compiled files in node_modules/.cache/tsr. Whatever goes wrong here costs only the time to compile again.
//
// An entry is its inputs in full, and then its result twice. Comparing bytes finds a stale entry and a damaged one in
// less time than loading `node:crypto` and hashing them would take.
import { basename, dirname, join, sep } from 'node:path';
import { attempt, codeOf } from '../../common/errors.js';
import { asOwnWork } from '../../common/own-work.js';
import { cacheFolder } from '../../common/paths.js';
import { type Draft, openDraft } from '../../common/whole-file.js';
import { nearestPackageFile, readBytes, startFolder, statSync, unlinkSync } from '../files.js';
import { once } from '../state.js';

/** Empty outside a project. */
export const compiledFolder = (): string =>
  once('folder of compiled files', () => {
    const packageFile = nearestPackageFile(startFolder);
    return packageFile === undefined ? '' : join(cacheFolder(dirname(packageFile)), 'typescript');
  });

/** FNV-1a. Two names that collide only evict each other. */
export function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}

function read(entry: string, head: Buffer[]): string | undefined {
  let rest = readBytes(entry);
  for (const expected of head) {
    if (!expected.equals(rest.subarray(0, expected.length))) return undefined;
    rest = rest.subarray(expected.length);
  }
  const result = rest.subarray(0, rest.length >> 1);
  return result.length > 0 && result.equals(rest.subarray(result.length)) ? result.toString() : undefined;
}

const { now } = Date;
const { wait } = Atomics;

/** The draft of an entry that is older than this was left by a process that died. */
const LONGEST_COMPILE_MS = 1000;

/**
 * Takes the right to make an entry, by opening its draft under a name that all processes use. While another process has
 * that open, this one waits, and then finds the entry made. Gives nothing if it has waited.
 */
function claim(entry: string): Draft | undefined {
  const draft = `${entry}.draft`;
  try {
    return openDraft(entry, draft);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  const stats = () => statSync(draft, { throwIfNoEntry: false });
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (let found = stats(); found; found = stats()) {
    if (Math.abs(now() - found.mtimeMs) > LONGEST_COMPILE_MS) unlinkSync(draft);
    else wait(pause, 0, 0, 0.5);
  }
  return undefined;
}

/**
 * What `compute` gives for `inputs`, which must be all that it depends on. Each `variant` of a file has one entry, so
 * edits do not grow the cache.
 */
export function cached(file: string, variant: string, inputs: Buffer[], compute: () => string): string {
  const folder = compiledFolder();
  if (folder === '') return compute();
  const entry = `${folder}${sep}${basename(file).slice(-60)}-${hashOf(file + variant)}.txt`;
  const head = [Buffer.from(`${inputs.map((input) => input.length)}\n`), ...inputs];
  let draft: Draft | undefined;
  // The second round follows a wait for another process.
  for (let round = 0; round < 2 && !draft; round++) {
    const stored = attempt(() => asOwnWork(() => read(entry, head)));
    if (stored !== undefined) return stored;
    draft = attempt(() => claim(entry));
  }
  try {
    const result = compute();
    attempt(() => {
      draft?.write(Buffer.concat([...head, Buffer.from(result + result)]));
      draft?.commit();
      draft = undefined;
    });
    return result;
  } finally {
    draft?.discard();
  }
}
