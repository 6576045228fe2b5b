// One Vitest test file in a test process: what is set up before it loads, its collection, and what is undone after it.
import { runInThisContext } from 'node:vm';
import type { Job } from '../../channel/job.js';
import { messageOf } from '../../common/errors.js';
import { isObject } from '../../common/objects.js';
import { setUpEnvironment } from '../../harness/environment/environment.js';
import type { GlobalRules } from '../../harness/environment/globals.js';
import { codeFailure, type Failure } from '../../harness/errors/failure.js';
import { runEvery } from '../../harness/errors/run-every.js';
import type { DialectFile } from '../../harness/execution/dialect.js';
import type { Session } from '../../harness/execution/session.js';
import { libraryOf } from '../../harness/library/load.js';
import { readFileSync } from '../../harness/originals.js';
import type { Scope } from '../../harness/tree/scope.js';
import { provideToPackages } from '../../loader/install.js';
import { functionOption } from '../config/function-option.js';
import { providedValues } from '../config/provided.js';
import { assignByPath } from '../modules/import-meta.js';
import type { Exports } from '../modules/record.js';
import { ModuleRunner } from '../modules/runner.js';
import type { VitestOptions } from '../options.js';
import { type Api, createApi, GLOBAL_NAMES } from './api.js';
import { Collector } from './collector.js';
import { type FileComments, readComments } from './comments.js';
import { declareTasks } from './declare-tasks.js';
import { pause } from './rules.js';
import type { FileState, UserFunction, Values } from './tasks.js';

const configModule = (version: number): Exports =>
  (require('../config/config-module.js') as typeof import('../config/config-module.js')).configModule(version);

/** Before Vitest 4, these were jsdom's own. Before Vitest 5, the window did not hear of an assignment to a global. */
const globalRulesOf = (version: number): GlobalRules => ({
  replaces: version < 4 ? ['AbortController', 'AbortSignal', 'Headers', 'URL', 'URLSearchParams'] : [],
  keepsAssignments: version < 5,
});

class TestFile implements DialectFile {
  readonly #state: FileState;
  readonly #collector: Collector;
  /** In the order of setting up. */
  readonly #undo: (() => unknown)[] = [];
  #api: Api | undefined;
  #isClosed = false;
  #onUnhandledError: UserFunction | undefined;

  constructor(
    session: Session,
    private readonly job: Job,
    private readonly path: string,
  ) {
    const options = job.dialect?.options as VitestOptions;
    const { timeout } = session.settings;
    const config = { ...options.api, ...(timeout !== undefined && { testTimeout: timeout, hookTimeout: timeout }) };
    let values: Values | undefined;
    this.#state = { session, options, config, provided: () => (values ??= providedValues(options)) };
    this.#collector = new Collector(this.#state, path);
  }

