// Hooks for `import` through `module.registerHooks`, in Node 22.15 and later.
import type { LoadHookSync, ModuleHooks, ResolveFnOutput, ResolveHookSync } from 'node:module';
import { fileURLToPath } from 'node:url';
import { noteCompiledCode } from '../compiled-code.js';
import { providedURL } from '../facade.js';
import { isSourceURL } from '../files.js';
import {
  contextForSource,
  facadeAt,
  finishLoad,
  finishResolve,
  type LoadContext,
  moduleAt,
  rememberedBeforeNode,
} from '../import-rules.js';
import { MockedImports } from '../mocked-imports.js';
import { isHandledURL } from '../pipeline/load.js';
import { specifierAfterNode } from '../pipeline/resolve.js';
import { prefersCommonJS } from '../pipeline/rules.js';
import { once, state, usesPipeline } from '../state.js';
import { hasOnlyOwnHooks, isKnownReal, noteReal, registerOwnHooks } from './direct.js';
import { isRequire, registerLoadHook, resolveForRequire } from './in-thread-faults.js';

const load: LoadHookSync = (url, context, next) => {
  if (!isHandledURL(url)) return next(url, context);
  noteCompiledCode();
  // A query may be that of a module mock, whose hook can be the next.
  if (hasOnlyOwnHooks() && !url.includes('?') && Object.keys(context.importAttributes ?? {}).length === 0)
    return { ...moduleAt(url, { isRequired: false }), shortCircuit: true };
  return finishLoad(url, context, next(url, contextForSource(url, context)));
};

let notingHook: ModuleHooks | undefined;

/** The hook that was registered last runs first, so this one is registered anew for each file that needs it. */
function noteImportedURLs(): void {
  notingHook?.deregister();
  notingHook = registerOwnHooks({
    load: (url, context, next) => next(url, { ...context, importedURL: url } as LoadContext),
  });
}

const resolveByPipeline: ResolveHookSync = (specifier, context, next) => {
  const { parentURL } = context;
  let resolved: ResolveFnOutput;
  try {
    const request = rememberedBeforeNode(specifier, parentURL);
    const isFound = request !== specifier && hasOnlyOwnHooks() && isSourceURL(request) && isHandledURL(request);
    resolved = isFound && isKnownReal(request) ? { url: request, shortCircuit: true } : next(request, context);
    if (isFound && resolved.url === request) noteReal(request);
  } catch (error) {
    resolved = next(specifierAfterNode(specifier, parentURL, error), context);
  }
  // A `load` hook slows every module down, so it waits for the first file that needs it.
  if (!isHandledURL(resolved.url)) return resolved;
  once('load in thread', () => registerLoadHook(load));
  if (!hasOnlyOwnHooks() && prefersCommonJS(fileURLToPath(resolved.url))) noteImportedURLs();
  return resolved;
};

const resolve: ResolveHookSync = (specifier, context, next) => {
  if (isRequire(context)) return resolveForRequire(specifier, context, next);
  if (state.provided.has(specifier)) return facadeAt(providedURL(specifier));
  const resolved = usesPipeline() ? resolveByPipeline(specifier, context, next) : next(specifier, context);
  return finishResolve(resolved, context.parentURL);
};

export function hookImportsInThread(): void {
  once('resolve in thread', () => registerOwnHooks({ resolve }));
}

export function hookMocksInThread(): void {
  once('mocks in thread', () => {
    const imports = new MockedImports(() => state.mocks);
    registerOwnHooks({
      resolve(specifier, context, next) {
        if (isRequire(context)) return next(specifier, context);
        try {
          return imports.redirect(next(specifier, context));
        } catch (error) {
          return imports.redirectMissing(specifier, context.parentURL, error);
        }
      },
    });
    registerLoadHook((url, context, next) => {
      const mocked = imports.at(url, context);
      if (mocked?.checkedURL) next(mocked.checkedURL, context);
      return mocked?.loaded ?? next(url, context);
    });
  });
}
