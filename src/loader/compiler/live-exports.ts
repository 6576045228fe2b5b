// Keeps an `export let` live for an ES module that imports a file which is compiled to CommonJS.
//
// The ES module gets a copy of each export, and nothing would tell it of an assignment. So a variable that a function
// assigns is an accessor on `exports`. Its getter learns which copies are made of it, also through re-exports, and its
// setter makes them again.

export class LiveExports {
  #copying: (() => void) | undefined;

  /** Calls `copy`, and again after each assignment to a variable that it has read. */
  follow(copy: () => void): void {
    this.#copying = copy;
    try {
      copy();
    } finally {
      this.#copying = undefined;
    }
  }

  define(exports: object, name: string): void {
    const copies = new Set<() => void>();
    let value: unknown;
    Object.defineProperty(exports, name, {
      configurable: true,
      enumerable: true,
      get: () => {
        if (this.#copying) copies.add(this.#copying);
        return value;
      },
      set(assigned) {
        value = assigned;
        for (const copy of copies) copy();
      },
    });
  }
}
