// The events of the tests of one run of a file.
import {
  type DeclaredTest,
  type EventOfFile,
  type EventOfTest,
  type FileRun,
  type Log,
  namesOf,
  type Outcome,
  retriedAbove,
} from '../../channel/events.js';
import { type Position, Sequencer } from '../../channel/sequencer.js';
import type { TestNode } from '../../tap/results.js';
import { count, noCounts } from './counts.js';
import { countFailed, nodeOf } from './nodes.js';
import { locationOf, logsOf, outcomeOf } from './results.js';
import { placeOf, type RunEvents } from './run-events.js';
import type { ResultData, TestData } from './types.js';

/** A test from its `test:enqueue` until its result. */
interface Announced {
  readonly data: TestData;
  /** Among its siblings, from 1. */
  readonly testNumber: number;
  children: number;
  /** How many of its logs have gone out. */
  logs: number;
  ended?: { readonly node: TestNode; readonly result: ResultData };
}

const typeOf = ({ suite }: DeclaredTest) => (suite ? 'suite' : 'test');

export class TestEvents {
  readonly counts = noCounts();
  readonly #announced = new Map<DeclaredTest, Announced>();
  readonly #sequencer: Sequencer;
  #lastId = 0;
  #topLevel = 0;

  /** `inOrder` calls its argument once the ordered events of all earlier files have gone out. */
  constructor(
    private readonly run: RunEvents,
    fileRun: FileRun,
    private readonly file: { name: string; path: string },
    private readonly inOrder: (send: () => void) => void,
  ) {
    this.#sequencer = new Sequencer(fileRun, {
      open: (test) => {
        const { data } = this.#of(test);
        inOrder(() => run.emit('test:start', { ...data }));
      },
      result: (test, _outcome, position) => this.#result(test, position),
    });
  }

  take(event: EventOfTest | EventOfFile): void {
    if (event.type === 'print') {
      const test = event.test && (retriedAbove(event.test) ?? event.test);
      this.#print(event.stream, event.text, test && this.#of(test).data.testId);
    }
    // Node has no way to take a result back, so the subtests of a test that may be retried wait until it has ended.
    if (!('test' in event) || !event.test || retriedAbove(event.test)) return;
    const { test } = event;
    if (event.type === 'declare') this.#enqueue(test);
    else if (event.type === 'start') this.#dequeue(test);
    else if (event.type === 'log') this.#log(this.#of(test), event.log);
    else if (event.type === 'end') this.#complete(test, event.outcome, test.mayRetry === true);
    if (event.type === 'end' || event.type === 'omit') this.#sequencer.advance(test);
  }

  #of(test: DeclaredTest): Announced {
    return this.#announced.get(test) as Announced;
  }

  #enqueue(test: DeclaredTest): void {
    const parent = test.parent && this.#of(test.parent);
    const data: TestData = {
      nesting: parent ? parent.data.nesting + 1 : 0,
      name: test.name,
      testId: ++this.#lastId,
      parentId: parent?.data.testId ?? 0,
      tags: [...(test.tags ?? [])],
      ...(locationOf(test.location, this.run.cwd) ?? { file: this.file.path }),
      entryFile: this.file.path,
    };
    this.#announced.set(test, {
      data,
      testNumber: parent ? ++parent.children : ++this.#topLevel,
      children: 0,
      logs: 0,
    });
    this.run.emit('test:enqueue', { type: typeOf(test), ...data });
  }

  #dequeue(test: DeclaredTest): void {
    this.run.emit('test:dequeue', { type: typeOf(test), ...this.#of(test).data });
  }

  #log(announced: Announced, { message, data }: Log): void {
    const { tags: _, ...untagged } = announced.data;
    announced.logs++;
    this.run.emit('test:log', { ...untagged, message, data });
  }

  /** `withChildren`: the events of its subtests have waited for it. */
  #complete(test: DeclaredTest, outcome: Outcome, withChildren: boolean): void {
    for (const child of withChildren ? test.children : []) {
      if (typeof child.outcome !== 'object') continue;
      this.#enqueue(child);
      this.#dequeue(child);
      this.#complete(child, child.outcome, true);
    }
    const announced = this.#of(test);
    const { data, testNumber } = announced;
    const node = nodeOf(test.name, outcome, test.children);
    for (const log of logsOf(node).slice(announced.logs)) this.#log(announced, log);
    const result = { testNumber, ...data, ...outcomeOf(node, countFailed(test.children), this.run.cwd) };
    const classes = [...(test.parent ? namesOf(test.parent) : []), ...(node.group ? [node.group] : [])];
    if (classes.length > 0) result.details.classname = classes.join('.');
    if (this.run.attempt !== undefined) result.details.attempt = this.run.attempt;
    announced.ended = { node, result };
    this.run.complete(result);
  }

  #result(test: DeclaredTest, { number, childCount }: Position): void {
    const { run } = this;
    const { data, ended } = this.#of(test);
    this.#announced.delete(test);
    if (!ended) return;
    this.inOrder(() => {
      if (childCount === 0) run.emit('test:start', { ...data });
      else run.emit('test:plan', { nesting: data.nesting + 1, count: childCount, ...placeOf(data) });
      // Node numbers the results at the top of the files through the whole run.
      run.result({ ...ended.result, testNumber: data.nesting === 0 ? run.counts.topLevel + 1 : number });
      run.remarks(ended.node, data);
      count(this.counts, ended.result);
    });
  }

  /** Node passes standard error on line by line. */
  #print(stream: 'stdout' | 'stderr', text: string, testId: number | undefined): void {
    const source = { file: this.file.name, entryFile: this.file.path, ...(testId !== undefined && { testId }) };
    this.inOrder(() => {
      if (stream === 'stdout') this.run.emit('test:stdout', { ...source, message: text });
      else for (const message of text.split(/(?<=\n)/)) this.run.emit('test:stderr', { ...source, message });
    });
  }
}