  async collect(): Promise<void> {
    const { options, config } = this.#state;
    const collector = this.#collector;
    if (this.job.shared) throw new Error('a Vitest file cannot share a process, as --isolation none would have it');
    const comments = readComments(readFileSync(this.path, 'utf8'));
    collector.checkTags(comments.tags);
    collector.file.tags.push(...comments.tags);
    const [runner, api] = this.#createModules();
    this.#setUpProcess(api);
    this.#setUpEnvironment(comments);
    await this.#setUpSnapshots(runner);
    this.#onUnhandledError = await functionOption(options, 'onUnhandledError');

    if (config.sequence.setupFiles === 'parallel')
      await Promise.all(options.setupFiles.map((file) => runner.importFile(file)));
    else for (const file of options.setupFiles) await runner.importFile(file);
    await runner.importFile(this.path);
    await collector.runBodies(api.vitest.test);
    // Vitest talks to its main process here, and suites rely on the timers and I/O that get their turn meanwhile.
    await pause(0);
    declareTasks(this.#state, collector.file, api.rules);
  }

  async run(scope: Scope, runTests: () => Promise<void>): Promise<void> {
    await this.#api?.rules.runSuite(this.#collector.file, scope, runTests);
  }

  /** Such an error fails the file and no test, unless the file listens for it too. */
  uncaught(failure: Failure): void {
    const { session, config } = this.#state;
    // What is left running may fail once its environment has gone, in the moment before the process ends it.
    if (this.#isClosed || process.listenerCount(failure.type) > 1) return;
    try {
      if (this.#onUnhandledError?.(failure.thrown) === false) return;
    } catch (thrown) {
      session.blame(session.root, codeFailure(thrown));
    }
    if (!config.dangerouslyIgnoreUnhandledErrors) session.blame(session.root, failure);
    else session.root.context.diagnostic(`ignored an unhandled error: ${messageOf(failure.thrown)}`);
  }

  async close(): Promise<void> {
    // An error from a timer that is due now still counts.
    await pause(0);
    this.#isClosed = true;
    runEvery(this.#undo.reverse());
  }

  #createModules(): [ModuleRunner, Api] {
    const { options } = this.#state;
    const provided = {
      vitest: () => api.vitest,
      'vitest/suite': () => api.suite,
      '@vitest/runner': () => ({ ...api.vitest, ...api.suite }),
    };
    const runner = new ModuleRunner(options.modules, {
      provided: new Map(Object.entries({ ...provided, 'vitest/config': () => configModule(options.version) })),
      prepareMeta: (meta, file) => file === this.path && Object.assign(meta, { vitest: api.vitest }),
    });
    const api: Api = createApi(this.#state, this.#collector, runner, this.path);
    this.#api = api;
    this.#undo.push(provideToPackages(provided));
    return [runner, api];
  }

  #setUpProcess({ vitest }: Api): void {
    const { session, options, config } = this.#state;
    const { exit } = process;
    process.exit = (code = process.exitCode || 0) => {
      throw new Error(`process.exit unexpectedly called with "${code}"`);
    };
    // Only the results count: code under test may set an exit code, as a command does.
    this.#undo.push(() => Object.assign(process, { exit, exitCode: undefined }));
    process.env.VITEST_POOL_ID = process.env.VITEST_WORKER_ID = String(this.job.workerId);
    for (const [name, code] of Object.entries(options.defines))
      assignByPath(globalThis, name, runInThisContext(`(${code})`));
    if (config.globals) for (const name of GLOBAL_NAMES) Reflect.set(globalThis, name, vitest[name]);
    // Packages of matchers find the `expect` to extend under this symbol.
    const key = libraryOf(session).expect.GLOBAL_EXPECT;
    Object.defineProperty(globalThis, key, { value: vitest.expect, configurable: true, writable: true });
  }

  #setUpEnvironment(comments: FileComments): void {
    const { options } = this.#state;
    const given = this.job.environment;
    const name = comments.environment ?? given?.name ?? options.environment;
    const configured = options.environmentOptions[name === 'happy-dom' ? 'happyDOM' : name];
    const ofWindow = comments.environmentOptions ?? given?.options ?? (isObject(configured) ? configured : {});
    process.env.SSR = name === 'node' ? '1' : '';
    this.#undo.push(setUpEnvironment(name, ofWindow, options.modules.root, globalRulesOf(options.version)));
    // Spies and fake timers may stand in for parts of the environment, so they go before it does.
    this.#undo.push(() => this.#api?.restore());
  }

  async #setUpSnapshots(runner: ModuleRunner): Promise<void> {
    const { session, options, config } = this.#state;
    const { snapshots } = session;
    snapshots.printOptions = { ...(options.version < 4 && { printShadowRoot: false }), ...config.snapshotFormat };
    snapshots.forbidsObsolete = config.update === 'none' && options.version >= 4;
    if (config.update === 'new' && !session.settings.updateSnapshots) snapshots.startRecording('missing');
    const resolvePath = await functionOption(options, 'resolveSnapshotPath');
    const context = { config: { ...config, name: options.name, root: options.modules.root } };
    if (resolvePath) snapshots.resolvePath.expect = (file) => resolvePath(file, '.snap', context);
    for (const file of options.snapshotSerializers) {
      const serializer = (await runner.importFile(file)).default;
      if (!isObject(serializer) || typeof serializer.test !== 'function')
        throw new TypeError(`The default export of ${file} must be a snapshot serializer, with a method "test".`);
      libraryOf(session).addSerializer(serializer as never);
    }
  }
}

export const openTestFile = (session: Session, job: Job, path: string): DialectFile => new TestFile(session, job, path);
