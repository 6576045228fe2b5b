// CommonJS goes through Node's own loader, so `require.cache`, `require.extensions` and patches of `Module` work as
// ever. The registry sits below all of them: it keeps code and resolutions, and empties the caches between files.
import fs = require('node:fs');

import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import type { CommonJSModule } from '../../loader/commonjs-loader.js';
import { realpathSync, startFolder } from '../../loader/files.js';
import { intercept } from '../../loader/intercept.js';
import { state } from '../../loader/state.js';
import type { Wrapper } from './compiled.js';
import { Module, type ModuleCache } from './node.js';
import type { Resolutions } from './resolutions.js';

export interface CommonJSHost {
  /** Called before a built-in module is handed out. */
  beforeBuiltin(id: string): void;
  /** Runs the first load of one of tsr's own dependencies. */
  loadOwn(request: string, load: () => unknown): unknown;
  /** Evaluates a file of the user's. */
  compile(module: CommonJSModule, source: string, filename: string, format: string | undefined): unknown;
}

const { _findPath: findPath, _load: load, _resolveLookupPaths: lookupPaths } = Module;
const { apply } = Reflect;

function makeRequire(module: CommonJSModule, hasHooks: () => boolean): unknown {
  function require(id: string) {
    return module.require(id);
  }
  function resolve(request: string, options?: { paths?: string[] }) {
    // Whether `require.resolve` runs loader hooks depends on the version of Node.
    if (hasHooks()) return createRequire(module.filename).resolve(request, options);
    return Module._resolveFilename(request, module, false, options);
  }
  resolve.paths = (request: string) => Module._resolveLookupPaths(request, module);
  const { mainModule: main } = process;
  return Object.assign(require, { resolve, main, extensions: Module._extensions, cache: Module._cache });
}

export function runWrapper(
  wrapper: Wrapper,
  module: CommonJSModule,
  filename: string,
  hasHooks: () => boolean,
): unknown {
  return apply(wrapper, module.exports, [
    module.exports,
    makeRequire(module, hasHooks),
    module,
    filename,
    dirname(filename),
  ]);
}

/** Whether a test has changed how Node searches. */
const isSearchPatched = (): boolean =>
  Module._findPath !== findPath || Module._resolveLookupPaths !== lookupPaths || fs.realpathSync !== realpathSync;

const pathOf = (filename: string): string | undefined => (isAbsolute(filename) ? filename : undefined);

export function keepResolutions(resolutions: Resolutions): void {
  intercept(
    '_resolveFilename',
    'kept resolutions',
    (next) =>
      function (request, parent, isMain, options) {
        const run = () => next.call(this, request, parent, isMain, options);
        if (typeof request !== 'string' || isBuiltin(request)) return run();
        const search = { request, from: parent?.path ?? startFolder, run, pathOf };
        if (!parent?.filename || isSearchPatched() || options) return resolutions.search(search).answer;
        const importer = `${state.stagesKey}${parent.filename}\0${parent.paths}\0${Object.keys(Module._extensions)}`;
        resolutions.nextRound();
        return resolutions.find(importer, request) ?? resolutions.keep(importer, request, search);
      },
  );
}

export class CommonJSRegistry {
  /** tsr's own modules last as long as the process, in a cache that no test sees. */
  readonly #own: ModuleCache = Object.assign(Object.create(null), Module._cache);
  readonly #ownRequests = new Set<string>();
  readonly #requests = new Map<CommonJSModule, Set<string>>();

  constructor(host: CommonJSHost) {
    const registry = this;
    intercept(
      '_load',
      'warm registry',
      (next) =>
        function (request, parent, ...rest) {
          const isFile = !isBuiltin(request);
          if (!isFile) host.beforeBuiltin(request);
          else if (parent && registry.#isOwn(parent)) return registry.#loadOwn(request, parent, host);
          const exports = next.call(this, request, parent, ...rest);
          // Node remembers nothing of a request that fails, and some would fail again when `clear` repeats them.
          if (isFile && parent)
            registry.#requests.set(parent, (registry.#requests.get(parent) ?? new Set()).add(request));
          return exports;
        },
    );
    intercept(
      '_compile',
      'warm registry',
      (next) =>
        function (source, filename, format) {
          if (registry.#isOwn(this)) return next.call(this, source, filename, format);
          return host.compile(this, source, filename, format);
        },
    );
  }

  #isOwn(module: CommonJSModule): boolean {
    return this.#own[module.filename] === module;
  }

  #loadOwn(request: string, parent: CommonJSModule, host: CommonJSHost): unknown {
    const run = () => {
      const cache = Module._cache;
      Module._cache = this.#own;
      try {
        return load.call(Module, request, parent, false);
      } finally {
        Module._cache = cache;
      }
    };
    if (Module._cache === this.#own || this.#ownRequests.has(request)) return run();
    this.#ownRequests.add(request);
    return host.loadOwn(request, run);
  }

  clear(): void {
    for (const cache of [Module._cache, Module._pathCache]) for (const key in cache) delete cache[key];
    Reflect.deleteProperty(process, 'mainModule');
    // Node's private `relativeResolveCache` drops an entry only when the request is repeated and its module is no longer
    // in `require.cache`. So each request is repeated, with a built-in module as the answer, which loads nothing.
    const resolve = Module._resolveFilename;
    Module._resolveFilename = () => 'path';
    for (const [parent, requests] of this.#requests) {
      for (const request of requests) load.call(Module, request, parent, false);
    }
    this.#requests.clear();
    Module._resolveFilename = resolve;
  }
}
