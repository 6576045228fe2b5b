// The properties of one object as they were when the process was clean, and how to put them back.
// This runs while a test's patches to the built-ins are still in place, so it calls only what it took at the start.
const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, isExtensible } = Reflect;
const { ownKeys, setPrototypeOf } = Reflect;
const { is } = Object;

export type PropertyName = string | symbol;

export interface ObjectRecord {
  readonly object: object;
  /** How a user would name the object, such as `Array.prototype`. */
  readonly label: string;
  readonly prototype: object | null;
  readonly extensible: boolean;
  /** Tells the properties that Node itself changes, which are neither compared nor restored. */
  readonly ignores: ((key: PropertyName) => boolean) | undefined;
  /** In the object's present order, which makes the usual comparison a single pass. */
  keys: PropertyName[];
  /** One for each key; none for a key that is ignored. */
  descriptors: (PropertyDescriptor | undefined)[];
  /** A property has been defined, and not merely assigned, since the last comparison. */
  wasDefinedOn: boolean;
}

/** A descriptor that inherits nothing, in case a test has put `get` or `value` on `Object.prototype`. */
export function descriptorOf(object: object, key: PropertyName): PropertyDescriptor | undefined {
  const descriptor = getOwnPropertyDescriptor(object, key);
  if (descriptor) setPrototypeOf(descriptor, null);
  return descriptor;
}

function readProperties(object: object, ignores: ObjectRecord['ignores']): Pick<ObjectRecord, 'keys' | 'descriptors'> {
  const keys = ownKeys(object);
  const descriptors: ObjectRecord['descriptors'] = [];
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index] as PropertyName;
    descriptors[index] = ignores?.(key) ? undefined : getOwnPropertyDescriptor(object, key);
  }
  return { keys, descriptors };
}

export function recordObject(object: object, label: string, ignores?: ObjectRecord['ignores']): ObjectRecord {
  const { keys, descriptors } = readProperties(object, ignores);
  const prototype = getPrototypeOf(object);
  return {
    object,
    label,
    prototype,
    extensible: isExtensible(object),
    ignores,
    keys,
    descriptors,
    wasDefinedOn: false,
  };
}

/** Takes the present state of one property as its clean state. */
export function acceptProperty(record: ObjectRecord, key: PropertyName): void {
  record.descriptors[record.keys.indexOf(key)] = getOwnPropertyDescriptor(record.object, key);
}

const isSame = (clean: PropertyDescriptor, now: PropertyDescriptor | undefined): boolean =>
  now !== undefined &&
  is(clean.value, now.value) &&
  clean.writable === now.writable &&
  clean.enumerable === now.enumerable &&
  clean.configurable === now.configurable &&
  clean.get === now.get &&
  clean.set === now.set;

/** An assignment can change only a value, and reading one is several times as fast as reading its descriptor. */
function hasValue(object: object, key: PropertyName, value: unknown): boolean {
  try {
    return (object as Record<PropertyName, unknown>)[key] === value;
  } catch {
    return false;
  }
}

export function isUnchanged(record: ObjectRecord): boolean {
  const { object, prototype, extensible, keys, descriptors, wasDefinedOn } = record;
  record.wasDefinedOn = false;
  if (getPrototypeOf(object) !== prototype || isExtensible(object) !== extensible) return false;
  const present = ownKeys(object);
  if (present.length !== keys.length) return false;
  const last = keys.length - 1;
  for (let index = 0; index <= last; index++) {
    const key = keys[index] as PropertyName;
    const clean = descriptors[index];
    if (present[index] !== key) return false;
    if (!clean || !(clean.configurable || clean.writable)) continue;
    // A property that was deleted and assigned again has other attributes, and shows in the order unless it is the last.
    if (!wasDefinedOn && index < last && !clean.get && hasValue(object, key, clean.value)) continue;
    if (!isSame(clean, getOwnPropertyDescriptor(object, key))) return false;
  }
  return true;
}

function has(keys: PropertyName[], key: PropertyName): boolean {
  for (let index = 0; index < keys.length; index++) if (keys[index] === key) return true;
  return false;
}

const nameOf = ({ label }: ObjectRecord, key: PropertyName): string =>
  typeof key === 'symbol' ? `${label}[${key.description}]` : `${label}.${key}`;

/** Puts the object back as it was. Returns what stood in the way, if anything did. */
export function restoreObject(record: ObjectRecord): string | undefined {
  const { object, label, ignores, keys, descriptors } = record;
  if (isExtensible(object) !== record.extensible) return `a frozen or sealed ${label}`;
  if (!setPrototypeOf(object, record.prototype)) return `a new prototype of ${label}`;
  const present = ownKeys(object);
  for (let index = 0; index < present.length; index++) {
    const key = present[index] as PropertyName;
    if (keys[index] === key || has(keys, key) || ignores?.(key)) continue;
    if (!deleteProperty(object, key)) return `a permanent ${nameOf(record, key)}`;
  }
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index] as PropertyName;
    const clean = descriptors[index];
    if (!clean || isSame(clean, getOwnPropertyDescriptor(object, key))) continue;
    setPrototypeOf(clean, null);
    if (!defineProperty(object, key, clean)) return `a permanent ${nameOf(record, key)}`;
  }
  const restored = readProperties(object, ignores);
  record.keys = restored.keys;
  record.descriptors = restored.descriptors;
  return undefined;
}
