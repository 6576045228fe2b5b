// What code with `experimentalDecorators` calls as it runs. The behaviour is that of the helpers of `tsc`.
import { isObject } from '../../common/objects.js';

type Decorator = ((target: unknown, key?: PropertyKey, detail?: unknown) => unknown) | undefined;

/** What reflect-metadata adds to `Reflect`, which a test may load at any time. */
const reflection = (): { decorate?(...args: unknown[]): unknown; metadata?(key: string, value: unknown): Decorator } =>
  globalThis.Reflect as object;

/** Decorates a class, or with a `key` one of its members. `given` is null for a method and undefined for a field. */
export function decorate(decorators: Decorator[], target: object, key?: PropertyKey, given?: null): unknown {
  const descriptor = key !== undefined && given === null ? Object.getOwnPropertyDescriptor(target, key) : undefined;
  let result: unknown = key === undefined ? target : descriptor;
  const library = reflection();
  if (typeof library.decorate === 'function') result = library.decorate(decorators, target, key, descriptor);
  else {
    for (const each of decorators.toReversed())
      result = (key === undefined ? each?.(result) : each?.(target, key, result)) || result;
  }
  if (key !== undefined && result) Object.defineProperty(target, key, result);
  return result;
}

export const decorateParam =
  (index: number, decorator: NonNullable<Decorator>): Decorator =>
  (target, key) =>
    void decorator(target, key, index);

/**
 * A type from another file arrives as whatever value has its name. `tsc` gives a class as it is, an enum as `String`
 * or `Number`, and any other type as `Object`.
 */
function serialized(type: unknown): unknown {
  if (type === undefined || typeof type === 'function') return type;
  const members = isObject(type) ? Object.entries(type) : [];
  // A numeric enum also maps each number back to its name.
  const isReverse = ([key, name]: [string, unknown]) =>
    typeof name === 'string' && Reflect.get(Object(type), name) === Number(key);
  const kinds = new Set(members.filter((member) => !isReverse(member)).map(([, value]) => typeof value));
  if (kinds.size !== 1) return globalThis.Object;
  return kinds.has('string') ? globalThis.String : kinds.has('number') ? globalThis.Number : globalThis.Object;
}

export function decorateMetadata(key: string, value: unknown): Decorator {
  const library = reflection();
  if (typeof library.metadata !== 'function') return undefined;
  return library.metadata(key, key === 'design:paramtypes' ? (value as unknown[]).map(serialized) : serialized(value));
}
