// Makes Node's global object stand for a window, so that `window`, `self` and `globalThis` are one object.

/** A window of either library. Its members are looked up by name. */
export type WindowObject = Record<string, unknown>;

export const names = (text: string): string[] => text.trim().split(/\s+/);

/** Node has these too, in some version, but the DOM accepts only its own. Any other global of Node's stays. */
const REPLACED = names(`
  Blob CloseEvent Crypto CustomEvent DOMException ErrorEvent Event EventTarget File FormData MessageEvent Navigator
  Performance Storage WebSocket localStorage navigator sessionStorage
  ArrayBuffer Float32Array Float64Array Int8Array Int16Array Int32Array Uint8Array Uint8ClampedArray Uint16Array Uint32Array`);

/** A window inherits these, or lacks them. They are globals even so, which lets a test assign to them or spy on them. */
const ALWAYS_DEFINED = names(`
  CSS addEventListener alert blur cancelAnimationFrame close confirm createPopup dispatchEvent focus frames length
  matchMedia moveBy moveTo name open print prompt removeEventListener requestAnimationFrame resizeBy resizeTo scroll
  scrollBy scrollLeft scrollTo scrollTop stop`);

const THE_WINDOW_ITSELF = ['window', 'self', 'top', 'parent'];

/** For a dialect whose runner has other rules than these. */
export interface GlobalRules {
  /** An assignment to a global does not reach the window, and so succeeds for a read-only member too. */
  keepsAssignments?: boolean;
  /** Further members of the window that take the place of Node's. */
  replaces?: readonly string[];
}

/** Changes to the global object, which can be taken back. */
export class Globals {
  readonly #originals = new Map<string, PropertyDescriptor | undefined>();

  constructor(private readonly rules: GlobalRules) {}

  /** Does nothing for a name that the rules leave to the window. */
  set(name: string, value: unknown): void {
    if (this.rules.replaces?.includes(name)) return;
    const enumerable = this.#remember(name)?.enumerable ?? true;
    Object.defineProperty(globalThis, name, { value, enumerable, writable: true, configurable: true });
  }

  /** Shows the members of `window` as globals. Of those that Node has too, only the usual ones and `alsoReplaced` win. */
  expose(window: WindowObject, members: readonly string[], alsoReplaced: readonly string[] = []): void {
    const added = members.filter((name) => !(name in globalThis));
    const exposed = new Set([
      ...REPLACED,
      ...alsoReplaced,
      ...(this.rules.replaces ?? []),
      ...ALWAYS_DEFINED,
      ...added,
    ]);
    for (const name of THE_WINDOW_ITSELF) exposed.delete(name);
    // Reading a descriptor may load the part of Node behind `fetch`, which must still find Node's own classes.
    for (const name of exposed) this.#remember(name);
    for (const name of exposed) Object.defineProperty(globalThis, name, forwardTo(window, name, this.rules));
    for (const name of THE_WINDOW_ITSELF) this.set(name, globalThis);
    Object.defineProperty(window.document, 'defaultView', {
      get: () => globalThis,
      enumerable: true,
      configurable: true,
    });
  }

  restore(): void {
    for (const [name, original] of this.#originals) {
      if (original) Reflect.defineProperty(globalThis, name, original);
      else Reflect.deleteProperty(globalThis, name);
    }
  }

  #remember(name: string): PropertyDescriptor | undefined {
    if (!this.#originals.has(name)) this.#originals.set(name, Object.getOwnPropertyDescriptor(globalThis, name));
    return this.#originals.get(name);
  }
}

/** Methods are bound to the window. An assigned value is read back as it was given, whatever the window makes of it. */
function forwardTo(window: WindowObject, name: string, { keepsAssignments }: GlobalRules): PropertyDescriptor {
  const member = /^[a-z]/.test(name) ? window[name] : undefined;
  let fixed: { value: unknown } | undefined = typeof member === 'function' ? { value: member.bind(window) } : undefined;
  return {
    configurable: true,
    get: () => (fixed ? fixed.value : window[name]),
    set(value) {
      fixed = { value };
      if (!keepsAssignments) window[name] = value;
    },
  };
}
