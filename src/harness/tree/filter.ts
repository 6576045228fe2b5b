// Which of the declared tests run: by name, by tag, by `only`, by line, and by what earlier runs have passed.
import type { HarnessSettings, Pattern } from '../../channel/job.js';
import { parseTagExpression } from '../../common/tag-expression.js';
import type { Scope, Test } from './scope.js';
import { declaredIn, isBroken, pathOf } from './test.js';

export type TestPredicate = (test: Test) => boolean;

/** By its name or its whole path, or by those of a test above it. */
function matches(test: Test | undefined, patterns: readonly RegExp[]): boolean {
  if (!test) return false;
  if (test.rules) return test.rules.fullNames.some((name) => patterns.some((pattern) => name.search(pattern) >= 0));
  const path = pathOf(test).join(' ').trim();
  // `search` ignores `lastIndex`, which a `g` flag would carry from one name to the next.
  const found = patterns.some((pattern) => test.name.search(pattern) >= 0 || path.search(pattern) >= 0);
  return found || matches(test.parent.test, patterns);
}

function byName(given: readonly Pattern[] | undefined, wanted: boolean): TestPredicate[] {
  const patterns = given?.map(({ source, flags }) => new RegExp(source, flags)) ?? [];
  return patterns.length > 0 ? [(test) => matches(test, patterns) === wanted] : [];
}

function byTags(expression: string): TestPredicate {
  const holds = parseTagExpression(expression);
  return (test) => holds(test.tags);
}

const holdsOnly = (test: Test): boolean => declaredIn(test).some((child) => child.only || holdsOnly(child));

export class TestFilter {
  readonly #predicates: TestPredicate[];

  /** With `honoursOnly`, the `only` option works: under `--only`, and as in Node outside process isolation. */
  constructor(
    settings: HarnessSettings,
    readonly honoursOnly: boolean,
    further: readonly TestPredicate[],
  ) {
    this.#predicates = [
      ...byName(settings.namePatterns, true),
      ...byName(settings.skipPatterns, false),
      ...(settings.tags ?? []).map(byTags),
      ...further,
    ];
  }

  /** Whether a suite must have declared all that is in it before anything about it can be decided. */
  get active(): boolean {
    return this.honoursOnly || this.#predicates.length > 0;
  }

  /** As in Node, `only: false` leaves a suite out without calling its body. */
  skipsBodyOf(suite: Test): boolean {
    return this.honoursOnly && suite.only === false;
  }

  /** Those of a scope's children that run. */
  choose(scope: Scope, tests: readonly Test[]): readonly Test[] {
    if (!this.active) return tests;
    if (this.honoursOnly && tests.some((test) => test.only || holdsOnly(test))) scope.children.requireOnly(true);
    return tests.filter((test) => isBroken(test) || (this.#passesOnly(test) && this.#passesPredicates(test)));
  }

  #passesOnly(test: Test): boolean {
    if (!this.honoursOnly || test.only || holdsOnly(test)) return true;
    return !test.parent.children.needOnly && test.only !== false;
  }

  /** A suite runs if one of its tests does. */
  #passesPredicates(test: Test): boolean {
    const children = declaredIn(test);
    if (children.length > 0) return children.some((child) => this.#passesPredicates(child));
    return this.#predicates.every((predicate) => predicate(test));
  }
}
