// A script's top-level `let`, `const` and `class` stay in the global scope, where nothing can list or remove them. Most
// scripts that run there are a module's code wrapped in one function, as jiti makes them, and those declare nothing.
import { handlerOf, interceptCalls } from './calls.js';
import { withCulprit } from './culprit.js';
import type { Restorer } from './hidden-state.js';

const { apply, construct } = Reflect;
const { toString: textOf } = Function.prototype;

/** What may stand around a function that is a script's only expression. */
const WRAPPING = /^(?:['"]use strict['"]|\/\/.*|[\s();])*$/;

function isOneFunction(source: unknown, result: unknown): boolean {
  if (typeof source !== 'string' || typeof result !== 'function') return false;
  const text: string = apply(textOf, result, []);
  const start = source.indexOf(text);
  return start >= 0 && WRAPPING.test(source.slice(0, start) + source.slice(start + text.length));
}

const MAY_DECLARE = /\b(?:let|const|class)\b/;

export function watchGlobalScripts(vm: typeof import('node:vm')): Restorer {
  const sources = new WeakMap<object, unknown>();
  /** The source that `vm.runInThisContext` was given. It makes its script out of sight. */
  let running: unknown;
  let cause: string | undefined;
  const { prototype } = vm.Script;
  const noted = (script: unknown, source: unknown) => sources.set(script as object, source) && script;
  vm.Script = new Proxy(
    vm.Script,
    handlerOf({
      construct: (Script: () => void, args: unknown[], subclass: () => void) =>
        noted(construct(Script, args, subclass), args[0]),
    }),
  );
  prototype.constructor = vm.Script;
  interceptCalls(vm, 'createScript', (original, self, args) => noted(apply(original, self, args), args[0]));
  interceptCalls(vm, 'runInThisContext', (original, self, args) => {
    running = args[0];
    return apply(original, self, args);
  });
  interceptCalls(prototype, 'runInThisContext', (original, self, args) => {
    const source = sources.get(self as object) ?? running;
    running = undefined;
    let result: unknown;
    try {
      result = apply(original, self, args);
      return result;
    } finally {
      const isHarmless = typeof source === 'string' && (isOneFunction(source, result) || !MAY_DECLARE.test(source));
      if (!isHarmless) cause ??= withCulprit('a script of node:vm that may have declared global variables');
    }
  });
  return () => cause;
}
