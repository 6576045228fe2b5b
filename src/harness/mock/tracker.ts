// `mock` and `t.mock`: makes mocks, and remembers them so that they can be restored.
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkObject,
  invalidType,
  invalidValue,
} from '../../common/argument-errors.js';
import { isObject } from '../../common/objects.js';
import { type Blank, type Mock, type Mockable, mockFunction, withContext } from './function.js';
import type { MockModuleContext, MockModuleOptions } from './module.js';
import { MockPropertyContext } from './property.js';
import { changeProperty, findProperty, rememberProperty, undoAll } from './replace.js';
import type { MockTimers } from './timers.js';

export type { Mock, MockFunctionCall, MockFunctionContext } from './function.js';
export type { MockModuleContext, MockModuleOptions, MockPropertyContext, MockTimers };

export interface MockFunctionOptions {
  /** After this many calls the original behaviour comes back. Default: `Infinity`. */
  times?: number | undefined;
}

export interface MockMethodOptions extends MockFunctionOptions {
  getter?: boolean | undefined;
  setter?: boolean | undefined;
}

type MethodName<T> = { [Key in keyof T]-?: NonNullable<T[Key]> extends Mockable ? Key : never }[keyof T];
type Method<T, Key extends keyof T> = Extract<T[Key], Mockable>;

/** The options may stand in the place of the implementation. */
function sortArguments(implementation: unknown, options: unknown = {}): [Mockable | undefined, MockMethodOptions] {
  if (isObject(implementation)) return sortArguments(undefined, implementation);
  if (implementation !== undefined) checkFunction(implementation, 'implementation');
  checkObject(options, 'options');
  return [implementation, options];
}

function accessorArguments(kind: 'getter' | 'setter', ...args: [unknown, unknown]): ReturnType<typeof sortArguments> {
  const [implementation, options] = sortArguments(...args);
  if (options[kind] === false) throw invalidValue(`options.${kind}`, false, 'cannot be false');
  return [implementation, { ...options, [kind]: options[kind] ?? true }];
}

/** A new function each time, as properties set on a mock land on it, and one that `new` can call. */
function blank(): Mockable {
  function original() {}
  return original;
}

function timesOf({ times = Infinity }: MockFunctionOptions): number {
  if (times !== Infinity) checkInteger(times, 'options.times', 1);
  return times;
}

/** Which part of a property's descriptor is to be mocked. */
function partOf({ getter = false, setter = false }: MockMethodOptions): 'get' | 'set' | 'value' {
  checkBoolean(getter, 'options.getter');
  checkBoolean(setter, 'options.setter');
  if (getter && setter) throw invalidValue('options.setter', setter, "cannot be used with 'options.getter'");
  if (getter) return 'get';
  return setter ? 'set' : 'value';
}

function checkKey(key: unknown, name: string): asserts key is string | symbol {
  if (typeof key !== 'string' && typeof key !== 'symbol') throw invalidType(name, 'one of type string or symbol', key);
}

export class MockTracker {
  /** What undoes each mock, oldest first. The timers have their place among them, as they can cover a mocked method. */
  #undo: (() => void)[] = [];
  #timers: MockTimers | undefined;
  readonly #resetTimers = () => this.#timers?.reset();
  readonly #warn: (text: string) => void;

  /** @internal */
  constructor(warn: (text: string) => void) {
    this.#warn = warn;
  }

  get timers(): MockTimers {
    const { MockTimers } = require('./timers.js') as typeof import('./timers.js');
    this.#timers ??= new MockTimers(() => this.#undo.push(this.#resetTimers));
    return this.#timers;
  }

  /** A function that records its calls, and behaves as `implementation`, or else as `original`. */
  fn<F extends Mockable = Blank>(original?: F, options?: MockFunctionOptions): Mock<F>;
  fn<F extends Mockable = Blank, Implementation extends Mockable = F>(
    original: F | undefined,
    implementation: Implementation,
    options?: MockFunctionOptions,
  ): Mock<F | Implementation>;
  fn<F extends Mockable = Blank>(options: MockFunctionOptions): Mock<F>;
  fn(original: unknown = blank(), ...rest: unknown[]): Mockable {
    if (isObject(original)) return this.fn<Mockable>(undefined, original);
    checkFunction(original, 'original');
    const [implementation = original, options] = sortArguments(rest[0], rest[1]);
    return this.#track(mockFunction(original, { implementation, times: timesOf(options) }));
  }

