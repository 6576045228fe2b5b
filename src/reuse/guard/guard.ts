// After each test file, makes the process what it was before the first, or says why it must be retired.
import { attempt } from '../../common/errors.js';
import { watchConnections } from '../../common/idle-connections.js';
import { loadedByNode } from '../../common/loaded-by-node.js';
import { isInPackage } from '../../common/paths.js';
import { withCompilationCache } from '../compilation-cache.js';
import { Addons } from './addons.js';
import { AssertQuotes } from './assert-quotes.js';
import { hiddenStateOf, parentOf } from './builtins.js';
import { CallLog, interceptCalls } from './calls.js';
import { CleanObjects } from './clean-objects.js';
import { type Retire, withCulprit } from './culprit.js';
import { Descriptors } from './descriptors.js';
import { recordEmitter } from './emitters.js';
import { recordEnvironment } from './environment.js';
import { Fetch } from './fetch.js';
import { type GuardServices, type Restorer, recordSetting, undone, unlistedSetters } from './hidden-state.js';
import { recordFileSystemPrototypes, recordIntrinsics } from './intrinsics.js';
import { watchLateCallbacks } from './late-callbacks.js';
import { watchLazyLoads } from './lazy-loads.js';
import { endLeftovers } from './leftovers.js';
import { checkMemory } from './memory.js';
import { patchesIn, withOriginalFunctions } from './patches.js';
import { PermanentProperties } from './permanent.js';
import { PidNames } from './pid-names.js';
import { followFakedPlatform } from './platform.js';
import { Resources } from './resources.js';
import { watchWarnings } from './warnings.js';

const { getBuiltinModule } = process;

/** Built-in modules that a test reaches through the globals. */
const GLOBAL_MODULES = [
  'process',
  'console',
  'perf_hooks',
  'async_hooks',
  'module',
  'events',
  'stream',
  'timers',
  'diagnostics_channel',
  'worker_threads',
];

