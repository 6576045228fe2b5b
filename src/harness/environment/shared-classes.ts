// A library gives all its windows the same objects for some classes: happy-dom for most, and jsdom for a few, such as
// those of style sheets. In a warm process, a test's change to one of those would reach the windows of later files.
import type { WindowObject } from './globals.js';

/** A window's classes and namespaces, and all that they inherit from, each with the name that leads to it. */
function classesOf(window: WindowObject): Map<object, string> {
  const classes = new Map<object, string>();
  for (const name of Object.getOwnPropertyNames(window)) {
    let value = /^[A-Z]/.test(name) ? window[name] : undefined;
    for (; Object(value) === value && !classes.has(value as object); value = Object.getPrototypeOf(value))
      classes.set(value as object, name);
  }
  return classes;
}

/** What two windows have in common. */
export function sharedClasses(window: WindowObject, other: WindowObject): [object, string][] {
  const others = classesOf(other);
  return [...classesOf(window)].filter(([value]) => others.has(value));
}
