// What a module that is compiled to CommonJS calls for its imports and exports.

type Exports = Record<string, unknown>;

export function exportGetter(exports: object, name: string, get: () => unknown): void {
  Object.defineProperty(exports, name, { enumerable: true, configurable: false, get });
}

/** `export * from` */
export function exportStar(exports: object, module: Exports): void {
  for (const name in module) {
    if (name !== 'default' && name !== '__esModule' && !Object.hasOwn(exports, name))
      exportGetter(exports, name, () => module[name]);
  }
}

/** An object whose `default` is the default import. Without interop, `tsc` reads that property from any module. */
export function importDefault(module: Exports | undefined, hasInterop: boolean): unknown {
  return module?.__esModule || (!hasInterop && 'default' in Object(module)) ? module : { default: module };
}

/** `import * as`, with `esModuleInterop`: CommonJS gets a namespace, in which the module itself is the default. */
export function importStar(module: Exports | undefined): unknown {
  if (module?.__esModule) return module;
  const source: Exports = Object(module);
  const namespace = Object.create(typeof module === 'function' ? Object.prototype : Object.getPrototypeOf(source));
  for (const name of Object.getOwnPropertyNames(source).filter((each) => each !== 'default')) {
    const { enumerable } = Object.getOwnPropertyDescriptor(source, name) ?? {};
    Object.defineProperty(namespace, name, { enumerable, get: () => source[name] });
  }
  return Object.defineProperty(namespace, 'default', { enumerable: true, value: module });
}
