// A native addon cannot be unloaded. One that is written for Node-API, or is context-aware, is made to be initialized
// more than once in a process, as each worker thread does, so every file gets new exports from it. An addon of the older
// kind keeps its JavaScript objects in static variables, and costs the process.
import { attempt } from '../../common/errors.js';
import { readBytes } from '../../loader/files.js';
import { stampOf } from '../registry/stamps.js';
import { observeCalls } from './calls.js';
import { withCulprit } from './culprit.js';
import type { Restorer } from './hidden-state.js';

/** The names under which such an addon offers its initializer to Node. */
const INITIALIZERS = ['napi_register_module_v', 'node_register_module_v', 'napi_module_register'];

function canLoadAgain(path: string): boolean {
  const bytes = attempt(() => readBytes(path));
  return INITIALIZERS.some((name) => bytes?.includes(name));
}

export class Addons {
  /** By path, the version of the file that is in memory. */
  readonly #loaded = new Map<string, string>();
  readonly #unchecked: string[] = [];

  /** An addon that loads while `isLasting` holds is tsr's own, and no file's. */
  constructor(isLasting: () => boolean, onLoad: () => void) {
    observeCalls(process, 'dlopen', (_, args) => {
      if (isLasting()) return;
      const path = String(args[1]);
      onLoad();
      if (this.#loaded.has(path)) return;
      this.#loaded.set(path, stampOf(path).version);
      this.#unchecked.push(path);
    });
  }

  get areLoaded(): boolean {
    return this.#loaded.size > 0;
  }

  readonly check: Restorer = () => {
    const once = this.#unchecked.splice(0).find((path) => !canLoadAgain(path));
    return once ? withCulprit('a native addon that can be loaded only once', once) : this.changed();
  };

  /** The system would give a later file the addon that is in memory, and not the one that has been built since. */
  changed(): string | undefined {
    const [path] = [...this.#loaded].find(([path, version]) => stampOf(path).version !== version) ?? [];
    return path && withCulprit('a native addon that has changed', path);
  }
}
