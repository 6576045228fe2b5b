// Builds the tree of one file's tests, and publishes each change to it.
import {
  type Declaration,
  type DeclaredTest,
  type FileRun,
  type Log,
  type NotRun,
  type Outcome,
  type RunListener,
  retriedAbove,
} from './events.js';
import type { StreamName } from './journal.js';

const PASSED: Outcome = { ok: true, diagnostics: {} };

/** The tree lasts as long as its file runs, and the errors and output of all its tests may not fit in memory. */
function withoutDetails({ ok, directive, diagnostics }: Outcome): Outcome {
  const { message, passed_on_attempt } = diagnostics;
  if (ok && !directive && passed_on_attempt === undefined) return PASSED;
  return { ok, directive, diagnostics: { message: message === undefined ? undefined : '', passed_on_attempt } };
}

export class TestTree {
  constructor(
    readonly run: FileRun,
    private readonly publish: RunListener,
  ) {}

  declare(parent: DeclaredTest | undefined, declaration: Declaration): DeclaredTest {
    const test = this.#add(parent, declaration);
    this.publish({ type: 'declare', run: this.run, test });
    return test;
  }

  /** In place of `declare`, for a test that a filter leaves out. */
  filter(parent: DeclaredTest | undefined, declaration: Declaration): DeclaredTest {
    const test = this.#add(parent, declaration);
    this.omit(test, 'filtered');
    return test;
  }

  start(test: DeclaredTest): void {
    this.publish({ type: 'start', run: this.run, test });
  }

  print(test: DeclaredTest | undefined, stream: StreamName, text: string): void {
    if (text !== '') this.publish({ type: 'print', run: this.run, test, stream, text });
  }

  /** For a result that comes whole: publishes the output that its diagnostics hold. */
  printFrom(test: DeclaredTest | undefined, { diagnostics }: Pick<Outcome, 'diagnostics'>): void {
    for (const stream of ['stdout', 'stderr'] as const) {
      const text = diagnostics[stream];
      if (typeof text === 'string') this.print(test, stream, text);
    }
  }

  log(test: DeclaredTest, log: Log): void {
    this.publish({ type: 'log', run: this.run, test, log });
  }

  comment(text: string): void {
    this.publish({ type: 'comment', run: this.run, text });
  }

  retry(test: DeclaredTest): void {
    test.children = [];
    this.publish({ type: 'retry', run: this.run, test });
  }

  omit(test: DeclaredTest, why: NotRun): void {
    test.outcome = why;
    this.publish({ type: 'omit', run: this.run, test, why });
  }

  preview(test: DeclaredTest, outcome: Outcome): void {
    this.publish({ type: 'preview', run: this.run, test, outcome });
  }

  end(test: DeclaredTest, outcome: Outcome): void {
    test.outcome = outcome;
    this.publish({ type: 'end', run: this.run, test, outcome });
    if (this.run.role !== 'repetition' && !retriedAbove(test)) test.outcome = withoutDetails(outcome);
  }

  #add(parent: DeclaredTest | undefined, declaration: Declaration): DeclaredTest {
    const { name, occurrence, suite, location, tags, mayRetry, pickedBy } = declaration;
    const test = {
      name,
      occurrence,
      suite,
      location,
      tags,
      mayRetry,
      pickedBy,
      parent,
      children: [],
      outcome: undefined,
    };
    (parent ?? this.run).children.push(test);
    return test;
  }
}
