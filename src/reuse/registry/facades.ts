// ES modules that stand for something else: a built-in module, a CommonJS or JSON file, or a mock.
import { isMapping, isObject } from '../../common/objects.js';
import { defaultExportOf } from '../../loader/pipeline/export-names.js';
import { processRules } from '../../loader/pipeline/rules.js';
import { state } from '../../loader/state.js';
import { type EsModule, syntheticModule } from './es-module.js';
import { keptExportNames } from './export-names.js';
import { withNamespace } from './module-wrap.js';
import { Module } from './node.js';
import type { CommonJSFile } from './sources.js';

type Values = Record<string, unknown>;

const exportsModuleExports = Number.parseInt(process.versions.node, 10) >= 23;

function pick(exports: unknown, names: string[]): Values {
  const values: Values = Object.create(null);
  for (const name of names) {
    try {
      if (Object.hasOwn(Object(exports), name)) values[name] = (exports as Values)[name];
    } catch {
      // A getter that throws leaves its name undefined.
    }
  }
  return values;
}

/** The names keep the values that they have now, until `update` is called. */
export function builtinFacade(url: string, exports: object): { module: EsModule; update(): void } {
  const names = Object.keys(exports);
  const read = () => Object.assign(pick(exports, names), { default: exports });
  let values = read();
  const module = syntheticModule(url, [...names, 'default'], () => values);
  const update = () => {
    values = read();
    if (module.status === 'evaluated') for (const name of names) module.wrap.setExport(name, values[name]);
  };
  return { module, update };
}

const loadCommonJS = (path: string) => Module._load(path, undefined, false) as Values | undefined;

/** What tsr's import hooks make of TypeScript that is compiled to CommonJS. */
function compiledFacade(url: string, file: CommonJSFile, parentURL: string): EsModule {
  const names = keptExportNames(file);
  const main = defaultExportOf(file.path, file.loaded, parentURL);
  const module = syntheticModule(url, main === 'none' ? names : [...names, 'default'], () => {
    const exports = loadCommonJS(file.path);
    const helpers = state.helpers?.();
    for (const name of names) helpers?.follow(() => module.wrap.setExport(name, exports?.[name]));
    return { ...pick(exports, names), default: helpers?.defaultOf(exports, main) };
  });
  return module;
}

/** Under tsx, Node's own loader imports a compiled file as it does any other CommonJS. */
export function commonJSFacade(url: string, file: CommonJSFile, parentURL: string): EsModule {
  if (!file.loaded.isUnchanged && processRules().importsCompiled === 'as written')
    return compiledFacade(url, file, parentURL);
  const names = keptExportNames(file);
  return syntheticModule(url, [...names, 'default', ...(exportsModuleExports ? ['module.exports'] : [])], () => {
    const exports = loadCommonJS(file.path);
    return Object.assign(pick(exports, names), { default: exports, 'module.exports': exports });
  });
}

/** What `import()` gives under tsx: for a module that was compiled to CommonJS, its exports in place of the namespace. */
export function unwrapAsTsx(namespace: object): object {
  const main: unknown = Reflect.get(namespace, 'default');
  return isObject(main) && '__esModule' in main ? withNamespace(main) : namespace;
}

/** tsx also exports each property of the value by name. */
export function jsonFacade(url: string, value: () => unknown): EsModule {
  if (!processRules().namesJSONKeys) return syntheticModule(url, ['default'], () => ({ default: value() }));
  const parsed = value();
  const names = isMapping(parsed) ? Object.keys(parsed) : [];
  return syntheticModule(url, [...names, 'default'], () => ({ ...pick(parsed, names), default: parsed }));
}
