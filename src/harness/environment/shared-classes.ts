// A library gives all its windows the same objects for some classes: happy-dom for most, and jsdom for a few, such as
// those of style sheets. In a warm process, a test's change to one of those would reach the windows of later files.
import { attempt } from '../../common/errors.js';
import { isObject } from '../../common/objects.js';
import type { WindowObject } from './globals.js';

const chainOf = (value: unknown): object[] =>
  Object(value) === value ? [value as object, ...chainOf(Object.getPrototypeOf(value))] : [];

/** Some classes have no name on the window, and are reached only through a member, as that of `classList` is. */
function classesOfMembers(owner: object): [string, unknown][] {
  const members = chainOf(owner)
    .flatMap((holder) => Object.getOwnPropertyNames(holder))
    .filter((name) => /^[a-z]/.test(name))
    .map((name) => attempt(() => Reflect.get(owner, name)));
  return members.filter(isObject).map(({ constructor: type }) => [type?.name, type]);
}

/** A window's classes and namespaces, and all that they inherit from, each with the name that leads to it. */
function classesOf(window: WindowObject): Map<object, string> {
  const document = window.document as { createElement(tag: string): object };
  const elements = ['form', 'input'].map((tag) => document.createElement(tag));
  const named = Object.getOwnPropertyNames(window).filter((name) => /^[A-Z]/.test(name));
  const found = [
    ...named.map((name): [string, unknown] => [name, window[name]]),
    ...[window, document, ...elements].flatMap(classesOfMembers),
  ];
  return new Map(found.flatMap(([name, value]) => chainOf(value).map((each) => [each, name] as const)));
}

/** What two windows have in common. */
export function sharedClasses(window: WindowObject, other: WindowObject): [object, string][] {
  const others = classesOf(other);
  return [...classesOf(window)].filter(([value]) => others.has(value));
}
