// Sends events, and keeps what runs on from one file to the next.
import type { TestNode } from '../../tap/results.js';
import { count, noCounts } from './counts.js';
import { originOf, withOrigin } from './origin.js';
import { remarksOf } from './results.js';
import type { EventLocation, ResultData, TestData, TestEvent, TestEventData } from './types.js';

export const placeOf = ({ line, column, file, entryFile }: EventLocation): EventLocation => ({
  ...(line !== undefined && { line, column }),
  file,
  ...(entryFile !== undefined && { entryFile }),
});

export interface RunSettings {
  cwd: string;
  /** The files share a process, and so have no summaries of their own. */
  shared?: boolean;
  /** Stops the run. */
  signal?: AbortSignal;
}

export class RunEvents {
  readonly cwd: string;
  readonly shared: boolean;
  readonly counts = noCounts();
  /** A `test:fail` has gone out that a reporter will not excuse. */
  red = false;
  /** The number of this run of `--rerun-failures`, from 0. */
  attempt: number | undefined;
  readonly #send: (event: TestEvent) => void;
  readonly #signal: AbortSignal | undefined;

  constructor(send: (event: TestEvent) => void, { cwd, shared = false, signal }: RunSettings) {
    this.#send = send;
    this.#signal = signal;
    this.shared = shared;
    this.cwd = cwd;
  }

  emit<Type extends keyof TestEventData>(type: Type, data: TestEventData[Type]): void {
    this.#send({ type, data } as TestEvent);
  }

  complete(result: ResultData): void {
    const { error } = result.details;
    // What has no parent but the run was cancelled by the run's signal.
    if (this.#signal?.aborted && result.nesting === 0 && error?.failureType === 'cancelledByParent')
      error.failureType = 'testAborted';
    const details = { passed: !error, ...result.details };
    const origin = originOf(result.details, 'point');
    this.emit('test:complete', { ...result, details: origin ? withOrigin(details, 'point', origin) : details });
  }

  result(result: ResultData): void {
    const { error, classname } = result.details;
    count(this.counts, result);
    const data = classname ? { classname, ...result } : { ...result };
    if (error && !data.skip && !data.todo) this.red = true;
    if (error) this.emit('test:fail', { ...data, details: Object.assign(data.details, { error }) });
    else this.emit('test:pass', data);
  }

  remarks(node: TestNode, test: TestData): void {
    for (const message of remarksOf(node)) {
      this.emit('test:diagnostic', { nesting: test.nesting, message, level: 'info', ...placeOf(test) });
    }
  }
}
