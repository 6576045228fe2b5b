// Writes the tests of one run of a file as nested TAP, without the plan of its top level.
import { commentLines, planLine, pointLines, subtestLine } from '../tap/writer.js';
import type { FileRun, RunEvent } from './events.js';
import { Sequencer } from './sequencer.js';

export class TestsTap {
  readonly #sequencer: Sequencer;
  /** The first line of the next result, if a preview has written it already. */
  #early = '';

  /** `top` is the depth of the file's top-level tests. */
  constructor(
    run: FileRun,
    private readonly top: number,
    private readonly write: (tap: string) => void,
  ) {
    this.#sequencer = new Sequencer(run, {
      open: (test, depth) => write(subtestLine(top + depth, test.name)),
      result: ({ name }, { ok, directive, reason, diagnostics }, { depth, number, childCount }) => {
        const plan = childCount > 0 ? planLine(top + depth + 1, childCount) : '';
        const point = pointLines({ depth: top + depth, id: number, ok, name, directive, reason, diagnostics });
        write(plan + (this.#early === '' ? point : point.slice(this.#early.length)));
        this.#early = '';
      },
    });
  }

  /** The number of top-level points written. */
  get count(): number {
    return this.#sequencer.count;
  }

  /** Takes the events of the run that was given. */
  take(event: RunEvent): void {
    if (event.type === 'end' || event.type === 'omit') this.#sequencer.advance(event.test);
    else if (event.type === 'comment') this.write(commentLines(this.top, event.text));
    else if (event.type === 'preview') {
      const point = pointLines({ ...event.outcome, depth: this.top, id: this.count + 1, name: event.test.name });
      this.#early = point.slice(0, point.indexOf('\n') + 1);
      this.write(this.#early);
    }
  }
}
