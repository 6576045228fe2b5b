// Serves provided modules and mocks to `require` and `process.getBuiltinModule`.
import { isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { type CommonJSModule, Module } from './commonjs-loader.js';
import { intercept } from './intercept.js';
import { builtinURL } from './pipeline/resolve.js';
import { once, state } from './state.js';
import { virtualURL } from './virtual-modules.js';
import { withoutMocks } from './without-mocks.js';

function requiredURL(request: string, parent?: CommonJSModule | null): string {
  if (isBuiltin(request)) return builtinURL(request);
  try {
    return pathToFileURL(Module._resolveFilename(request, parent)).href;
  } catch {
    // Unless a mock stands for it, the real load reports it.
    return virtualURL(request, parent?.filename ? pathToFileURL(parent.filename).href : undefined);
  }
}

/** tsr's own code and what it loads keep the real modules, whatever a test mocks. */
const isOwn = (module?: NodeJS.Module | null): boolean =>
  !!module && (module.path === __dirname || isOwn(module.parent));

export function hookRequire(): void {
  intercept('_load', 'provided modules and mocks', (next) => {
    return function (request, parent, ...rest) {
      const provided = state.provided.get(request);
      if (provided) return provided();
      if (state.mocks.size > 0 ? isOwn(parent) : parent?.path === __dirname && !isBuiltin(request)) {
        return withoutMocks(() => next.call(this, request, parent, ...rest));
      }
      const mock = state.mocks.size > 0 && state.mocks.get(requiredURL(request, parent));
      return mock ? mock.required(parent?.filename) : next.call(this, request, parent, ...rest);
    };
  });
  once('getBuiltinModule', () => {
    const getBuiltin = process.getBuiltinModule;
    if (!getBuiltin) return;
    process.getBuiltinModule = function getBuiltinModule(id: string) {
      const provided = isBuiltin(id) && state.provided.get(id);
      return provided ? provided() : getBuiltin(id);
    } as typeof getBuiltin;
  });
}
