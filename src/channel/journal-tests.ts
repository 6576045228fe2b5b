// Follows what a journal says of one file's tests, and closes those that the end of the process left open.
import { type ErrorDiagnostics, isCancellation, type PointDiagnostics } from '../tap/diagnostics.js';
import type { DeclaredTest, Outcome } from './events.js';
import { FILE_ID, type Result, type StreamName, type TestFact } from './journal.js';
import { Printed } from './printed.js';
import type { TestTree } from './test-tree.js';

/** Characters kept of each output stream of a test. */
const PRINTED_LIMIT = 1 << 20;
/** The same once the tests of the file together have printed `FILE_PRINT_BUDGET` characters. */
const PRINTED_LIMIT_PAST_BUDGET = 1 << 11;
const FILE_PRINT_BUDGET = 1 << 24;

const NOT_RUN: ErrorDiagnostics = { message: 'the file ended before this could run', failureType: 'cancelledByParent' };

type Output = Partial<Record<StreamName, Printed>>;

interface OpenTest {
  readonly test: DeclaredTest;
  started: boolean;
  output: Output | undefined;
}

const textOf = ({ stdout, stderr }: Output): Pick<PointDiagnostics, StreamName> => ({
  stdout: stdout?.toString(),
  stderr: stderr?.toString(),
});

export class JournalTests {
  /** The file's errors outside its tests. */
  readonly errors: ErrorDiagnostics[] = [];
  readonly notes: string[] = [];
  /** The tests without an outcome, by their numbers in the journal, parents before their children. */
  readonly #open = new Map<number, OpenTest>();
  readonly #filteredSuites = new Map<number, DeclaredTest>();
  readonly #ofFile: Output = {};
  #printBudget = FILE_PRINT_BUDGET;

  constructor(private readonly tree: TestTree) {}

  /** What was printed outside the tests. */
  get printed(): Pick<PointDiagnostics, StreamName> {
    return textOf(this.#ofFile);
  }

  get unfinished(): boolean {
    return this.#open.size > 0;
  }

  has(id: number): boolean {
    return this.#open.has(id) || this.#filteredSuites.has(id);
  }

  fact(fact: TestFact): void {
    const { tree } = this;
    if (fact.type === 'note') {
      this.notes.push(fact.text);
    } else if (fact.type === 'declare') {
      this.#declare(fact);
    } else if (fact.type === 'log') {
      const test = this.#open.get(fact.id)?.test;
      if (test) tree.log(test, { message: fact.message, data: fact.data });
    } else if (fact.type === 'print') {
      const open = this.#open.get(fact.id);
      this.#keep(open, fact.stream, fact.text);
      tree.print(open?.test, fact.stream, fact.text);
    } else this.#change(fact.type, fact.id);
  }

  /** Adds to the file's own output, and publishes no event. */
  keepUnannounced(stream: StreamName, text: string): void {
    this.#keep(undefined, stream, text);
  }

  result({ id, ok, directive, reason, diagnostics }: Result): void {
    if (id === FILE_ID) this.errors.push(diagnostics as ErrorDiagnostics);
    else this.#end(id, { ok, directive, reason, diagnostics });
  }

  /**
   * Fails the open tests. Each that was itself running gets `errorOf` the number of those, and `stderr` as its output.
   * The others are cancelled. Returns whether one was running.
   */
  abandon(errorOf: (running: number) => ErrorDiagnostics, stderr?: string): boolean {
    const started = [...this.#open.values()].filter((open) => open.started);
    const waiting = new Set(started.map(({ test }) => test.parent));
    const running = new Set(started.filter(({ test }) => !waiting.has(test)));
    const ids = new Map([...this.#open].map(([id, { test }]) => [test, id]));
    const close = (test: DeclaredTest): void => {
      const id = ids.get(test) ?? FILE_ID;
      const open = this.#open.get(id);
      if (!open) return;
      test.children.forEach(close);
      const error = waiting.has(test) ? undefined : running.has(open) ? errorOf(running.size) : NOT_RUN;
      if (stderr && running.has(open)) this.#keep(open, 'stderr', stderr);
      const diagnostics: PointDiagnostics = {
        type: test.suite ? 'suite' : test.children.length > 0 ? 'test' : undefined,
        location: test.location || undefined,
        ...error,
        cancelled: isCancellation(error?.failureType) || undefined,
      };
      this.#end(id, { ok: false, diagnostics });
    };
    this.tree.run.children.forEach(close);
    return running.size > 0;
  }

  #declare(fact: Extract<TestFact, { type: 'declare' }>): void {
    const parent = this.#open.get(fact.parent)?.test ?? this.#filteredSuites.get(fact.parent);
    if (!parent && fact.parent !== FILE_ID) return;
    const test = fact.filtered ? this.tree.filter(parent, fact) : this.tree.declare(parent, fact);
    if (!fact.filtered) this.#open.set(fact.id, { test, started: false, output: undefined });
    else if (fact.suite) this.#filteredSuites.set(fact.id, test);
  }

  #change(type: 'start' | 'drop' | 'retry', id: number): void {
    const open = this.#open.get(id);
    if (!open) return;
    if (type === 'start') {
      open.started = true;
      this.tree.start(open.test);
    } else if (type === 'drop') {
      this.#open.delete(id);
      this.tree.omit(open.test, 'left-out');
    } else {
      this.#leaveOutOpenChildren(open.test);
      this.#takeOverOutput(open, open.test.children);
      this.tree.retry(open.test);
    }
  }

  #end(id: number, outcome: Outcome): void {
    const open = this.#open.get(id);
    if (!open) return;
    const { test, output } = open;
    this.#open.delete(id);
    this.#leaveOutOpenChildren(test);
    this.tree.end(test, output ? { ...outcome, diagnostics: { ...outcome.diagnostics, ...textOf(output) } } : outcome);
  }

  /** The harness ends a test's children before it. Should one be open all the same, it must not hold up the report. */
  #leaveOutOpenChildren(parent: DeclaredTest): void {
    if (parent.children.every(({ outcome }) => outcome)) return;
    for (const [id, { test }] of this.#open) {
      if (test.parent !== parent) continue;
      this.#leaveOutOpenChildren(test);
      this.#change('drop', id);
    }
  }

  /** What the subtests of a failed attempt printed stays with the test that is retried. */
  #takeOverOutput(retried: OpenTest, subtests: readonly DeclaredTest[]): void {
    for (const { outcome, children } of subtests) {
      const { stdout, stderr } = typeof outcome === 'object' ? outcome.diagnostics : ({} as PointDiagnostics);
      if (stdout) this.#keep(retried, 'stdout', stdout);
      if (stderr) this.#keep(retried, 'stderr', stderr);
      this.#takeOverOutput(retried, children);
    }
  }

  #keep(open: OpenTest | undefined, stream: StreamName, text: string): void {
    if (open) open.output ??= {};
    const output = open?.output ?? this.#ofFile;
    output[stream] ??= new Printed(this.#printBudget > 0 || !open ? PRINTED_LIMIT : PRINTED_LIMIT_PAST_BUDGET);
    this.#printBudget -= output[stream].add(text);
  }
}
