// The events of one test file. As in Node, the file is no parent of its tests, and has a result only in place of them.
import { resolve } from 'node:path';
import type { EventOfFile, EventOfTest } from '../../channel/events.js';
import type { TestNode } from '../../tap/results.js';
import { testFailure } from './errors.js';
import { countFailed, nodeOf } from './nodes.js';
import { locationOf, outcomeOf } from './results.js';
import type { RunEvents } from './run-events.js';
import { TestEvents } from './test-events.js';
import type { TestData } from './types.js';

export class FileEvents {
  ended = false;
  readonly #run: RunEvents;
  readonly #data: TestData & { file: string };
  #tests: TestEvents | undefined;
  #dequeued = false;
  /** What sends the ordered events that wait for an earlier file. Undefined once it is this file's turn. */
  #held: (() => void)[] | undefined = [];

  /** Enqueues the file. `name` is its path, as the user gave it. */
  constructor(run: RunEvents, name: string, testId: number) {
    this.#run = run;
    this.#data = { nesting: 0, name, testId, parentId: 0, tags: [], line: 1, column: 1, file: resolve(run.cwd, name) };
    run.emit('test:enqueue', { ...this.#data, type: 'test' });
  }

  dequeue(): void {
    if (this.#dequeued) return;
    this.#dequeued = true;
    this.#run.emit('test:dequeue', { ...this.#data, type: 'test' });
  }

  /** It is this file's turn. */
  release(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const send of held) send();
  }

  take(event: EventOfTest | EventOfFile): void {
    const { name, file: path } = this.#data;
    const { file, children } = event.run;
    if (event.type === 'fileStart') this.#tests = new TestEvents(this.#run, event.run, { name, path }, this.#inOrder);
    else if (event.type === 'fileEnd') this.end(nodeOf(file.name, event.outcome, children), countFailed(children));
    else this.#tests?.take(event);
  }

  end(node: TestNode, failedTests: number): void {
    const run = this.#run;
    const data = { ...this.#data, ...locationOf(node.diagnostics.location, run.cwd) };
    const result = { ...data, ...outcomeOf(node, failedTests, run.cwd), testNumber: data.testId };
    const { error } = result.details;
    const hasTests = node.childCount > 0;
    this.ended = true;
    // What is no file's result has had no event for its output.
    const { stdout } = node.diagnostics;
    if (!this.#tests && typeof stdout === 'string')
      this.#inOrder(() => run.emit('test:stdout', { file: data.name, entryFile: this.#data.file, message: stdout }));
    if (hasTests) this.#inOrder(() => this.#summarize(node));
    run.complete(result);
    if (hasTests && (!error || error.failureType === 'subtestsFailed')) return;
    this.#inOrder(() => {
      run.emit('test:start', data);
      run.result(result);
      if (!hasTests) run.remarks(node, data);
    });
  }

  /** The run ended before the file had a result. */
  cancel(reason: string): void {
    const details = { duration_ms: 0, type: 'test' as const, error: testFailure(reason, 'testAborted') };
    const result = { ...this.#data, testNumber: this.#data.testId, details };
    this.#run.complete(result);
    this.#run.emit('test:start', { ...this.#data });
    this.#run.result(result);
  }

  readonly #inOrder = (send: () => void): void => {
    if (this.#held) this.#held.push(send);
    else send();
  };

  #summarize(node: TestNode): void {
    const { file } = this.#data;
    this.#run.remarks(node, { ...this.#data, entryFile: file });
    if (this.#run.shared || !this.#tests) return;
    this.#run.emit('test:summary', {
      success: !node.failed,
      counts: this.#tests.counts,
      duration_ms: node.durationMs ?? 0,
      file,
      entryFile: file,
    });
  }
}
