// Starts a bundle from V8's compiled code, which saves parsing all of it at every start of every process. Node's own
// compile cache needs Node 22 and would also take in the user's modules. Whatever goes wrong here costs only time.
// The build copies this file into the stub of each cached entry point.
import fs = require('node:fs');

import { basename, join } from 'node:path';
import { Script } from 'node:vm';
import type { BundleCache } from '../common/code-cache.js';
import { attempt } from '../common/errors.js';
import { writeWhole } from '../common/whole-file.js';

/** Taken at start-up, since a bundle may be compiled while a test has mocked them. */
const { closeSync, fstatSync, openSync, readFileSync, readSync } = fs;
const { arch, version } = process;
const { concat } = Buffer;

/** A cache holds the functions that have run, so the first few runs each add theirs. */
const RUNS_TO_LEARN_FROM = 4;
const PIECE_BYTES = 1 << 15;

/** The `node_modules` that the package is installed in, or else its own. */
function cacheFolder(): string {
  const above = join(__dirname, '..', '..');
  const modules = basename(above) === 'node_modules' ? above : join(__dirname, '..', 'node_modules');
  return join(modules, '.cache', 'tsr', 'code');
}

/**
 * A file is a count of runs, the key, and the data twice. V8 checks neither the source nor the data, and crashes on
 * damage; comparing two copies is cheaper than loading a module that could compute a checksum.
 */
function read(file: string, key: Buffer): { runs: number; data: Buffer } | undefined {
  const descriptor = openSync(file, 'r');
  const next = (buffer: Buffer): Buffer => buffer.subarray(0, readSync(descriptor, buffer));
  try {
    const head = next(Buffer.allocUnsafe(1 + key.length));
    if (!key.equals(head.subarray(1))) return undefined;
    const data = next(Buffer.allocUnsafeSlow((fstatSync(descriptor).size - head.length) >> 1));
    // The second copy goes through one small buffer: touching new memory costs more than reading does.
    const piece = Buffer.allocUnsafeSlow(PIECE_BYTES);
    for (let at = 0; at <= data.length; at += PIECE_BYTES) {
      if (!next(piece).equals(data.subarray(at, at + PIECE_BYTES))) return undefined;
    }
    return data.length > 0 ? { runs: head[0] ?? 0, data } : undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** Evaluates `<main>.bundle.js`, a function expression, as the body of `module`. `hashes` has that of each bundle. */
export function load(
  main: string,
  hashes: Record<string, string>,
  module: NodeJS.Module,
  require: NodeJS.Require,
): void {
  const unsaved: (() => void)[] = [];
  const cache: BundleCache = {
    compile(name, filename, source) {
      const file = join(cacheFolder(), `${name}-${version}-${arch}`);
      // Compiled code keeps the path that it was made at, which stacks would still show after the project has moved.
      const key = Buffer.from(`${hashes[name]} ${filename}\n`);
      const stored = attempt(() => read(file, key));
      const script = new Script(source, { filename, cachedData: stored?.data });
      const runs = stored && !script.cachedDataRejected ? stored.runs : 0;
      const count = Buffer.of(runs + 1);
      // A warm process changes V8's flags once it has started, and then rejects code that is good for other processes.
      const isGoodForOthers = script.cachedDataRejected && name !== main;
      if (runs < RUNS_TO_LEARN_FROM && !isGoodForOthers) {
        unsaved.push(() => {
          const data = script.createCachedData();
          writeWhole(file, concat([count, key, data, data]));
        });
      }
      return script.runInThisContext();
    },
    save() {
      // The folder may be read-only, or the disk full.
      for (const save of unsaved.splice(0)) attempt(save);
    },
  };
  const filename = join(__dirname, `${main}.bundle.js`);
  // The build leaves only ASCII in the bundle.
  const evaluate = cache.compile(main, filename, readFileSync(filename, 'latin1')) as (...args: unknown[]) => void;
  evaluate(module, require, module.filename, __dirname, cache);
}
