// What in JavaScript and Node can lead to a file, and which uses of it are known not to. Every table here lists what
// is understood: a built-in module or a member that is missing makes its user "open", so that the tests run.

/** A value through which code can load a module or get at a built-in. */
export type Capability = keyof typeof MEMBERS;

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** The built-in modules that use no file. */
const CLOSED_BUILTINS = words(
  `assert assert/strict async_hooks buffer console constants crypto dgram diagnostics_channel dns dns/promises domain
  events http https net os path path/posix path/win32 perf_hooks punycode querystring readline readline/promises
  stream stream/consumers stream/promises stream/web string_decoder test/reporters timers timers/promises tls tty url
  util util/types zlib`,
);

const OF_PROCESS = words(
  `abort addListener arch argv argv0 availableMemory browser config constrainedMemory cpuUsage cwd emit emitWarning env
  execArgv execPath exit exitCode features getActiveResourcesInfo getegid geteuid getgid getuid hrtime kill
  listenerCount listeners memoryUsage nextTick noDeprecation off on once pid platform ppid prependListener
  prependOnceListener release removeAllListeners removeListener resourceUsage setMaxListeners stderr stdin stdout title
  type umask uptime version versions`,
);
const OF_MODULE = words('exports filename id loaded path');

/** For each capability, its members that lead nowhere. Of `globalThis` and `node:test`, nearly all do. */
const MEMBERS = {
  require: words(''),
  /** `require.resolve` and `import.meta.resolve`. */
  resolve: words(''),
  createRequire: words(''),
  'require.cache': words(''),
  module: OF_MODULE,
  /** `require.main` and `module.parent`, whose `require` starts from another folder. */
  otherModule: OF_MODULE,
  'import.meta': words('dirname env filename main url'),
  process: OF_PROCESS,
  Function: words('name prototype'),
  eval: words(''),
  'node:module': words('builtinModules isBuiltin syncBuiltinESMExports'),
  globalThis: { has: () => true },
  'node:test': { has: (name: string) => name !== 'run' },
};

export const GLOBAL_CAPABILITIES: ReadonlyMap<string, Capability> = new Map([
  ['require', 'require'],
  ['module', 'module'],
  ['process', 'process'],
  ['Function', 'Function'],
  ['eval', 'eval'],
  ['globalThis', 'globalThis'],
  ['global', 'globalThis'],
]);

/** The members that are capabilities themselves. */
const LEADS_TO: Record<string, Capability> = {
  'require resolve': 'resolve',
  'require cache': 'require.cache',
  'require main': 'otherModule',
  'module require': 'require',
  'module parent': 'otherModule',
  'import.meta resolve': 'resolve',
  'process default': 'process',
  'node:module createRequire': 'createRequire',
  'node:module default': 'node:module',
  'node:test default': 'node:test',
  'node:test test': 'node:test',
};

/** `name` is undefined for a computed member. */
export function memberOf(capability: Capability, name: string | undefined): Capability | 'harmless' | 'unknown' {
  if (name === undefined) return capability === 'node:test' ? 'harmless' : 'unknown';
  const next = capability === 'globalThis' ? GLOBAL_CAPABILITIES.get(name) : LEADS_TO[`${capability} ${name}`];
  return next ?? (MEMBERS[capability].has(name) ? 'harmless' : 'unknown');
}

/** For the few built-in modules that are neither closed nor open as a whole. */
export function capabilityOfModule(specifier: string): Capability | undefined {
  if (specifier === 'node:test' || specifier === 'tsr-tap') return 'node:test';
  if (/^(?:node:)?module$/.test(specifier)) return 'node:module';
  return /^(?:node:)?process$/.test(specifier) ? 'process' : undefined;
}

export const isClosedBuiltin = (specifier: string): boolean => CLOSED_BUILTINS.has(specifier.replace(/^node:/, ''));

/** Names that lead to a file from whatever object they are taken, such as a test's context. */
export const OPENING_NAMES =
  /\b(?:getBuiltinModule|mainModule|fileSnapshot|toMatchFileSnapshot|setResolveSnapshotPath)\b/;

/** What reads files in native code, past `fs`. */
export const NATIVE_READERS = /\bloadEnvFile\b|["'`](?:node:sqlite|(?:node:)?wasi)["'`]/;
