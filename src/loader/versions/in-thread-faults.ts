// Works around the ways in which the mere presence of a `module.registerHooks` hook changes how Node loads CommonJS.
import type { LoadHookSync, ResolveHookSync } from 'node:module';

import NodeModule = require('node:module');

import { attempt, codeOf } from '../../common/errors.js';
import { readFileSync } from '../files.js';
import { once } from '../state.js';
import { isCalledFrom } from './caller.js';
import { registerOwnHooks } from './direct.js';

/** Node runs these hooks for `require` too, which is served by patches that work on every version. */
export const isRequire = ({ conditions }: { conditions: Iterable<string> }): boolean =>
  !(Array.isArray(conditions) ? conditions : [...conditions]).includes('import');

/**
 * When CommonJS is imported, Node reads the modules that it re-exports, to find their names. With a `resolve` hook, it
 * takes `node:test` and other modules that need their prefix for files, and crashes. It skips one that fails to resolve.
 */
export const resolveForRequire: ResolveHookSync = (specifier, context, next) => {
  const needsPrefix = specifier.startsWith('node:') && !NodeModule.isBuiltin(specifier.slice('node:'.length));
  if (needsPrefix && isCalledFrom(/cjsPreparseModuleExports/, resolveForRequire)) {
    throw new Error(`${specifier} has no source to read`);
  }
  return next(specifier, context);
};

/** Node's internal format for CommonJS that goes through the real CommonJS loader. */
const BY_COMMONJS_LOADER = 'commonjs-sync';
const PROBE_URL = 'tsr:probe';

/**
 * Up to Node 22.22.0 and 24.11.0, while there is a `load` hook, imported CommonJS gets a `require` without `cache` or
 * `extensions`. The hooks of `module.register` give it no source, which those releases refuse (nodejs/node#59666).
 */
const loadMendingCommonJS =
  (load: LoadHookSync): LoadHookSync =>
  (url, context, next) =>
    load(url, context, (nextURL, nextContext) => {
      if (!nextURL.startsWith('file:')) return next(nextURL, nextContext);
      const fromDisk = () => readFileSync(new URL(nextURL), 'utf8');
      try {
        const loaded = next(nextURL, nextContext);
        if (loaded.format !== 'commonjs') return loaded;
        return { ...loaded, format: BY_COMMONJS_LOADER, source: loaded.source ?? fromDisk() };
      } catch (error) {
        if (
          codeOf(error) !== 'ERR_INVALID_RETURN_PROPERTY_VALUE' ||
          !/"source".*\b(?:null|undefined)\b/.test(String(error))
        )
          throw error;
        return { format: BY_COMMONJS_LOADER, source: fromDisk(), shortCircuit: true };
      }
    });

/** Registers `load` for imports only. The first of them shows whether this Node has the fault above. */
export function registerLoadHook(load: LoadHookSync): void {
  const sourceless = registerOwnHooks({
    load: (url, context, next) =>
      url === PROBE_URL ? { format: 'commonjs', source: null as never, shortCircuit: true } : next(url, context),
  });
  let chosen: LoadHookSync | undefined;
  registerOwnHooks({
    load(url, context, next) {
      if (isRequire(context)) return next(url, context);
      if (!chosen) {
        const takesNoSource = once('CommonJS without source', () => attempt(() => next(PROBE_URL)) !== undefined);
        chosen = takesNoSource ? load : loadMendingCommonJS(load);
        sourceless.deregister();
      }
      return chosen(url, context, next);
    },
  });
}
