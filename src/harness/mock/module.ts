// The arguments of `mock.module()`. The loader does the mocking.
import { isAbsolute, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkBoolean, checkObject, invalidType, invalidValue } from '../../common/argument-errors.js';
import { callSites } from '../../common/call-sites.js';
import { replaceModule } from '../../loader/module-mocks.js';

export interface MockModuleOptions {
  /** Whether every `import` and `require` gets the same instance of the mock. Default: `false`. */
  cache?: boolean | undefined;
  /** The named exports, and the default one as `default`. Not together with the two options below. */
  exports?: object | undefined;
  defaultExport?: unknown;
  namedExports?: object | undefined;
}

export interface MockModuleContext {
  restore(): void;
}

/** Leaves room for wrappers between the test's code and ours. */
const FRAMES_SEARCHED = 20;

/** A specifier means what it would mean in the file that names it, which may be a helper and not the test file. */
function callerURL(): string {
  for (const site of callSites(callerURL, FRAMES_SEARCHED)) {
    const file = site.getFileName() ?? '';
    if (file.startsWith('file:')) return file;
    if (isAbsolute(file) && !file.startsWith(__dirname + sep)) return pathToFileURL(file).href;
  }
  return pathToFileURL(process.cwd() + sep).href;
}

/** Descriptors, not values, so that a getter among the exports stays one. */
function describeExports(options: MockModuleOptions): PropertyDescriptorMap {
  const key = 'exports' in options ? 'exports' : 'namedExports';
  const exports = key in options ? options[key] : {};
  checkObject(exports, `options.${key}`);
  const rivals = ['namedExports', 'defaultExport'].filter((name) => name in options);
  if (key === 'exports' && rivals.length > 0) {
    const names = rivals.map((name) => `'options.${name}'`).join(' or ');
    throw invalidValue('options.exports', exports, `cannot be used with ${names}`);
  }
  const defaultExport = 'defaultExport' in options && { default: { value: options.defaultExport } };
  return { ...Object.getOwnPropertyDescriptors(exports), ...defaultExport };
}

export function mockModule(specifier: string | URL, options: MockModuleOptions): MockModuleContext {
  if (typeof specifier !== 'string' && !(specifier instanceof URL)) {
    throw invalidType('specifier', 'of type string or an instance of URL', specifier);
  }
  checkObject(options, 'options');
  const { cache = false } = options;
  checkBoolean(cache, 'options.cache');
  const { default: main, ...named } = describeExports(options);
  return replaceModule(String(specifier), callerURL(), {
    namedExports: Object.defineProperties({}, named),
    hasDefault: main !== undefined,
    defaultExport: main?.get ? main.get.call(options.exports ?? options.namedExports) : main?.value,
    cache,
  });
}
