// Publishes the results in another producer's TAP as the events of tests. TAP does not say when a test is declared or
// begins, so all its events come together.
import type { DeclaredTest, Outcome } from '../../channel/events.js';
import type { TestTree } from '../../channel/test-tree.js';
import type { RestatedPoint } from '../../tap/restate.js';

const outcomeOf = ({ ok, directive, reason, diagnostics }: RestatedPoint): Outcome => ({
  ok,
  directive,
  reason,
  diagnostics,
});

const hasSameLine = (a: RestatedPoint, b: RestatedPoint): boolean =>
  a.ok === b.ok && a.name === b.name && a.directive === b.directive && a.reason === b.reason;

/** How many tests of each name a parent has had. */
type NameCounts = Map<string, number>;

function countName(counts: NameCounts, name: string): number {
  const earlier = counts.get(name) ?? 0;
  counts.set(name, earlier + 1);
  return earlier;
}

export class ForeignTests {
  readonly #topLevel: NameCounts = new Map();
  #previewed: { readonly test: DeclaredTest; readonly point: RestatedPoint } | undefined;

  /** The results follow those that the tree has already. */
  constructor(private readonly tree: TestTree) {
    for (const { name } of tree.run.children) countName(this.#topLevel, name);
  }

  /** Shows the next top-level point before its diagnostics are known. Further calls wait for `add`. */
  preview(point: RestatedPoint): void {
    if (this.#previewed) return;
    this.#previewed = { test: this.#begin(point, undefined, this.#topLevel), point };
    this.tree.preview(this.#previewed.test, outcomeOf(point));
  }

  /** A top-level point, or a comment. */
  add(item: RestatedPoint | string): void {
    const previewed = this.#previewed;
    this.#previewed = undefined;
    const isPreviewed =
      previewed && typeof item !== 'string' && item.children.length === 0 && hasSameLine(previewed.point, item);
    // A late brace can turn the point into a subtest. What was shown then stays as a result of its own.
    if (previewed) this.#end(previewed.test, isPreviewed ? item : previewed.point);
    if (typeof item === 'string') this.tree.comment(item);
    else if (!isPreviewed) this.#report(item, undefined, this.#topLevel);
  }

  #report(point: RestatedPoint, parent: DeclaredTest | undefined, siblings: NameCounts): void {
    const test = this.#begin(point, parent, siblings);
    const names: NameCounts = new Map();
    for (const child of point.children) this.#report(child, test, names);
    this.#end(test, point);
  }

  #end(test: DeclaredTest, point: RestatedPoint): void {
    this.tree.printFrom(test, point);
    this.tree.end(test, outcomeOf(point));
  }

  #begin(point: RestatedPoint, parent: DeclaredTest | undefined, siblings: NameCounts): DeclaredTest {
    const { type, location, tags } = point.diagnostics;
    const test = this.tree.declare(parent, {
      name: point.name,
      occurrence: countName(siblings, point.name),
      suite: type === 'suite' || (point.children.length > 0 && type !== 'test' && type !== 'file'),
      location: typeof location === 'string' ? location : '',
      tags: Array.isArray(tags) ? tags.map(String) : undefined,
    });
    this.tree.start(test);
    return test;
  }
}
