// A report gives the reasons for failures at its end, and the results of a file that runs beside others when that file
// ends. A person who is watching is told of each failure within a moment, unless the run is over by then.
import { fileLabel } from '../../account/words.js';
import {
  type EventOfTest,
  type FileRun,
  hasFailed,
  namesOf,
  type RunEvent,
  retriedAbove,
} from '../../channel/events.js';
import type { Screen } from './screen.js';

const DELAY_MS = 250;
/** More would only push the first ones off the screen. The report has them all. */
const MAX_SHOWN = 20;

type Failure = Extract<EventOfTest, { type: 'end' }>;

/** It has an error that is its own, and a retry cannot take it back. */
function isWorthTelling({ test, outcome }: Failure): boolean {
  const { message, failureType } = outcome.diagnostics;
  const isOwn = message !== undefined || test.children.length === 0;
  return hasFailed(outcome) && isOwn && failureType !== 'cancelledByParent' && !retriedAbove(test);
}

export class EarlyFailures {
  #waiting: Failure[] = [];
  #shown = 0;
  #timer: NodeJS.Timeout | undefined;

  /** `reportNamesFailures`: the screen's report names each failed test by the time that its file has ended. */
  constructor(
    private readonly screen: Screen,
    private readonly reportNamesFailures: boolean,
  ) {}

  take(event: RunEvent): void {
    if (event.type === 'runEnd') clearTimeout(this.#timer);
    else if (event.type === 'fileEnd') this.#forget(event.run);
    else if (event.type === 'end' && event.run.role !== 'sum' && isWorthTelling(event)) {
      if (this.#shown + this.#waiting.length < MAX_SHOWN) this.#waiting.push(event);
      this.#timer ??= setTimeout(() => this.#show(), DELAY_MS).unref();
    }
  }

  #forget(run: FileRun): void {
    if (this.reportNamesFailures && run.role === 'only')
      this.#waiting = this.#waiting.filter((each) => each.run !== run);
  }

  #show(): void {
    this.#timer = undefined;
    for (const { run, test, outcome } of this.#waiting.splice(0)) {
      this.screen.failure(
        [fileLabel({ file: run.file.name, project: run.file.project }), ...namesOf(test)].join(' > '),
        outcome,
      );
      this.#shown++;
    }
  }
}
