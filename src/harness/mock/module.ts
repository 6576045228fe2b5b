// The arguments of `mock.module()`. The loader does the mocking.
import { isAbsolute, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkBoolean, checkObject, invalidType, invalidValue } from '../../common/argument-errors.js';
import { callSites } from '../../common/call-sites.js';
import { relativePath, toPath } from '../../common/paths.js';
import { loadedImporters } from '../../loader/fresh-modules.js';
import { replaceModule } from '../../loader/module-mocks.js';
import { state } from '../../loader/state.js';

export interface MockModuleOptions {
  /** Whether every `import` and `require` gets the same instance of the mock. Default: `false`. */
  cache?: boolean | undefined;
  /** The named exports, and the default one as `default`. Not together with the two options below. */
  exports?: object | undefined;
  defaultExport?: unknown;
  namedExports?: object | undefined;
  /** Whether the exports that the mock does not name are the original's, which is loaded at once. Default: `false`. */
  keepOriginal?: boolean | undefined;
  /** Whether the mock may stand for a module that does not exist. Default: `false`. */
  virtual?: boolean | undefined;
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

/** A module that is loaded keeps what it has imported: the original, or an earlier mock. */
function warnOfImporters(
  specifier: string,
  urls: readonly string[],
  parentURL: string,
  warn: (text: string) => void,
): void {
  // A test file may import the original on purpose, to compare with it or to restore it.
  const tests = [toPath(parentURL), process.argv[1]];
  const importers = loadedImporters(urls).filter((file) => !tests.includes(file));
  if (importers.length === 0) return;
  const { generation } = state;
  const names = importers.map((file) => relativePath(process.cwd(), file)).join(', ');
  const advice = 'Call mock.resetModules(), and import what is under test after the mock is made';
  // The reset may well be the next statement.
  void Promise.resolve().then(() => {
    if (state.generation === generation)
      warn(`the mock of '${specifier}' cannot reach what is already loaded: ${names}. ${advice}`);
  });
}

export function mockModule(
  specifier: string | URL,
  options: MockModuleOptions,
  warn: (text: string) => void,
): MockModuleContext {
  if (typeof specifier !== 'string' && !(specifier instanceof URL)) {
    throw invalidType('specifier', 'of type string or an instance of URL', specifier);
  }
  checkObject(options, 'options');
  const { cache = false, keepOriginal = false, virtual = false } = options;
  for (const [name, value] of Object.entries({ cache, keepOriginal, virtual })) checkBoolean(value, `options.${name}`);
  const { default: main, ...named } = describeExports(options);
  const parentURL = callerURL();
  const mock = {
    namedExports: Object.defineProperties({}, named),
    hasDefault: main !== undefined,
    defaultExport: main?.get ? main.get.call(options.exports ?? options.namedExports) : main?.value,
    cache,
  };
  const { urls, restore } = replaceModule(String(specifier), parentURL, mock, { keepOriginal, virtual });
  warnOfImporters(String(specifier), urls, parentURL, warn);
  return { restore };
}
