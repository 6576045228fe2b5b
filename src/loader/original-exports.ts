// The exports of a module mock, and how it keeps those of the original that it does not name.
import { createRequire } from 'node:module';
import { types } from 'node:util';
import { messageOf } from '../common/errors.js';
import { isObject } from '../common/objects.js';
import { pathOfUrl } from '../common/paths.js';

export interface ModuleMock {
  namedExports: object;
  hasDefault: boolean;
  defaultExport: unknown;
  cache: boolean;
  /** What `require` gives, where that is not to be made from the others. */
  whole?: unknown;
}

function loadOriginal(url: string, parentURL: string): unknown {
  try {
    return createRequire(parentURL)(pathOfUrl(url) ?? url);
  } catch (cause) {
    const advice = 'If `require` cannot load it, import it first and spread it into `exports`.';
    throw new Error(`Cannot keep the exports of ${url}: ${messageOf(cause)}\n${advice}`, { cause });
  }
}

/** Call it before the mock is active. The original is loaded now, and is not changed. */
export function withOriginalExports(mock: ModuleMock, url: string, parentURL: string): ModuleMock {
  const original = loadOriginal(url, parentURL);
  const members: Record<string, unknown> = Object(original);
  const isModule = types.isModuleNamespaceObject(original) || members.__esModule === true;
  const given = Object.getOwnPropertyDescriptors(mock.namedExports);
  const names = Object.keys(members).filter((name) => !isModule || (name !== 'default' && name !== '__esModule'));
  // Getters, as reading some exports of Node's modules loads more of them, or warns.
  const kept = names.map((name) => [name, { get: () => members[name], enumerable: true, configurable: true }]);
  const namedExports = Object.defineProperties({}, { ...Object.fromEntries(kept), ...given });
  if (mock.hasDefault) return isModule || isObject(mock.defaultExport) ? { ...mock, namedExports } : mock;
  if (isModule) return { ...mock, namedExports, hasDefault: 'default' in members, defaultExport: members.default };
  // What CommonJS exports may be a function or an instance, which a plain object cannot stand for.
  const get = (target: object, key: PropertyKey): unknown =>
    Reflect.get(Object.hasOwn(given, key) ? namedExports : target, key);
  const whole =
    typeof original === 'function'
      ? new Proxy(original, { get })
      : Object.create(members, Object.getOwnPropertyDescriptors(namedExports));
  return { ...mock, namedExports, whole };
}
