// The global functions, and those of the built-in modules, that a test has replaced for the moment.
import { descriptorOf, type ObjectRecord, type PropertyName } from './object-records.js';

const { defineProperty, getOwnPropertyDescriptor } = Reflect;

export interface ModuleRecord {
  /** The name of a built-in module, or `globalThis`. */
  id: string;
  record: ObjectRecord;
}

export interface Patch {
  id: string;
  object: object;
  key: PropertyName;
  clean: PropertyDescriptor;
  patch: PropertyDescriptor;
}

export function patchesIn(modules: readonly ModuleRecord[]): Patch[] {
  const patches: Patch[] = [];
  for (const { id, record } of modules) {
    const { object, keys, descriptors } = record;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index] as PropertyName;
      const clean = descriptors[index];
      if (typeof clean?.value !== 'function' || getOwnPropertyDescriptor(object, key)?.value === clean.value) continue;
      const patch = descriptorOf(object, key);
      if (patch) patches.push({ id, object, key, clean, patch });
    }
  }
  return patches;
}

/**
 * Runs `action` while each of those functions is the original. The exception is `process.emitWarning`, which tests replace
 * in order to load a module quietly.
 */
export function withOriginalFunctions<Result>(modules: readonly ModuleRecord[], action: () => Result): Result {
  const patches = patchesIn(modules).filter(({ key }) => key !== 'emitWarning');
  for (const { object, key, clean } of patches) defineProperty(object, key, clean);
  try {
    return action();
  } finally {
    for (const { object, key, patch } of patches) defineProperty(object, key, patch);
  }
}
