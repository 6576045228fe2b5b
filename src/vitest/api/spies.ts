// Mock functions and automocks. Vitest 4 rewrote them, so a project on version 3 gets those of its own packages.
import { libraryOf } from '../../harness/library/load.js';
import { installedPackage } from './installed.js';
import type { FileState } from './tasks.js';

type SpyLibrary = ReturnType<typeof libraryOf>['spy'];
type MockObject = (options: object, original: object, into?: object) => Record<string, unknown>;

export interface Spies
  extends Pick<SpyLibrary, 'fn' | 'spyOn' | 'isMockFunction' | 'clearAllMocks' | 'resetAllMocks' | 'restoreAllMocks'> {
  /** Fills `into` with stubs for the members of `original`, and returns it. As spies, they keep their behaviour. */
  automock(original: object, into: object, asSpies: boolean): Record<string, unknown>;
}

const globalConstructors = { Object, Function, RegExp, Array, Map };

const automockOptions = (asSpies: boolean) => ({ globalConstructors, type: asSpies ? 'autospy' : 'automock' });

function spiesOfVersion3({ options }: FileState): Spies {
  type Undo = 'mockClear' | 'mockReset' | 'mockRestore';
  type Exports = SpyLibrary & { mocks: Set<Record<Undo, () => void>> };
  const { fn, spyOn, isMockFunction, mocks } = installedPackage<Exports>(options, '@vitest/spy');
  const forAll = (method: Undo) => (): void => {
    for (const mock of [...mocks].reverse()) mock[method]();
  };
  return {
    ...{ fn, spyOn, isMockFunction },
    clearAllMocks: forAll('mockClear'),
    resetAllMocks: forAll('mockReset'),
    restoreAllMocks: forAll('mockRestore'),
    automock(original, into, asSpies) {
      const { mockObject } = installedPackage<{ mockObject: MockObject }>(options, '@vitest/mocker');
      return mockObject({ ...automockOptions(asSpies), spyOn }, original, into);
    },
  };
}

export function spiesFor(state: FileState): Spies {
  if (state.options.version < 4) return spiesOfVersion3(state);
  const { spy, mockObject } = libraryOf(state.session);
  const { createMockInstance } = spy;
  return {
    ...spy,
    automock: (original, into, asSpies) =>
      (mockObject as MockObject)({ ...automockOptions(asSpies), createMockInstance }, original, into),
  };
}
