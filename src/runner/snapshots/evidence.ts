// What a run shows about which snapshots are still wanted. That no test asked for an entry proves nothing, unless every
// test that could have asked for it ran to its end.
import { type DeclaredTest, type FileEnd, type FileRun, namesOf, type RunEvent } from '../../channel/events.js';
import { joinNames, type SnapshotFindings } from '../../channel/snapshot-findings.js';
import { obtain } from '../../common/memoized.js';

/** From all the runs of one test file. */
export interface FileEvidence {
  /** Nothing failed, nothing was left out, and its process has told of all its snapshots. */
  isComplete: boolean;
  /** The full names of the tests that were skipped, or may have stopped early. Their keys and those below them stay. */
  readonly unfinished: Set<string>;
  /** The full names of the tests that may have taken the numbers which an earlier namesake left unused. */
  readonly displaced: Set<string>;
  forbidsObsolete?: boolean;
}

const allRan = (tests: readonly DeclaredTest[]): boolean =>
  tests.every(
    ({ outcome, children }) =>
      typeof outcome === 'object' && outcome.diagnostics.passed_on_attempt === undefined && allRan(children),
  );

/** Yields the full names of the tests and suites that come after a namesake which was skipped or has failed. */
function* displacedAmong(tests: readonly DeclaredTest[], cutShort = new Set<string>()): Generator<string> {
  for (const test of tests) {
    const { outcome, children } = test;
    if (typeof outcome !== 'object') continue;
    const name = (): string => joinNames(namesOf(test));
    if (cutShort.size > 0 && cutShort.has(name())) yield name();
    if (children.length > 0) yield* displacedAmong(children, cutShort);
    if (outcome.directive || !outcome.ok) cutShort.add(name());
  }
}

function isComplete({ children, snapshots = [] }: FileRun, { outcome, clean, foreign }: FileEnd): boolean {
  const hasTold = snapshots.length > 0 && !snapshots.some(({ isPartial }) => isPartial);
  return outcome.ok && clean && !foreign && hasTold && children.length > 0 && allRan(children);
}

export class Evidence {
  /** By the path of the test file. */
  readonly files = new Map<string, FileEvidence>();
  /** Files that share a process share its findings. */
  readonly findings = new Set<SnapshotFindings>();

  readonly listen = (event: RunEvent): void => {
    if (event.type === 'end') {
      const { directive, diagnostics } = event.outcome;
      if (directive || diagnostics.expected_failure) this.#of(event.run).unfinished.add(joinNames(namesOf(event.test)));
    } else if (event.type === 'fileEnd' && event.run.role !== 'sum') {
      this.#of(event.run).isComplete &&= isComplete(event.run, event);
      for (const name of displacedAmong(event.run.children)) this.#of(event.run).displaced.add(name);
      for (const findings of event.run.snapshots ?? []) {
        this.findings.add(findings);
        if (findings.forbidsObsolete) this.#of(event.run).forbidsObsolete = true;
      }
    }
  };

  #of({ file }: FileRun): FileEvidence {
    return obtain(this.files, file.path, () => ({ isComplete: true, unfinished: new Set(), displaced: new Set() }));
  }
}

/** A key without its number. */
export const seriesOf = (key: string): string => key.replace(/ \d+$/, '');

/** Whether a key is that of one of these tests, with a hint or without, or of a test below one. */
export function belongsTo(key: string, names: ReadonlySet<string>): boolean {
  const levels = seriesOf(key).split(' > ');
  return levels.some((_, depth) => names.has(levels.slice(0, depth + 1).join(' > ')));
}
