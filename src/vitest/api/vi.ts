// The `vi` object of one test file.
import type { Mock } from '@vitest/spy';
import { checkFunction, checkString } from '../../common/argument-errors.js';
import { toPath } from '../../common/paths.js';
import { libraryOf } from '../../harness/library/load.js';
import { isPromise } from '../../harness/originals.js';
import { callingSite } from '../../harness/snapshot/inline/call.js';
import { ModuleMocks } from '../modules/mocks.js';
import type { ModuleRunner } from '../modules/runner.js';
import { pause } from './rules.js';
import { type Spies, spiesFor } from './spies.js';
import { stubCommands } from './stubs.js';
import type { FileState, UserFunction } from './tasks.js';
import { type FakeTimers, timerCommands } from './timers.js';
import { type WaitOptions, wait } from './waits.js';
import { isWhenChain, when } from './when.js';

/** A path is relative to the module that makes the call. */
function moduleMembers(runner: ModuleRunner, spies: Spies, testFile: string) {
  const mocks = new ModuleMocks(runner, spies.automock);
  const importerOf = (path: unknown): string => {
    checkString(path, 'path');
    return toPath(callingSite()?.getFileName() ?? testFile);
  };
  const mock = (path: string, how?: Parameters<ModuleMocks['mock']>[2]) => {
    const importer = importerOf(path);
    mocks.mock(path, importer, how);
    return { [Symbol.dispose]: () => mocks.unmock(path, importer) };
  };
  const unmock = (path: string): void => mocks.unmock(path, importerOf(path));
  return {
    ...{ mock, doMock: mock, unmock, doUnmock: unmock },
    importActual: async (path: string) => mocks.importActual(path, importerOf(path)),
    importMock: async (path: string) => mocks.importMock(path, importerOf(path)),
    hoisted(factory: unknown): unknown {
      checkFunction(factory, 'factory');
      return factory();
    },
    async dynamicImportSettled(): Promise<void> {
      // What follows an import may start another.
      do await pause(0);
      while (await runner.dynamicImportsSettled());
    },
  };
}

type Commands = Record<string, (...args: never[]) => unknown>;

export function createVi(state: FileState, runner: ModuleRunner, timers: FakeTimers, testFile: string) {
  const { config } = state;
  const configured = { ...config };
  const spies = spiesFor(state);
  const { fn, spyOn, isMockFunction, clearAllMocks, resetAllMocks, restoreAllMocks } = spies;
  const commands = {
    ...timerCommands(timers),
    ...stubCommands(runner.env),
    ...{ clearAllMocks, resetAllMocks, restoreAllMocks },
    resetModules: () => runner.reset(),
  };
  const chained = Object.entries(commands as Commands).map(([name, command]) => [
    name,
    (...args: never[]): unknown => {
      const result = command(...args);
      return isPromise(result) ? result.then(() => vi) : vi;
    },
  ]);
  const vi = {
    ...(Object.fromEntries(chained) as object),
    ...moduleMembers(runner, spies, testFile),
    ...{ fn, spyOn, isMockFunction, isWhenChain },
    mocked: (item: unknown) => item,
    mockObject: (value: unknown, options?: { spy?: boolean }) => spies.automock({ value }, {}, !!options?.spy).value,
    when: (mock: Mock, options?: object) => when(libraryOf(state.session), mock, options),
    // It only changes which frame Vitest's reports point at.
    defineHelper: (helper: UserFunction) => helper,
    waitFor: (look: UserFunction, options?: WaitOptions) => wait('waitFor', timers, look, options),
    waitUntil: (look: UserFunction, options?: WaitOptions) => wait('waitUntil', timers, look, options),
    isFakeTimers: () => timers.isOn,
    getTimerCount: () => timers.clock.countTimers(),
    getMockedSystemTime: () => timers.mockedTime,
    getRealSystemTime: timers.realTime,
    setConfig(changes: Partial<typeof config>): void {
      Object.assign(config, changes, { sequence: { ...config.sequence, ...changes.sequence } });
    },
    resetConfig: () => void Object.assign(config, configured),
  };
  return {
    vi,
    /** Before each attempt at a test. */
    resetMocks(): void {
      if (config.restoreMocks) restoreAllMocks();
      if (config.mockReset) resetAllMocks();
      if (config.clearMocks) clearAllMocks();
      if (config.unstubEnvs) commands.unstubAllEnvs();
      if (config.unstubGlobals) commands.unstubAllGlobals();
    },
    /** At the end of the file, so that the harness and the next file find the real things. */
    restore(): void {
      restoreAllMocks();
      timers.turnOff();
      commands.unstubAllGlobals();
    },
  };
}
