// Callbacks that V8 itself schedules, and that no handle leads to: those of a `FinalizationRegistry`, and the promise of
// `Atomics.waitAsync`. They could run during a later file, and close a descriptor that is that file's by then. A process
// that has ended runs no more of them.
import { interceptCalls } from './calls.js';
import type { Restorer } from './hidden-state.js';

const { apply } = Reflect;
const [OriginalPromise, Weak] = [Promise, WeakRef];
const { prototype } = FinalizationRegistry;
const { unregister } = prototype;

/** The function that it returns unregisters all that has been registered. */
function watchFinalizers(): () => void {
  // The caller's token may be collected while its callback is pending, so it is swapped for one that stays.
  const byToken = new WeakMap<object, object>();
  let tokens = new WeakMap<object, Set<object>>();
  const registries: WeakRef<object>[] = [];
  const forNoToken = {};
  interceptCalls(prototype, 'register', (original, self, [target, held, given = forNoToken]) => {
    const token = byToken.get(given as object) ?? {};
    byToken.set(given as object, token);
    apply(original, self, [target, held, token]);
    const registry = self as object;
    if (!tokens.has(registry)) registries.push(new Weak(registry));
    tokens.set(registry, (tokens.get(registry) ?? new Set<object>()).add(token));
  });
  interceptCalls(prototype, 'unregister', (original, self, [given]) =>
    apply(original, self, [byToken.get(given as object) ?? given]),
  );
  return () => {
    for (const registry of registries.flatMap((reference) => reference.deref() ?? []))
      for (const token of tokens.get(registry) ?? []) apply(unregister, registry, [token]);
    registries.length = 0;
    tokens = new WeakMap();
  };
}

/** The restorer silences all that have been set up so far. */
export function watchLateCallbacks(): Restorer {
  const unregisterAll = watchFinalizers();
  let file = { hasEnded: false };
  interceptCalls(Atomics, 'waitAsync', (original, self, args) => {
    const wait = apply(original, self, args) as { async: boolean; value: Promise<unknown> };
    const [owner, outcome] = [file, wait.value];
    if (wait.async)
      wait.value = new OriginalPromise((resolve) => outcome.then((value) => owner.hasEnded || resolve(value)));
    return wait;
  });
  return () => {
    file.hasEnded = true;
    file = { hasEnded: false };
    unregisterAll();
    return undefined;
  };
}