export class Guard {
  /** Whether Node has given a warning that it gives only once. */
  readonly hasWarned: () => boolean;
  #cause: string | undefined;
  /** Code that stays for later files is loading. */
  #isLoadingForGood = false;
  readonly #isLasting = () => this.#isLoadingForGood;
  #hasAskedForOs = false;
  readonly #retire: Retire = (cause) => {
    this.#cause ??= withCulprit(cause);
  };
  readonly #fetch = new Fetch((keys) => this.#loadForGood(() => this.#objects.addGlobals(keys)));
  readonly #silenceCallbacks = watchLateCallbacks();
  readonly #adopted = new Set<string>();
  readonly #restorers: Restorer[] = [recordEnvironment(), () => this.#fetch.check()];
  readonly #calls = new CallLog(this.#retire);
  readonly #pidNames = new PidNames(() => {
    this.beforeBuiltin('net');
    return getBuiltinModule('net');
  });
  readonly #addons = new Addons(this.#isLasting, () => this.#pidNames.noteAddon());
  readonly #quotes = new AssertQuotes();
  readonly #services: GuardServices;
  readonly #objects: CleanObjects;
  readonly #permanent: PermanentProperties;
  readonly #resources: Resources;
  readonly #descriptors: Descriptors;

  /** Takes the process as it is now to be clean. `skip` holds objects that others keep clean. */
  constructor(skip: unknown[], needsNodeLoader: GuardServices['needsNodeLoader']) {
    this.#services = { needsNodeLoader, mayCreate: (path) => this.#pidNames.notePath(path) };
    const objects = new CleanObjects({
      isDeferred: this.#fetch.isDeferred,
      skip: [...skip, process.env, loadedByNode],
      onEmitter: (emitter, label) => this.#restorers.push(recordEmitter(emitter, label)),
      load: (read) => this.#fetch.following(() => this.#loadForGood(read)),
    });
    this.#objects = objects;
    watchConnections();
    this.#fetch.readOtherGlobals();
    // Each opens a pipe that stays for as long as the process, and is no file's leak.
    for (const stream of ['stdin', 'stdout', 'stderr']) Reflect.get(process, stream);
    // Before calls are watched, so that its hook is not taken for a test's.
    this.#resources = new Resources(this.#isLasting);
    this.#restorers.push(this.#silenceCallbacks, this.#addons.check);
    this.#descriptors = new Descriptors();
    this.hasWarned = watchWarnings(this.#retire);
    this.#permanent = new PermanentProperties(objects, this.#retire);
    interceptCalls(process, 'binding', (original, self, args) =>
      this.share(Reflect.apply(original, self, args), `process.binding('${args[0]}')`),
    );
    for (const id of GLOBAL_MODULES) this.#watch(id, getBuiltinModule(id) as object);
    this.#calls.watch(undone(URL, ['createObjectURL'], (_, __, url: string) => URL.revokeObjectURL(url)));
    objects.addModule(globalThis, 'globalThis');
    for (const id of GLOBAL_MODULES) objects.addModule(getBuiltinModule(id) as object, id);
    recordIntrinsics(objects);
    watchLazyLoads(() => (this.#isLoadingForGood ? [] : patchesIn(objects.modules)), this.#retire);
  }

  /** Call it before a test gets a built-in module. The first time, the module is recorded. */
  beforeBuiltin(name: string): void {
    const id = name.replace(/^node:/, '');
    if (!this.#adopted.has(id)) this.#adopt(id);
    if (id !== 'os' || this.#hasAskedForOs) return;
    this.#hasAskedForOs = true;
    followFakedPlatform(getBuiltinModule('os'));
  }

  /** Call it before each module of the user's is evaluated. */
  beforeModule(path: string, code: string): void {
    this.#fetch.beforeModule(path, code);
    if (isInPackage(path)) return;
    this.#permanent.beforeModule(code);
    this.#pidNames.beforeModule(code);
    this.#quotes.beforeModule(path);
  }

  /** Records an object that every file gets. */
  share<Shared>(object: Shared, label: string): Shared {
    this.#objects.add(object, label);
    return object;
  }

  /**
   * Loads code that stays for later files, such as a part of Node or a dependency of tsr's. It finds the original
   * built-in functions, what it opens stays open, and the globals that it adds become part of the clean state.
   */
  #loadForGood<Result>(load: () => Result): Result {
    if (this.#isLoadingForGood) return load();
    return withOriginalFunctions(this.#objects.modules, () => {
      this.#isLoadingForGood = true;
      try {
        return this.#objects.acceptingGlobals(() => withCompilationCache(load));
      } finally {
        this.#isLoadingForGood = false;
      }
    });
  }

  /** Loads one of tsr's own dependencies, such as its compiler. */
  loadOwn<Exports>(load: () => Exports): Exports {
    this.#fetch.load();
    return this.#descriptors.accepting(() => this.#loadForGood(load));
  }

  /** Call it at the moment at which the file's own process would have begun to exit. */
  stopTimers(): void {
    this.#resources.stopTimers();
    // It may fail on a test's changes to the built-in functions, and is done again once those are restored.
    attempt(this.#silenceCallbacks);
  }

  /** Puts back the properties of the shared objects. It works whatever a test has done to the built-in functions. */
  restoreObjects(): void {
    const obstacle = this.#objects.restore();
    this.#cause ??= obstacle;
  }

  /** Gives a cause if the project has been edited in a way that this process cannot follow. */
  revalidate(): string | undefined {
    return this.#addons.changed() ?? this.#quotes.changed();
  }

  /**
   * Restores what the file changed. Resolves to the cause for retiring the process, if there is one. `wasCutShort` says
   * that the file ended before its event loop had drained, as under `--force-exit`.
   */
  async check(workers: number, wasCutShort: boolean): Promise<string | undefined> {
    try {
      // The objects come first, because every other check calls built-in functions.
      this.restoreObjects();
      if (this.#cause) return this.#cause;
      this.#calls.undo();
      const { cause, mayHaveRunCode } = await endLeftovers(this.#resources);
      this.#cause ??= cause;
      if (mayHaveRunCode || wasCutShort) {
        this.restoreObjects();
        this.#calls.undo();
      }
      this.#permanent.forget();
      this.#quotes.afterFile();
      this.#hasAskedForOs = false;
      for (const restore of this.#restorers) this.#cause ??= restore();
      // The descriptors come after the restorers, which close databases.
      this.#cause ??= this.#descriptors.check(this.#addons.areLoaded) ?? this.#pidNames.check() ?? checkMemory(workers);
    } catch (error) {
      this.#cause ??= `an error while cleaning up (${(error as Error | undefined)?.message})`;
    }
    return this.#cause;
  }

  #adopt(id: string): void {
    const parent = parentOf(id);
    if (parent) this.#adopt(parent);
    if (this.#adopted.has(id)) return;
    const exports = this.#fetch.following(() => this.#loadForGood(() => getBuiltinModule(`node:${id}`) as object));
    if (id === 'fs') recordFileSystemPrototypes(this.#objects, exports as typeof import('node:fs'));
    this.#watch(id, exports);
    this.#objects.addModule(exports, id);
    // A test can reach it as `fs.promises`.
    if (id === 'fs') this.#adopt('fs/promises');
  }

  #watch(id: string, exports: object): void {
    this.#adopted.add(id);
    const hidden = hiddenStateOf(id, exports, this.#services);
    const { settings = [], calls = [], restorers = [], retires } = hidden;
    if (retires) this.#retire(`node:${id}, which changes a process for good`);
    this.#restorers.push(...settings.map(recordSetting), ...restorers);
    for (const call of [...calls, unlistedSetters(exports, hidden)]) this.#calls.watch(call);
    this.#pidNames.watch(id, exports as never);
  }
}
