// `vi.stubGlobal` and `vi.stubEnv`, with what undoes them.
import type { Values } from './tasks.js';

/** `env` is `import.meta.env`. */
export function stubCommands(env: Values) {
  const globals = new Map<PropertyKey, PropertyDescriptor | undefined>();
  const variables = new Map<string, unknown>();
  const setVariable = (name: string, value: unknown): void => {
    if (value === undefined) delete process.env[name];
    else env[name] = typeof env[name] === 'boolean' ? value : String(value);
  };
  return {
    stubGlobal(name: PropertyKey, value: unknown): void {
      if (!globals.has(name)) globals.set(name, Object.getOwnPropertyDescriptor(globalThis, name));
      Object.defineProperty(globalThis, name, { value, writable: true, configurable: true, enumerable: true });
    },
    unstubAllGlobals(): void {
      for (const [name, original] of globals) {
        if (original) Object.defineProperty(globalThis, name, original);
        else Reflect.deleteProperty(globalThis, name);
      }
      globals.clear();
    },
    stubEnv(name: string, value: unknown): void {
      if (!variables.has(name)) variables.set(name, env[name]);
      setVariable(name, value);
    },
    unstubAllEnvs(): void {
      for (const [name, original] of variables) setVariable(name, original);
      variables.clear();
    },
  };
}
