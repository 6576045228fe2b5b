// Widely used packages that keep state on shared objects in ways of their own.

const UNDICI_FILE = /[\\/]node_modules[\\/]undici[\\/]lib[\\/]global\.js$/;

/**
 * Loads `fetch`, so that its globals, which cannot be deleted, are part of the clean state. The function it returns
 * is told of each file, and makes way for the `undici` package, which installs its dispatcher only where there is none.
 */
export function recordDispatchers(): (path: string) => void {
  Reflect.get(globalThis, 'Response');
  const keys = Object.getOwnPropertySymbols(globalThis).filter((key) => key.description?.startsWith('undici.'));
  const clean = keys.map((key) => Reflect.get(globalThis, key));
  return (path) => {
    if (!UNDICI_FILE.test(path)) return;
    for (const key of keys) if (clean.includes(Reflect.get(globalThis, key))) Reflect.set(globalThis, key, undefined);
  };
}
