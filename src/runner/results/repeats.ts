// `--repeat`: listens to the runs of each file, and after the last publishes their sum as one more run. So the reports
// have each test once, with how often it ran and failed.
import type { DeclaredTest, FileEnd, FileRun, Outcome, RunEvent } from '../../channel/events.js';
import { TestTree } from '../../channel/test-tree.js';
import { obtain } from '../../common/memoized.js';
import { plural } from '../../common/text.js';
import { BAIL_REASON, type RunContext } from '../context.js';
import { addRun, causesOfFailure, wasCutOff } from './sum.js';

/** The most tests that the run's last lines name. */
const MAX_NAMED = 20;

/** One run of a file, or the sum of several. */
interface RepeatedFile extends FileEnd, Pick<FileRun, 'file' | 'children'> {
  readonly comments: readonly string[];
}

function replay(tree: TestTree, parent: DeclaredTest | undefined, summed: DeclaredTest): void {
  const { outcome = 'left-out' } = summed;
  if (outcome === 'filtered') {
    const test = tree.filter(parent, summed);
    for (const child of summed.children) replay(tree, test, child);
    return;
  }
  const test = tree.declare(parent, summed);
  if (outcome === 'left-out') {
    tree.omit(test, outcome);
    return;
  }
  tree.start(test);
  for (const child of summed.children) replay(tree, test, child);
  tree.printFrom(test, outcome);
  tree.end(test, outcome);
}

export class Repeats {
  /** By the file's id. */
  readonly #sums = new Map<string, RepeatedFile>();
  readonly #comments = new WeakMap<FileRun, string[]>();
  readonly #failures: string[] = [];

  constructor(private readonly context: RunContext) {
    context.stream.subscribe((event) => this.#take(event));
  }

  /** Publishes the sums of the files that a stop kept from their last run. */
  finish(): void {
    for (const sum of this.#sums.values()) this.#publish(sum);
  }

  notices(): string[] {
    const { options, stop } = this.context;
    const unnamed = this.#failures.length - MAX_NAMED;
    const passed = this.#failures.length === 0 && !stop.aborted;
    return [
      ...(passed ? [`no test failed in ${options.repeat} runs`] : this.#failures.slice(0, MAX_NAMED)),
      ...(unnamed > 0 ? [`${plural(unnamed, 'other test')} failed too`] : []),
    ].map((line) => `repeat: ${line}`);
  }

  #take(event: RunEvent): void {
    if (!('run' in event) || event.run.role !== 'repetition') return;
    if (event.type === 'comment') obtain(this.#comments, event.run, () => []).push(event.text);
    if (event.type !== 'fileEnd') return;
    const { type: _, run, ...end } = event;
    this.#add({ ...end, file: run.file, children: run.children, comments: this.#comments.get(run) ?? [] });
  }

  #add(run: RepeatedFile): void {
    const { options, stop } = this.context;
    const before = this.#sums.get(run.file.id);
    // A run that another file's failure cut short is no failure of this one.
    const bailedElsewhere = run.stopped && stop.reason === BAIL_REASON;
    if (before && bailedElsewhere && causesOfFailure(run).every(({ node }) => wasCutOff(node))) return;
    // A pass may be kept for later runs only if the test passed every time.
    let clean = run.clean && before?.clean !== false;
    const tree = addRun(before, run, () => {
      clean = false;
    });
    const sum = { ...tree, clean, skipped: run.skipped || before?.skipped === true, stopped: run.stopped };
    this.#sums.set(run.file.id, sum);
    if (sum.outcome.diagnostics.repeats?.runs === options.repeat) this.#publish(sum);
  }

  #publish(sum: RepeatedFile): void {
    const { file, children, comments, ...end } = sum;
    this.#sums.delete(file.id);
    for (const { node, names } of causesOfFailure(sum)) {
      const { failed, runs } = (node.outcome as Outcome).diagnostics.repeats ?? {};
      this.#failures.push(`failed ${failed} of ${runs}: ${[file.name, ...names].join(' > ')}`);
    }
    const { publish } = this.context.stream;
    const run: FileRun = { file, role: 'sum', children: [] };
    const tree = new TestTree(run, publish);
    publish({ type: 'fileStart', run });
    for (const test of children) replay(tree, undefined, test);
    for (const text of comments) tree.comment(text);
    tree.printFrom(undefined, end.outcome);
    publish({ type: 'fileEnd', run, ...end });
  }
}
