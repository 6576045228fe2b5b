// Node loads many parts of itself at their first use, and some take functions from the built-in modules as they load:
// the part behind `fs.rm` takes `fs.unlink`. If a test has replaced that function just then, its mock stays in there for
// every later file. Node appends the name of each part to `process.moduleLoadList`, which shows when that happens.
import { attempt } from '../../common/errors.js';
import { loadedByNode } from '../../common/loaded-by-node.js';
import { handlerOf } from './calls.js';
import type { Retire } from './culprit.js';
import type { Patch } from './patches.js';

const { arch, platform } = process;
const { binding } = process as unknown as { binding(name: string): Record<string, unknown> };
const { set } = Reflect;
const PREFIX = 'NativeModule ';

/** Under `--pending-deprecation` the call would warn, and then the source is taken to be unknown. */
const sourceOf = (id: string): unknown =>
  binding.name === 'binding' ? attempt(() => binding.call(process, 'natives')[id]) : undefined;

/** Whether the source takes the property as a value, by destructuring or without calling it. */
function takes(source: string, owner: string, name: string): boolean {
  // Node's own code has its own copies of the globals. The packages that it bundles, such as undici, do not.
  if (owner === 'globalThis') return new RegExp(`(?:=|globalThis\\.)\\s*${name}\\b(?![(.])`).test(source);
  const from = `(?:require\\(['"](?:node:)?${owner}['"]\\)|\\b${owner})`;
  const destructured = `\\b${name}\\b[^{}]*\\}\\s*=\\s*${from}\\s*;`;
  return new RegExp(`${destructured}|${from}\\.${name}\\b(?!\\()`).test(source);
}

function whatStaysIn(part: string, patches: Patch[]): string | undefined {
  const isFaked = process.platform !== platform || process.arch !== arch;
  if (patches.length === 0 && !isFaked) return undefined;
  const source = sourceOf(part);
  const isKnown = typeof source === 'string';
  if (isFaked && (!isKnown || /process\.(?:platform|arch)\b/.test(source))) return 'a faked platform';
  const taken = patches.find(
    ({ id, key }) => /^\w+$/.test(String(key)) && (!isKnown || takes(source, id, String(key))),
  );
  return taken && `a replacement of ${taken.id}.${String(taken.key)}`;
}

export function watchLazyLoads(patches: () => Patch[], retire: Retire): void {
  let isLooking = false;
  const traps = {
    set(target: object, key: string | symbol, value: unknown, list: unknown[]): boolean {
      const isSet = set(target, key, value, list);
      if (isLooking || typeof value !== 'string') return isSet;
      isLooking = true;
      try {
        const kept = value.startsWith(PREFIX) && whatStaysIn(value.slice(PREFIX.length), patches());
        if (kept) retire(`${kept}, which a part of Node has kept`);
      } catch {
        retire('a change to the built-in functions while a part of Node loaded');
      }
      isLooking = false;
      return isSet;
    },
  };
  // An index that the array does not have yet is looked up in its prototype.
  Object.setPrototypeOf(loadedByNode, new Proxy(Array.prototype, handlerOf(traps)));
}
