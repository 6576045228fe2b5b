// Every built-in module of Node 20 to 26, with the state that it keeps out of sight. The guard restores the properties
// of each module's exports anyway. A module that is in neither list here retires the process.
import { isMap } from 'node:util/types';
import { attempt } from '../../common/errors.js';
import type { WatchedMethods } from './calls.js';
import { watchDatabases } from './databases.js';
import { standardDescriptors } from './descriptors.js';
import { type GuardServices, type HiddenState, lasting, reset, setting, undone } from './hidden-state.js';
import { watchOrphans } from './orphans.js';
import { watchGlobalScripts } from './scripts.js';

/** These have at most setters, handles, which resources.ts finds, or the state of their parent module. */
const WITHOUT_HIDDEN_STATE = new Set(
  `assert assert/strict buffer constants crypto dgram fs/promises http http2 inspector/promises os path
  path/posix path/win32 punycode querystring readline readline/promises sea stream/consumers stream/promises
  stream/web string_decoder sys tls tty url util util/types wasi zlib _http_agent _http_client _http_common _http_incoming
  _http_outgoing _http_server _stream_duplex _stream_passthrough _stream_readable _stream_transform _stream_wrap
  _stream_writable _tls_common _tls_wrap`.split(/\s+/),
);

interface Builtins {
  async_hooks: typeof import('node:async_hooks');
  child_process: typeof import('node:child_process');
  cluster: object;
  console: Console;
  diagnostics_channel: typeof import('node:diagnostics_channel');
  dns: typeof import('node:dns');
  'dns/promises': unknown;
  events: unknown;
  fs: typeof import('node:fs');
  https: { globalAgent: { _sessionCache?: { list: string[] }; _evictSession(key: string): void } };
  inspector: typeof import('node:inspector');
  module: object;
  net: typeof import('node:net');
  perf_hooks: typeof import('node:perf_hooks');
  process: NodeJS.Process;
  sqlite: Record<string, unknown>;
  stream: typeof import('node:stream');
  timers: unknown;
  'timers/promises': unknown;
  trace_events: object;
  v8: typeof import('node:v8');
  vm: typeof import('node:vm');
  worker_threads: { locks?: object; setEnvironmentData(key: unknown): void };
}

const { cwd } = process;

const timerSetters = (): HiddenState => ({ setters: ['setImmediate', 'setInterval', 'setTimeout'] });

function channelCalls({ channel }: Builtins['diagnostics_channel']): WatchedMethods[] {
  // A channel has one prototype while it has subscribers, and another while it has none.
  const sample = channel(Symbol('sample'));
  const subscriber = () => {};
  sample.subscribe(subscriber);
  const active: typeof sample = Object.getPrototypeOf(sample);
  sample.unsubscribe(subscriber);
  return [
    undone(active, ['subscribe'], (self, subscribed: () => void) => self.unsubscribe(subscribed)),
    undone(active, ['bindStore'], (self, store: Parameters<typeof sample.unbindStore>[0]) => self.unbindStore(store)),
  ];
}

/** Node uses the same object for `async_hooks`, so tests get a copy, whose calls are theirs alone. */
const publicPromiseHooks = (v8: Builtins['v8']): object =>
  Object.assign(v8, { promiseHooks: { ...v8.promiseHooks } }).promiseHooks;

/** Code that is compiled with this constant imports through Node's own loader, which never forgets a module. */
function watchDefaultLoader(vm: Builtins['vm'], { needsNodeLoader }: GuardServices): void {
  const { USE_MAIN_CONTEXT_DEFAULT_LOADER: value } = vm.constants;
  const get = () => {
    needsNodeLoader("a script of node:vm that imports through Node's own loader");
    return value;
  };
  const constants = Object.create(null, {
    ...Object.getOwnPropertyDescriptors(vm.constants),
    USE_MAIN_CONTEXT_DEFAULT_LOADER: { enumerable: true, get },
  });
  Object.assign(vm, { constants: Object.freeze(constants) });
}

