// The `import.meta` of a module under Vite: `env`, `glob` and the constants of `define`, beside Node's own properties.
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expandGlob, globMatcher } from '../../common/glob.js';
import { relativePath } from '../../common/paths.js';
import { isRelative } from '../../loader/files.js';
import type { ModuleOptions } from './options.js';
import type { Exports } from './record.js';

const BOOLEAN_VARIABLES: readonly unknown[] = ['DEV', 'PROD', 'SSR'];

/** `import.meta.env` is `process.env`, in which three variables are booleans. */
export const metaEnvironment = (): Record<string, unknown> =>
  new Proxy<Record<string, unknown>>(process.env, {
    get(_, name) {
      const value = typeof name === 'string' ? process.env[name] : undefined;
      return BOOLEAN_VARIABLES.includes(name) ? Boolean(value) : value;
    },
    set(_, name, value) {
      process.env[String(name)] = BOOLEAN_VARIABLES.includes(name) ? (value ? '1' : '') : value;
      return true;
    },
  });

interface GlobOptions {
  eager?: boolean;
  import?: string;
  query?: string | Record<string, string>;
  /** The older spelling of `query`. */
  as?: string;
  base?: string;
}

export interface MetaHost {
  readonly options: ModuleOptions;
  readonly env: Record<string, unknown>;
  import(specifier: string): Promise<Exports>;
  /** Gives a URL. */
  resolve(specifier: string): string;
  /** Applies the aliases. */
  aliased(specifier: string): string;
}

/** The paths that the patterns match, by the names that Vite gives them: from the module, or else from the root. */
function globbed(given: string | string[], base: string | undefined, file: string, host: MetaHost): [string, string][] {
  const { root } = host.options;
  const folder =
    base === undefined ? dirname(file) : base.startsWith('/') ? join(root, base) : resolve(dirname(file), base);
  const absolute = (pattern: string): string => {
    if (pattern.startsWith('/')) return join(root, pattern);
    const target = host.aliased(pattern);
    return isAbsolute(target) ? target : resolve(pattern.startsWith('**') ? root : folder, target);
  };
  const fromRoot = (pattern: string): string => relativePath(root, absolute(pattern));
  const patterns = [given].flat();
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!'));
  const unwanted = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => fromRoot(pattern.slice(1)));
  const isExcluded = globMatcher(unwanted, root);
  const paths = new Set(wanted.flatMap((pattern) => expandGlob(fromRoot(pattern), root)));
  const nameOf = (path: string): string => {
    const name = relativePath(folder, path);
    if (base === undefined && !wanted.every(isRelative)) return `/${relativePath(root, path)}`;
    return isRelative(name) ? name : `./${name}`;
  };
  return [...paths]
    .filter((path) => path !== file && !isExcluded(path))
    .sort()
    .map((path) => [nameOf(path), path]);
}

/** With `eager` it gives a promise, which the transform awaits before the module's own code. */
function glob(patterns: string | string[], options: GlobOptions, file: string, host: MetaHost): unknown {
  const { eager, as, query = as, import: name = as === 'raw' || as === 'url' ? 'default' : undefined } = options;
  const search =
    (typeof query === 'object' ? String(new URLSearchParams(query)).replace(/=(?=&|$)/g, '') : query) ?? '';
  const loaders = globbed(patterns, options.base, file, host).map(([key, path]) => {
    const url = pathToFileURL(path).href + search.replace(/^\??(?=.)/, '?');
    const load = async () => {
      const exports = await host.import(url);
      return name && name !== '*' ? exports[name] : exports;
    };
    return [key, load] as const;
  });
  if (!eager) return Object.fromEntries(loaders);
  return (async () => {
    const modules: Record<string, unknown> = {};
    for (const [key, load] of loaders) modules[key] = await load();
    return modules;
  })();
}

/** Assigns to a property by its dotted path, and makes the objects on the way. */
export function assignByPath(object: object, path: string, value: unknown): void {
  const names = path.split('.');
  const last = names.pop() ?? '';
  let holder = object as Record<string, unknown>;
  for (const name of names) {
    holder[name] ??= {};
    holder = holder[name] as Record<string, unknown>;
  }
  holder[last] = value;
}

/** The name of a hidden method of `import.meta`, which takes and gives the two arguments of `new URL`. */
export const URL_ARGUMENTS = '__urlArguments';

/** With a DOM, Vite makes the path of an asset into its address on the page's server. */
function servedAt(path: string, file: string, host: MetaHost): [string, string] {
  const page = String(Reflect.get(globalThis, 'location'));
  const target = host.aliased(path);
  if (target === path && (path.startsWith('/') || URL.canParse(path))) return [path, page];
  const absolute = resolve(dirname(file), target);
  const fromRoot = relativePath(host.options.root, absolute);
  const isInside = fromRoot !== '' && !/^\.\.(?:\/|$)/.test(fromRoot);
  return [isInside ? `/${fromRoot}` : `/@fs${pathToFileURL(absolute).pathname}`, page];
}

export function createImportMeta(file: string, query: string, host: MetaHost): Record<string, unknown> {
  const meta = {
    url: pathToFileURL(file).href + query,
    filename: file,
    dirname: dirname(file),
    env: host.env,
    // As in Node, a path needs no file.
    resolve: (specifier: string) =>
      isRelative(specifier) ? new URL(specifier, pathToFileURL(file)).href : host.resolve(specifier),
    glob: (patterns: string | string[], options: GlobOptions = {}) => glob(patterns, options, file, host),
  };
  // The variable is empty in a test file with a DOM, and unset outside test files.
  const hasDOM = process.env.SSR === '';
  const urlArguments = (path: string, base: string) => (hasDOM ? servedAt(path, file, host) : [path, base]);
  Object.defineProperty(meta, URL_ARGUMENTS, { value: urlArguments });
  for (const [path, value] of Object.entries(host.options.metaDefines)) assignByPath(meta, path, value);
  return meta;
}
