// Everything that test files share and can reach: walks from the globals and from each built-in module, and records
// each object before a test can get hold of it.
import { EventEmitter } from 'node:events';
import {
  acceptProperty,
  descriptorOf,
  isUnchanged,
  type ObjectRecord,
  type PropertyName,
  recordObject,
  restoreObject,
} from './object-records.js';
import type { ModuleRecord } from './patches.js';

const { apply, defineProperty, get, getPrototypeOf, ownKeys } = Reflect;
const { hasOwn, is, isFrozen } = Object;
const { get: getFromWeakMap } = WeakMap.prototype;

export interface CleanObjectsOptions {
  /** Objects whose content is someone else's to check. */
  skip: unknown[];
  /** Tells the globals that are left unread until `addGlobals`. */
  isDeferred(key: PropertyName): boolean;
  /** Told of each shared emitter, such as `process.stdout`, whose listeners and inner state are not recorded here. */
  onEmitter(emitter: EventEmitter, label: string): void;
  /** Runs a getter for the first time, which may load a part of Node. */
  load(read: () => unknown, label: string): unknown;
}

/** A value that sits behind a getter and a setter, where no descriptor shows a change. */
interface HiddenValue {
  label: string;
  clean: unknown;
  read(): unknown;
  write(value: unknown): void;
}

const AGENT_STATE = new Set(['sockets', 'freeSockets', 'requests', 'totalSocketCount']);
const WARNS_WHEN_READ = new Set(['crypto.fips']);

/** Its items look like properties, but are in a file, which a new process would find as well. */
const OUTLIVES_PROCESS = new Set(['localStorage']);

/** Getters that lead to shared objects. They are inherited or not configurable, so their first use cannot be awaited. */
const READ_AT_ONCE = ['subtle', 'webcrypto'];

const isObject = (value: unknown): value is object =>
  typeof value === 'function' || (typeof value === 'object' && value !== null);

/** A method without properties of its own. Few are recorded: all would make the check several times slower. */
function isBareFunction(value: object): boolean {
  if (typeof value !== 'function') return false;
  const keys = ownKeys(value);
  if (!hasOwn(value, 'prototype')) return keys.length <= 2;
  const { prototype } = value;
  const isEmpty = isObject(prototype) && ownKeys(prototype).length <= 1;
  return keys.length <= 3 && isEmpty && !/^[A-Z]/.test(value.name);
}

/** Node's own bookkeeping on a stream or an agent. What a test adds later is not among it. */
function innerStateOf(emitter: object): (key: PropertyName) => boolean {
  const isInner = (key: PropertyName) => typeof key === 'symbol' || key[0] === '_' || AGENT_STATE.has(key);
  const inner: Record<PropertyName, true> = Object.create(null);
  for (const key of ownKeys(emitter)) {
    if (isInner(key) && typeof descriptorOf(emitter, key)?.value !== 'function') inner[key] = true;
  }
  return (key) => key in inner;
}

export class CleanObjects {
  readonly modules: ModuleRecord[] = [];
  readonly #seen: Set<unknown>;
  readonly #records: ObjectRecord[] = [];
  readonly #byObject = new WeakMap<object, ObjectRecord>();
  readonly #hidden: HiddenValue[] = [];
  readonly #options: CleanObjectsOptions;

  constructor(options: CleanObjectsOptions) {
    this.#seen = new Set(options.skip);
    this.#options = options;
  }

  /** Undefined for a value that is not restored here. */
  recordOf(value: unknown): ObjectRecord | undefined {
    return apply(getFromWeakMap, this.#byObject, [value]);
  }

  #keep(record: ObjectRecord): void {
    this.#records.push(record);
    this.#byObject.set(record.object, record);
  }

  addModule(exports: object, label: string): void {
    this.add(exports, label);
    const record = this.recordOf(exports);
    if (!record) return;
    this.modules.push({ id: label, record });
    // Tests add properties to a module's functions, such as `util.promisify.custom`. Only their names are compared.
    record.keys.forEach((key, index) => {
      const value = record.descriptors[index]?.value;
      if (exports === globalThis || typeof value !== 'function' || !isBareFunction(value)) return;
      const own = ownKeys(value);
      this.#keep(recordObject(value, `${label}.${String(key)}`, (name) => own.includes(name)));
    });
  }