/** A console keeps its counters and its timers in maps, which are not instances of the global `Map`. */
function clearConsoleLabels(console: Console): void {
  for (const key of Reflect.ownKeys(console)) {
    const { value } = Reflect.getOwnPropertyDescriptor(console, key) ?? {};
    if (isMap(value)) value.clear();
  }
}

/** Reading the umask without setting it is deprecated. */
function swapUmask(process: NodeJS.Process): number {
  const mask = process.umask(0o077);
  process.umask(mask);
  return mask;
}

const HIDDEN_STATE: { [Id in keyof Builtins]: (exports: Builtins[Id], guard: GuardServices) => HiddenState } = {
  async_hooks: ({ AsyncLocalStorage, createHook }) => ({
    calls: [
      reset(AsyncLocalStorage.prototype, ['run', 'enterWith', 'withScope'], (storage) => storage.disable()),
      reset(Object.getPrototypeOf(createHook({})), ['enable'], (hook: { disable(): void }) => hook.disable()),
    ],
  }),
  child_process: (exports) => ({ restorers: [watchOrphans(exports)] }),
  cluster: (cluster) => ({ calls: [lasting(cluster, 'fork', 'setupMaster', 'setupPrimary')] }),
  console: (console) => ({
    calls: [
      undone(console, ['group', 'groupCollapsed'], () => console.groupEnd()),
      undone(console, ['count', 'time'], () => clearConsoleLabels(console)),
    ],
  }),
  diagnostics_channel: (exports) => ({ calls: channelCalls(exports) }),
  dns: (dns) => ({
    settings: [setting('the order of DNS results', dns.getDefaultResultOrder, dns.setDefaultResultOrder)],
    setters: ['setDefaultResultOrder'],
    calls: [lasting(dns.promises, 'setServers')],
  }),
  'dns/promises': () => ({ setters: ['setDefaultResultOrder', 'setServers'] }),
  // It sets `defaultMaxListeners`, which is restored as a property.
  events: () => ({ setters: ['setMaxListeners'] }),
  // Node's loader remembers where each link led.
  fs: (fs) => ({
    calls: [
      lasting(fs, 'symlink', 'symlinkSync'),
      lasting(fs.promises, 'symlink'),
      // Node shares one watcher among all who watch a path.
      undone(fs, ['watchFile'], (_, path: string) => fs.unwatchFile(path)),
    ],
  }),
  // A resumed TLS session skips the check of the server's certificate.
  https: ({ globalAgent: agent }) => ({
    restorers: [() => void [...(agent._sessionCache?.list ?? [])].map((key) => agent._evictSession(key))],
  }),
  inspector: (inspector) => ({
    calls: [
      lasting(inspector, 'open'),
      reset(inspector.Session.prototype, ['connect'], (session) => session.disconnect()),
      // Coverage is one setting of the whole process, whichever session changes it.
      { ...lasting(inspector.Session.prototype, 'post'), when: (args) => /^Profiler\./.test(`${args[0]}`) },
      lasting(Reflect.get(inspector, 'NetworkResources'), 'put'),
    ],
  }),
  module: (module) => ({
    calls: [lasting(module, '_initPaths', '_preloadModules', 'findPackageJSON', 'runMain')],
  }),
  net: (net) => ({
    settings: [
      setting('autoSelectFamily', net.getDefaultAutoSelectFamily, net.setDefaultAutoSelectFamily),
      setting(
        'autoSelectFamilyAttemptTimeout',
        net.getDefaultAutoSelectFamilyAttemptTimeout,
        net.setDefaultAutoSelectFamilyAttemptTimeout,
      ),
    ],
    setters: ['setDefaultAutoSelectFamily', 'setDefaultAutoSelectFamilyAttemptTimeout'],
  }),
  perf_hooks: ({ performance, PerformanceObserver }) => ({
    settings: [
      setting(
        'the performance timeline',
        () => performance.getEntries().length,
        () => {
          performance.clearMarks();
          performance.clearMeasures();
          performance.clearResourceTimings();
        },
      ),
    ],
    calls: [
      reset(PerformanceObserver.prototype, ['observe'], (observer) => observer.disconnect()),
      lasting(Object.getPrototypeOf(performance), 'setResourceTimingBufferSize', 'addEventListener'),
    ],
  }),
  process: (process) => ({
    settings: [
      // A test may have removed the folder that it moved to.
      setting('the working directory', () => attempt(cwd) ?? '', process.chdir),
      setting('the umask', () => swapUmask(process), process.umask),
      setting('process.title', () => process.title),
      setting('the standard descriptors', standardDescriptors),
      setting('source maps', () => process.sourceMapsEnabled, process.setSourceMapsEnabled),
      setting('a capture of uncaught exceptions', process.hasUncaughtExceptionCaptureCallback, () =>
        process.setUncaughtExceptionCaptureCallback(null),
      ),
    ],
    setters: ['setSourceMapsEnabled', 'setUncaughtExceptionCaptureCallback'],
    calls: [
      lasting(process, 'setuid', 'seteuid', 'setgid', 'setegid', 'setgroups', 'initgroups'),
      lasting(process, 'addUncaughtExceptionCaptureCallback', '_linkedBinding'),
      lasting(process.finalization, 'register', 'registerBeforeExit'),
      lasting(process.stdin, 'push', 'unshift'),
      lasting(process.stdout, 'setDefaultEncoding'),
      lasting(process.stderr, 'setDefaultEncoding'),
    ],
  }),
  sqlite: watchDatabases,
  stream: ({ getDefaultHighWaterMark, setDefaultHighWaterMark }) => ({
    settings: [false, true].map((objectMode) =>
      setting(
        'the default highWaterMark',
        () => getDefaultHighWaterMark(objectMode),
        (clean) => setDefaultHighWaterMark(objectMode, clean),
      ),
    ),
    setters: ['setDefaultHighWaterMark'],
  }),
  timers: timerSetters,
  'timers/promises': timerSetters,
  v8: (v8) => ({
    calls: [
      lasting(v8, 'startCpuProfile', 'startHeapProfile', 'stopCoverage'),
      lasting(v8.GCProfiler.prototype, 'start'),
      lasting(publicPromiseHooks(v8), 'createHook', 'onInit', 'onBefore', 'onAfter', 'onSettled'),
    ],
  }),
  trace_events: (tracing) => ({ calls: [lasting(tracing, 'createTracing')] }),
  vm: (vm, guard) => {
    watchDefaultLoader(vm, guard);
    return { restorers: [watchGlobalScripts(vm)] };
  },
  worker_threads: (threads) => {
    const { locks, setEnvironmentData: unset } = threads;
    return {
      calls: [
        undone(threads, ['setEnvironmentData'], (_, key) => unset(key)),
        // `navigator.locks` is the same object. A lock can be held for as long as the process lives.
        { ...lasting(locks && Object.getPrototypeOf(locks), 'request'), cause: 'a Web Lock' },
      ],
      setters: ['setEnvironmentData'],
    };
  },
};

/** Among the modules that retire a process on purpose are `domain`, `ffi` and `repl`. */
export function hiddenStateOf(id: string, exports: unknown, guard: GuardServices): HiddenState {
  if (Object.hasOwn(HIDDEN_STATE, id)) return HIDDEN_STATE[id as keyof Builtins](exports as never, guard);
  return { retires: !WITHOUT_HIDDEN_STATE.has(id) };
}

/** The module whose state a part such as `fs/promises` or `_http_agent` shares. */
export const parentOf = (id: string): string | undefined => /^_([a-z]+)_|^(\w+)\//.exec(id)?.slice(1).join('');
