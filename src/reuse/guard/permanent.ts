// Properties that a file defines for good on a shared object, as many packages do under `Symbol.for(…)` on `globalThis`.
//
// Such a property is defined as configurable, so that the guard can delete it, and is disguised as permanent: its
// descriptor says so, and a later definition or `Reflect.deleteProperty` fails just when it would in a fresh process.
// Only the `delete` operator cannot be intercepted. A property that the project's code may delete is therefore made
// permanent after all, which costs the process.
import { interceptCalls, observeCalls } from './calls.js';
import type { CleanObjects } from './clean-objects.js';
import type { Retire } from './culprit.js';
import { descriptorOf, type PropertyName } from './object-records.js';

const { apply, defineProperty, isExtensible, ownKeys, setPrototypeOf } = Reflect;
const { create, defineProperty: defineOrThrow } = Object;

/** The last name in `delete a.b.name`, `delete (a as T).name` or `delete a['name']`. */
const DELETED_NAME = /\bdelete[\s(][^;,\n]*?(?:\.|\[['"`])([\w$]+)(?:['"`]\])?\)?\s*(?:[;,)}\n]|$)/g;

export class PermanentProperties {
  /** By shared object, the names of its disguised properties. */
  readonly #disguised = new Map<unknown, Set<PropertyName>>();
  readonly #deletedNames = new Set<PropertyName>();

  constructor(
    private readonly shared: CleanObjects,
    private readonly retire: Retire,
  ) {
    const isShared = (target: unknown): target is object => shared.recordOf(target) !== undefined;
    interceptCalls(Object, 'defineProperty', (original, self, args) =>
      isShared(args[0]) ? this.#define(args[0], args[1], args[2]) : apply(original, self, args),
    );
    interceptCalls(Object, 'defineProperties', (original, self, args) => {
      const target = args[0];
      if (!isShared(target)) return apply(original, self, args);
      // This reports bad descriptors before anything is defined.
      apply(original, self, [create(null), args[1]]);
      const all = Object(args[1]);
      for (const key of ownKeys(all)) if (descriptorOf(all, key)?.enumerable) this.#define(target, key, all[key]);
      return target;
    });
    interceptCalls(Reflect, 'defineProperty', (original, self, args) => {
      if (!isShared(args[0])) return apply(original, self, args);
      apply(original, self, [create(null), args[1], args[2]]);
      try {
        return Boolean(this.#define(args[0], args[1], args[2]));
      } catch {
        return false;
      }
    });
    interceptCalls(Reflect, 'deleteProperty', (original, self, args) =>
      this.#isDisguised(args[0], args[1]) ? false : apply(original, self, args),
    );
    for (const owner of [Object, Reflect]) {
      interceptCalls(owner, 'getOwnPropertyDescriptor', (original, self, args) => {
        const descriptor = apply(original, self, args) as PropertyDescriptor | undefined;
        if (descriptor && this.#isDisguised(args[0], args[1])) descriptor.configurable = false;
        return descriptor;
      });
    }
    interceptCalls(Object, 'getOwnPropertyDescriptors', (original, self, args) => {
      const all = apply(original, self, args) as Record<PropertyName, PropertyDescriptor | undefined>;
      if (!isShared(args[0])) return all;
      for (const key of this.#disguised.get(args[0]) ?? []) if (all[key]) all[key].configurable = false;
      return all;
    });
    for (const method of ['freeze', 'seal', 'preventExtensions']) {
      observeCalls(Object, method, (_, args) => {
        if (isShared(args[0]) && isExtensible(args[0])) retire(`a frozen or sealed ${shared.recordOf(args[0])?.label}`);
      });
    }
  }

  /** Takes the text of a module of the project before it runs. */
  beforeModule(code: string): void {
    if (!code.includes('delete')) return;
    for (const [, name = ''] of code.matchAll(DELETED_NAME)) {
      this.#deletedNames.add(name);
      for (const [object, keys] of this.#disguised) if (keys.has(name)) this.#makePermanent(object as object, name);
    }
  }

  /** Call it once the shared objects have been restored. */
  forget(): void {
    this.#disguised.clear();
    this.#deletedNames.clear();
  }

  #isDisguised(object: unknown, key: unknown): boolean {
    // Most objects are not shared, and a test that spies on `Map` must not see a call for those.
    if (!this.shared.recordOf(object)) return false;
    return this.#disguised.get(object)?.has(key as PropertyName) ?? false;
  }

  #define(object: object, given: unknown, descriptor: unknown): object {
    const key = typeof given === 'symbol' ? given : `${given}`;
    const record = this.shared.recordOf(object);
    if (record) record.wasDefinedOn = true;
    const present = descriptorOf(object, key);
    if (present ? !present.configurable : !isExtensible(object)) return defineOrThrow(object, key, descriptor as never);
    // The outcome is worked out on a copy of the property, since a descriptor may leave out any field.
    const copy = create(null);
    if (present && this.#isDisguised(object, key)) present.configurable = false;
    if (present) defineProperty(copy, key, present);
    const wanted = descriptorOf(defineOrThrow(copy, key, descriptor as never), key) as PropertyDescriptor;
    if (wanted.configurable) return defineOrThrow(object, key, descriptor as never);
    wanted.configurable = true;
    defineOrThrow(object, key, wanted);
    this.#disguised.set(object, (this.#disguised.get(object) ?? new Set<PropertyName>()).add(key));
    if (this.#deletedNames.has(key)) this.#makePermanent(object, key);
    return object;
  }

  #makePermanent(object: object, key: PropertyName): void {
    const descriptor = { configurable: false };
    setPrototypeOf(descriptor, null);
    defineProperty(object, key, descriptor);
    this.retire(`a permanent ${this.shared.recordOf(object)?.label}.${String(key)} that the project tries to delete`);
  }
}
