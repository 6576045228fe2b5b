// Matches the declared tests with those of earlier runs, for `--failed` and `--rerun-failures`.

import type { KnownTest, TestFile } from '../../channel/job.js';
import { idSegment } from '../../channel/test-id.js';
import { obtain } from '../../common/memoized.js';
import type { Test } from './scope.js';
import { declaredIn, isBroken } from './test.js';

const isSubtest = ({ parent }: Test): boolean =>
  parent.kind === 'test' || (parent.test !== undefined && isSubtest(parent.test));

export class EarlierPasses {
  readonly #indexes = new Map<readonly KnownTest[], Map<string, KnownTest>>();

  constructor(private readonly files: readonly TestFile[]) {}

  /** Whether `--failed` leaves it out. Subtests may depend on each other, so all those of a test that runs do. */
  isOmitted(test: Test): boolean {
    return this.files[test.file]?.omitPassed === true && !isSubtest(test) && this.#passOf(test) !== undefined;
  }

  /** The pass that `--rerun-failures` reports in place of running the test. */
  toReport(test: Test): KnownTest | undefined {
    return this.files[test.file]?.omitPassed ? undefined : this.#passOf(test);
  }

  /** A suite's pass counts only if the suite has gained no test since. */
  #passOf(test: Test): KnownTest | undefined {
    const known = this.#find(test);
    if (known?.passedOn === undefined || known.suite !== test.suite || isBroken(test)) return undefined;
    return declaredIn(test).every((child) => this.#passOf(child)) ? known : undefined;
  }

  #find(test: Test): KnownTest | undefined {
    const siblings = test.parent.test ? this.#find(test.parent.test)?.children : this.files[test.file]?.known;
    if (!siblings) return undefined;
    const index = obtain(this.#indexes, siblings, () => new Map(siblings.map((known) => [idSegment(known), known])));
    return index.get(idSegment(test));
  }
}
