// What libraries with test functions of their own, such as for property tests, may see of Vitest's runner.
import { callSites } from '../../common/call-sites.js';
import { originalPlace, placeOf } from '../../harness/errors/callers.js';
import type { Collector } from './collector.js';
import { Fixtures } from './fixtures.js';
import { type FileState, HOOK_NAMES, INTERNAL, type Suite, type TaskOptions, type UserFunction } from './tasks.js';
import { nameOf } from './titles.js';

/** Room for a library's frames between the test file and the API. */
const FRAMES_SEARCHED = 20;

/** What a library gets from `getCurrentSuite()`. Its `task` adds a test, at the place of the nearest call in the file. */
export function currentSuiteView(state: FileState, collector: Collector): object {
  const { current, file } = collector;
  const suite = current === file ? undefined : current;
  const task = (name: unknown, { handler, ...options }: TaskOptions & { handler?: UserFunction } = {}): unknown => {
    const places = callSites(task, FRAMES_SEARCHED).flatMap((site) => placeOf(site) ?? []);
    const inFile = places.find((place) => place.file === file.filepath);
    const origin = { place: inFile && originalPlace(inFile), frames: state.session.lineFilter && inFile && [inFile] };
    const body = handler && { fn: handler, row: [], takesContext: true };
    collector.addTest(nameOf(name), options, body, options.fixtures ?? new Fixtures(state), origin);
    return collector.current.tasks.at(-1);
  };
  return { name: suite?.name ?? '', mode: current.mode, tasks: current.tasks, suite, file, task };
}

/** The functions of a suite's hooks, by their kind. The lists are frozen, as a change to them would have no effect. */
export const hooksView = (suite: Suite): object =>
  Object.fromEntries(
    HOOK_NAMES.map((name) => [name, Object.freeze(suite[INTERNAL].hooks[name]?.map(({ fn }) => fn) ?? [])]),
  );