  /** Replaces a method of `object`, own or inherited, with a mock function. */
  method<T extends object, Key extends MethodName<T>>(
    object: T,
    name: Key,
    options?: MockFunctionOptions,
  ): Mock<Method<T, Key>>;
  method<T extends object, Key extends MethodName<T>, Implementation extends Mockable = Method<T, Key>>(
    object: T,
    name: Key,
    implementation: Implementation | Method<T, Key>,
    options?: MockFunctionOptions,
  ): Mock<Method<T, Key> | Implementation>;
  method<T extends object>(object: T, name: keyof T, options: MockMethodOptions): Mock<(...args: unknown[]) => unknown>;
  method<T extends object, Implementation extends Mockable>(
    object: T,
    name: keyof T,
    implementation: Implementation,
    options: MockMethodOptions,
  ): Mock<Implementation>;
  method(object: object, name: unknown, implementation?: unknown, options?: unknown): Mockable {
    return this.#replace(object, name, ...sortArguments(implementation, options));
  }

  getter<T extends object, Key extends keyof T>(
    object: T,
    name: Key,
    options?: MockFunctionOptions,
  ): Mock<() => T[Key]>;
  getter<T extends object, Key extends keyof T, Implementation extends Mockable>(
    object: T,
    name: Key,
    implementation: Implementation,
    options?: MockFunctionOptions,
  ): Mock<(() => T[Key]) | Implementation>;
  getter(object: object, name: unknown, implementation?: unknown, options?: unknown): Mockable {
    return this.#replace(object, name, ...accessorArguments('getter', implementation, options));
  }

  setter<T extends object, Key extends keyof T>(
    object: T,
    name: Key,
    options?: MockFunctionOptions,
  ): Mock<(value: T[Key]) => void>;
  setter<T extends object, Key extends keyof T>(
    object: T,
    name: Key,
    implementation: (value: T[Key]) => void,
    options?: MockFunctionOptions,
  ): Mock<(value: T[Key]) => void>;
  setter(object: object, name: unknown, implementation?: unknown, options?: unknown): Mockable {
    return this.#replace(object, name, ...accessorArguments('setter', implementation, options));
  }

  /** Records the reads and writes of an own property, which keeps its value unless one is given. */
  property<T extends object, Key extends keyof T>(
    object: T,
    name: Key,
    ...value: [value?: T[Key]]
  ): T & { mock: MockPropertyContext<T[Key]> } {
    checkObject(object, 'object');
    checkKey(name, 'propertyName');
    const initial = value.length > 0 ? (value[0] as T[Key]) : object[name];
    return this.#track(withContext(object, new MockPropertyContext(object, name, initial)));
  }

  /** Later imports of the module get the mock, through both `import` and `require`. */
  module(specifier: string | URL, options: MockModuleOptions = {}): MockModuleContext {
    const { mockModule } = require('./module.js') as typeof import('./module.js');
    return this.#track({ mock: mockModule(specifier, options, this.#warn) }).mock;
  }

  /** Later imports evaluate the project's modules afresh, and so get the present mocks. Installed packages stay. */
  resetModules(): void {
    const { resetModules } = require('../../loader/fresh-modules.js') as typeof import('../../loader/fresh-modules.js');
    resetModules();
  }

  /** Restores every mock but the timers, and goes on tracking them. */
  restoreAll(): void {
    undoAll(this.#undo.filter((undo) => undo !== this.#resetTimers));
  }

  /** Restores every mock and the timers, and forgets them. */
  reset(): void {
    const undo = this.#undo;
    this.#undo = [];
    undoAll(undo);
  }

  #track<Mocked extends { mock: { restore(): void } }>(mocked: Mocked): Mocked {
    this.#undo.push(() => mocked.mock.restore());
    return mocked;
  }

  #replace(object: object, name: unknown, implementation: Mockable | undefined, options: MockMethodOptions) {
    checkKey(name, 'methodName');
    if (typeof object !== 'function') checkObject(object, 'object');
    const part = partOf(options);
    const times = timesOf(options);
    const original = findProperty(object, name)?.[part];
    if (typeof original !== 'function') throw invalidValue('methodName', original, 'must be a method');
    const uninstall = rememberProperty(object, name);
    const mock = mockFunction(original, { implementation: implementation ?? original, times, uninstall });
    changeProperty(object, name, { [part]: mock });
    return this.#track(mock);
  }
}
