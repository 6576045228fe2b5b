// Turns the events of a run into those of Node's test runner, each at the time when Node would give it.
//
// Node has two kinds. `test:enqueue`, `test:dequeue` and `test:complete` go out as they happen, from all running files.
// The others are in the order of declaration, one file after another: those of the file that started first go out as
// they come, and those of the other files wait until it has ended.
import { performance } from 'node:perf_hooks';
import type { ChosenFile, RunEnd, RunEvent, RunListener } from '../../channel/events.js';
import { fileId } from '../../channel/test-id.js';
import { isNoticeForPeople } from '../../report/notices.js';
import type { TestNode } from '../../tap/results.js';
import { closeRun } from './closing-events.js';
import { FileEvents } from './file-events.js';
import { nodeOf } from './nodes.js';
import { RunEvents, type RunSettings } from './run-events.js';
import type { TestEvent } from './types.js';

export interface EventsOptions extends RunSettings {
  /** The files as the user named them, by absolute path. */
  names?: ReadonlyMap<string, string>;
  /** The run is one of a watch. */
  watching?: boolean;
}

class NodeEvents {
  readonly #began = performance.now();
  readonly #run: RunEvents;
  /** Those that have not ended, by id. */
  readonly #files = new Map<string, FileEvents>();
  /** Those whose ordered events are not all out, in the order in which they started. */
  readonly #line: FileEvents[] = [];
  readonly #notices: string[] = [];
  #coverage: TestNode | undefined;
  #fileCount = 0;

  constructor(
    send: (event: TestEvent) => void,
    private readonly options: EventsOptions,
  ) {
    this.#run = new RunEvents(send, options);
  }

  take(event: RunEvent): void {
    switch (event.type) {
      case 'runStart':
        this.#run.attempt = event.attempt;
        for (const file of event.files) this.#files.set(file.id, this.#enqueue(file));
        break;
      case 'notice':
        if (isNoticeForPeople(event.text)) this.#notices.push(event.text);
        break;
      case 'point':
        this.#point(nodeOf(event.name, event.outcome));
        break;
      case 'runEnd':
        this.#end(event);
        break;
      case 'warning':
        break;
      default: {
        const file = this.#files.get(event.run.file.id);
        if (event.type === 'fileStart') file?.dequeue();
        if (!file || event.run.role === 'repetition') break;
        if (event.type === 'fileStart') this.#join(file);
        file.take(event);
        if (event.type === 'fileEnd') this.#files.delete(event.run.file.id);
        if (event.type === 'fileEnd') this.#advance();
      }
    }
  }

  #enqueue({ name, path }: ChosenFile): FileEvents {
    return new FileEvents(this.#run, this.options.names?.get(path) ?? name, ++this.#fileCount);
  }

  #join(file: FileEvents): void {
    if (!this.#line.includes(file)) this.#line.push(file);
    this.#advance();
  }

  #advance(): void {
    for (let [first] = this.#line; first; [first] = this.#line) {
      first.release();
      if (!first.ended) return;
      this.#line.shift();
    }
  }

  /** Node has no results but those of files and tests, so any other is given as that of a file without tests. */
  #point(node: TestNode): void {
    if (node.kind === 'coverage') {
      this.#coverage = node;
      return;
    }
    const file = this.#enqueue({ id: fileId(node.name), name: node.name, path: '' });
    file.dequeue();
    file.end(node, 0);
    this.#join(file);
  }

  #end(end: RunEnd): void {
    for (const file of this.#line.splice(0)) file.release();
    if (end.bailOut !== undefined) for (const file of this.#files.values()) file.cancel(end.bailOut);
    if (this.options.watching) this.#run.emit('test:watch:drained', undefined);
    const durationMs = performance.now() - this.#began;
    closeRun(this.#run, { ...end, notices: this.#notices, coverage: this.#coverage, durationMs });
  }
}

export function listenAsNode(send: (event: TestEvent) => void, options: EventsOptions): RunListener {
  const events = new NodeEvents(send, options);
  return (event) => events.take(event);
}