  /** Records an object and all that it leads to. Breadth first, so that each object gets its shortest name. */
  add(start: unknown, startLabel: string): void {
    const queue: [object, string, boolean][] = [];
    const visit = (value: unknown, label: string, isPrototype: boolean, isGlobal = false) => {
      if (!isObject(value) || this.#seen.has(value) || ArrayBuffer.isView(value)) return;
      this.#seen.add(value);
      if (isGlobal || !isBareFunction(value)) queue.push([value, label, isPrototype || hasOwn(value, 'constructor')]);
    };
    visit(start, startLabel, false);
    for (const [object, label, isPrototype] of queue) {
      const isEmitter = !isPrototype && object instanceof EventEmitter;
      const ignores = isEmitter ? innerStateOf(object) : object === globalThis ? this.#options.isDeferred : undefined;
      const record = recordObject(object, label, ignores);
      if (isEmitter) this.#options.onEmitter(object, label);
      if (!isFrozen(object)) this.#keep(record);
      record.keys.forEach((key, index) => {
        const descriptor = record.descriptors[index];
        if (!descriptor || (!descriptor.get && !isObject(descriptor.value))) return;
        const name = object === globalThis ? String(key) : `${label}.${String(key)}`;
        if (!descriptor.get) visit(descriptor.value, name, key === 'prototype', object === globalThis);
        // The accessors of a prototype are about its instances, and those of RegExp change with every match.
        else if (!isPrototype && typeof key === 'string' && object !== RegExp) this.#addAccessor(record, key, name);
      });
      for (const key of isPrototype ? [] : READ_AT_ONCE) visit(get(object, key), `${label}.${key}`, false);
      visit(getPrototypeOf(object), `the prototype of ${label}`, typeof object !== 'function');
    }
  }

  /** A getter may load a large part of Node or print a warning, so its value is recorded when it is first used. */
  #addAccessor(record: ObjectRecord, key: string, label: string): void {
    const { object } = record;
    const original = descriptorOf(object, key) as PropertyDescriptor;
    const { get: getter, set: setter } = original;
    const read = () => apply(getter as () => unknown, object, []);
    const recordValue = () => {
      const clean = this.#options.load(read, label);
      const write = (value: unknown) => setter && apply(setter, object, [value]);
      if (setter && descriptorOf(object, key)?.get === getter) this.#hidden.push({ label, clean, read, write });
      if (!OUTLIVES_PROCESS.has(label)) this.add(clean, label);
    };
    if (!original.configurable) {
      if (setter && !WARNS_WHEN_READ.has(label)) recordValue();
      return;
    }
    let isRecorded = false;
    const firstUse = () => {
      if (isRecorded) return;
      isRecorded = true;
      const present = descriptorOf(object, key);
      defineProperty(object, key, original);
      recordValue();
      acceptProperty(record, key);
      // A test has replaced the accessor, and its replacement is calling ours. The replacement stays for now.
      if (present && present.get !== watcher.get) defineProperty(object, key, present);
    };
    const watcher: PropertyDescriptor = {
      ...original,
      get() {
        firstUse();
        return apply(getter as () => unknown, this, []);
      },
      set:
        setter &&
        function (this: unknown, value: unknown) {
          firstUse();
          apply(setter, this, [value]);
        },
    };
    defineProperty(object, key, watcher);
    acceptProperty(record, key);
  }

  /** Runs `action`, and takes the globals that it adds as clean. */
  acceptingGlobals<Result>(action: () => Result): Result {
    const before = ownKeys(globalThis);
    const result = action();
    const after = ownKeys(globalThis);
    if (after.length > before.length) this.addGlobals(after.filter((key) => !before.includes(key)));
    return result;
  }

  /** Takes these globals as clean in their present state. */
  addGlobals(keys: PropertyName[]): void {
    const record = this.recordOf(globalThis);
    if (!record) return;
    for (const key of keys) {
      const value = get(globalThis, key);
      if (!record.keys.includes(key)) record.keys.push(key);
      acceptProperty(record, key);
      this.add(value, String(key));
    }
  }

  /** Undoes every change. Returns the first that cannot be undone. */
  restore(): string | undefined {
    const records = this.#records;
    for (let index = 0; index < records.length; index++) {
      const record = records[index] as ObjectRecord;
      const obstacle = isUnchanged(record) ? undefined : restoreObject(record);
      if (obstacle) return obstacle;
    }
    for (const { label, clean, read, write } of this.#hidden) {
      if (is(read(), clean)) continue;
      write(clean);
      if (!is(read(), clean)) return `a change to ${label}`;
    }
    return undefined;
  }
}
