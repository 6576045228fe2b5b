// Checks that a run of a file has had every test that was asked for by its id.
import type { DeclaredTest, FileRun } from '../../channel/events.js';
import { childId, idsAbove } from '../../channel/test-id.js';
import { listed } from '../../common/text.js';
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';

export interface WantedTests {
  readonly ids: readonly string[];
  /** Without this, an id is taken to exist if it leads into a test. */
  readonly knowsSubtests: boolean;
  /** The run leaves out the tests that have passed before, as `--failed` does. */
  readonly omitsPasses: boolean;
}

function byId(tests: readonly DeclaredTest[], parent: string, found: Map<string, DeclaredTest>): typeof found {
  for (const test of tests) {
    const id = childId(parent, test);
    byId(test.children, id, found.set(id, test));
  }
  return found;
}

export function missingIdsError({ file, children }: FileRun, wanted: WantedTests): ErrorDiagnostics | undefined {
  const tests = byId(children, file.id, new Map());
  const missing = wanted.ids.filter((id) => {
    if (id === file.id) return false;
    const test = tests.get(id);
    const nearest = test ?? tests.get(idsAbove(id).findLast((above) => tests.has(above)) ?? '');
    const leadsIntoTest = nearest?.suite === false;
    if (nearest?.outcome === 'filtered') return !(wanted.omitsPasses && (test || leadsIntoTest));
    return !test && (wanted.knowsSubtests || !leadsIntoTest);
  });
  if (missing.length === 0) return undefined;
  const quoted = listed(missing.map((id) => `"${id}"`));
  const what = missing.length === 1 ? `the id ${quoted}` : `the ids ${quoted}`;
  return { message: `no test ran for ${what}: the file has no such test, or a filter leaves it out` };
}
