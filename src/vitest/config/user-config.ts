// A configuration as the user wrote it: nothing in it has been checked.
import { isMapping, type Mapping } from '../../common/objects.js';

export type UserConfig = Mapping;

/** The value at a dotted path. */
export const valueAt = (config: unknown, path: string): unknown =>
  path.split('.').reduce((value, key) => (isMapping(value) ? value[key] : undefined), config);

export function mappingAt(config: unknown, path: string): Mapping {
  const value = valueAt(config, path);
  return isMapping(value) ? value : {};
}

/** Most lists may be written as their one item. */
export const listAt = (config: unknown, path: string): unknown[] => [valueAt(config, path) ?? []].flat();

export const textsAt = (config: unknown, path: string): string[] => listAt(config, path).map(String);

export function textAt(config: unknown, path: string): string | undefined {
  const value = valueAt(config, path);
  return typeof value === 'string' ? value : undefined;
}

/** Aliases are an object, or a list of `{ find, replacement }`. */
export const aliasList = (aliases: unknown): Mapping[] =>
  Array.isArray(aliases)
    ? aliases.filter(isMapping)
    : Object.entries(aliases ?? {}).map(([find, replacement]) => ({ find, replacement }));

const isPlain = (value: unknown): value is Mapping => Object.prototype.toString.call(value) === '[object Object]';

function merged(base: unknown, over: unknown, path: string): unknown {
  if (over === undefined || over === null || base === undefined || base === null) return over ?? base;
  // The first alias that matches is applied, so those that are laid over go first.
  if (/^\.(?:resolve\.)?alias$/.test(path) && (Array.isArray(base) || Array.isArray(over)))
    return [...aliasList(over), ...aliasList(base)];
  if (Array.isArray(base) || Array.isArray(over)) return [base, over].flat();
  if (!isPlain(base) || !isPlain(over)) return over;
  const keys = Object.keys({ ...base, ...over });
  return Object.fromEntries(keys.map((key) => [key, merged(base[key], over[key], `${path}.${key}`)]));
}

/** Vite's `mergeConfig`: objects are merged at any depth, and lists are joined. */
export function mergeConfig(base: unknown, over: unknown): UserConfig {
  if (typeof base === 'function' || typeof over === 'function')
    throw new TypeError('mergeConfig takes objects. Call a configuration that is a function first.');
  return merged(base, over, '') as UserConfig;
}
