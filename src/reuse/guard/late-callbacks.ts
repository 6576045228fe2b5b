// Callbacks that V8 itself schedules, and that no handle leads to: those of a `FinalizationRegistry`, and the promise of
// `Atomics.waitAsync`. They could run during a later file, and close a descriptor that is that file's by then. A process
// that has ended runs no more of them.
import { handlerOf, interceptCalls } from './calls.js';
import type { Restorer } from './hidden-state.js';

const { apply, construct } = Reflect;
const OriginalPromise = Promise;

/** The restorer silences all that have been set up so far, except those from the times when `isLasting` held. */
export function watchLateCallbacks(isLasting: () => boolean): Restorer {
  let file = { hasEnded: false };
  function untilFileEnds(callback: (value: unknown) => void): (value: unknown) => void {
    const owner = file;
    return isLasting() ? callback : (value) => owner.hasEnded || callback(value);
  }
  const traps = {
    construct: (Registry: () => void, args: unknown[], subclass: () => void) =>
      construct(Registry, typeof args[0] === 'function' ? [untilFileEnds(args[0] as () => void)] : args, subclass),
  };
  globalThis.FinalizationRegistry = new Proxy(FinalizationRegistry, handlerOf(traps));
  FinalizationRegistry.prototype.constructor = FinalizationRegistry;
  interceptCalls(Atomics, 'waitAsync', (original, self, args) => {
    const wait = apply(original, self, args) as { async: boolean; value: Promise<unknown> };
    if (wait.async) wait.value = new OriginalPromise((resolve) => wait.value.then(untilFileEnds(resolve)));
    return wait;
  });
  return () => {
    file.hasEnded = true;
    file = { hasEnded: false };
    return undefined;
  };
}
