// How CommonJS looks to an import. Vitest unwraps the `default` of a compiled module, and finds names that Node cannot.
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { isTypeScript } from '../../common/paths.js';
import { isRelative } from '../../loader/files.js';
import { defineExport, type Exports, exportAll } from './record.js';

const isCompiled = (value: unknown): value is Exports => Object(value) === value && !!(value as Exports).__esModule;

/** What an import of a package gives, from the namespace that Node made. */
export function unwrapDefault(namespace: Exports): Exports {
  if (!('default' in namespace)) return namespace;
  const whole = namespace.default;
  const names = isCompiled(whole) ? whole : namespace;
  const main = ('default' in names ? names.default : whole) as Exports | undefined;
  return new Proxy(names, {
    get: (target, name) => (name === 'default' ? main : (target[name] ?? main?.[name])),
    has: (target, name) => (name === 'default' ? main !== undefined : name in target || name in Object(main)),
    getOwnPropertyDescriptor: (target, name) =>
      Reflect.getOwnPropertyDescriptor(target, name) ??
      (name === 'default' && main !== undefined ? { value: main, enumerable: true, configurable: true } : undefined),
  });
}

/** Makes what a module of the project assigned to `module.exports`, or to its properties, its exports. */
export function exportCommonJS(exports: Exports, value: unknown, wasReplaced: boolean): void {
  if (!wasReplaced && Object.keys(value as object).length === 0) return;
  const hasOwnDefault = !wasReplaced && 'default' in (value as object);
  if (!('default' in exports))
    defineExport(exports, 'default', () => (hasOwnDefault ? (value as Exports).default : value));
  exportAll(exports, value);
}

/** The `require` of a module. Under Vitest it is Node's own, which finds TypeScript only by its whole name. */
export function nodeRequire(file: string): NodeJS.Require {
  return new Proxy(createRequire(file), {
    apply(require, _receiver, [specifier]) {
      const path = typeof specifier === 'string' && isRelative(specifier) ? require.resolve(specifier) : '';
      if (!isTypeScript(path) || extname(path) === extname(specifier)) return require(specifier);
      const message = `Cannot find module '${specifier}'. Under Vitest, require() does not look for TypeScript: import it`;
      throw Object.assign(new Error(message), { code: 'MODULE_NOT_FOUND' });
    },
  });
}
