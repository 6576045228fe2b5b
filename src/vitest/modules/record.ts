// One evaluation of a module, or one call of a mock's factory, and what it is waiting for.

export type Exports = Record<string | symbol, unknown>;

export const newNamespace = (): Exports =>
  Object.defineProperty(Object.create(null), Symbol.toStringTag, { value: 'Module', configurable: true });

export function defineExport(exports: Exports, name: string, get: () => unknown): void {
  // It is configurable, so that a spy can take its place.
  Object.defineProperty(exports, name, { enumerable: true, configurable: true, get });
}

/** `export * from`: a name that the module has already stays. */
export function exportAll(exports: Exports, source: unknown): void {
  if (Object(source) !== source || Array.isArray(source) || source instanceof Promise) return;
  for (const name in source as Exports) {
    if (name !== 'default' && name !== '__esModule' && !(name in exports))
      defineExport(exports, name, () => (source as Exports)[name]);
  }
}

export class ModuleRecord {
  /** Until `isDone`, only a part of the exports may have values. */
  exports: Exports = newNamespace();
  isDone = false;
  #evaluated: Promise<void> | undefined;
  readonly #awaited = new Set<ModuleRecord>();

  constructor(private readonly evaluate: (record: ModuleRecord) => Promise<void>) {}

  /** Whether `waiter` would wait for ever if it waited for this, because this waits for it. */
  dependsOn(waiter: ModuleRecord | undefined): boolean {
    const reached = new Set<ModuleRecord>(this.isDone ? [] : [this]);
    for (const record of reached) for (const next of record.#awaited) reached.add(next);
    return waiter !== undefined && reached.has(waiter);
  }

  /** Starts the evaluation if need be, and resolves at its end. In a cycle it resolves at once, as an import does. */
  async exportsFor(waiter: ModuleRecord | undefined): Promise<Exports> {
    if (this.dependsOn(waiter)) return this.exports;
    if (waiter) waiter.#awaited.add(this);
    try {
      this.#evaluated ??= this.evaluate(this).finally(() => {
        this.isDone = true;
        this.#awaited.clear();
      });
      await this.#evaluated;
      return this.exports;
    } finally {
      if (waiter) waiter.#awaited.delete(this);
    }
  }
}
