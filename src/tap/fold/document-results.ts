// What the fold has gathered of one document.
import type { Counts, FoldListener, Problem, TestNode } from '../results.js';
import type { SubtestResults } from './test-node.js';

function count(counts: Counts, node: TestNode): void {
  if (node.kind === 'suite') counts.suites++;
  if (!node.counted) return;
  counts.tests++;
  if (node.status === 'pass') counts.pass++;
  else counts[node.cancelled ? 'cancelled' : node.status]++;
  if (node.flaky) counts.flaky++;
}

/** Whether a point is a suite that failed although no point in it did. No count of tests includes that failure. */
export const isFailedSuite = (node: TestNode): boolean =>
  node.kind === 'suite' && node.status === 'fail' && !node.unclosed && !node.children.some((child) => child.failed);

export class DocumentResults implements SubtestResults {
  readonly parent: DocumentResults | null;
  readonly depth: number;
  /** The lines before the document began. */
  readonly preamble: readonly string[];
  readonly children: TestNode[] = [];
  /** Its own and those below it. They reach the top unless a SKIP or TODO excuses them. */
  readonly problems: Problem[] = [];
  readonly counts: Counts = { tests: 0, suites: 0, pass: 0, fail: 0, cancelled: 0, skip: 0, todo: 0, flaky: 0 };
  name: string | null;
  childCount = 0;
  failedSuites = 0;
  failed = false;
  failedChild = false;
  #firstAnnounced: string | null = null;
  #revealed = false;

  constructor(parent: DocumentResults | null, name: string | null, preamble: readonly string[]) {
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
    this.name = name;
    this.preamble = preamble;
  }

  /** This document or the one around it at `depth`. */
  at(depth: number): DocumentResults {
    return this.parent && depth < this.depth ? this.parent.at(depth) : this;
  }

  announce(name: string): void {
    if (this.childCount === 0) this.#firstAnnounced ??= name;
  }

  /** Tells the listener of this subtest and those around it, now that it has a child. */
  reveal(childName: string | null, listener: FoldListener): void {
    if (this.#revealed || !this.parent) return;
    this.#revealed = true;
    this.parent.reveal(this.name, listener);
    // KUnit and older producers write `# Subtest` inside the subtest that it names.
    if (this.#firstAnnounced !== childName) this.name ??= this.#firstAnnounced;
    listener.open?.({ name: this.name, depth: this.depth - 1 });
  }

  addProblem(problem: Problem): void {
    this.problems.push(problem);
    this.failed = true;
  }

  add(node: TestNode, inside: DocumentResults | null, keepAll: boolean): void {
    this.childCount++;
    this.failed ||= node.failed;
    this.failedChild ||= node.failed;
    count(this.counts, node);
    if (isFailedSuite(node)) this.failedSuites++;
    if (inside) this.#absorb(inside, node.status === 'skip' || node.status === 'todo' ? node.status : null);
    if (keepAll || node.failed || node.flaky || (inside && inside.counts.flaky > 0)) this.children.push(node);
  }

  /** Counts passing tests that get no node. */
  addPasses(count: number): void {
    this.childCount += count;
    this.counts.tests += count;
    this.counts.pass += count;
  }

  #absorb({ counts, problems, failedSuites }: DocumentResults, excuse: 'skip' | 'todo' | null): void {
    const sum = this.counts;
    sum.tests += counts.tests;
    sum.suites += counts.suites;
    sum.pass += counts.pass;
    sum.skip += counts.skip;
    sum.todo += counts.todo;
    sum.flaky += counts.flaky;
    sum[excuse ?? 'fail'] += counts.fail;
    sum[excuse ?? 'cancelled'] += counts.cancelled;
    if (excuse) return;
    this.failedSuites += failedSuites;
    for (const problem of problems) this.addProblem(problem);
  }
}
