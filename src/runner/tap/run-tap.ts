// Writes the events of a run as one TAP document. Files run side by side, so each has a section that is written whole
// when the file ends, or as it comes once no other file can end before it.
import { type FileRun, type Outcome, type RunEnd, type RunEvent, withoutRepetitions } from '../../channel/events.js';
import { TestsTap } from '../../channel/tests-tap.js';
import { NOTICE_PREFIX } from '../../tap/diagnostics.js';
import { bailOutLine, commentLines, planLine, pointLines, subtestLine, versionLine } from '../../tap/writer.js';
import { Outlet, type TapReader } from './outlet.js';
import { Spool } from './spool.js';

/** The subtest that holds the tests of one file. */
class Section {
  readonly tests: TestsTap;
  /** Undefined once the section is live. */
  #held: Spool | undefined = new Spool();
  #isEmpty = true;

  constructor(
    run: FileRun,
    private readonly outlet: Outlet,
  ) {
    this.tests = new TestsTap(run, 1, (tap) => {
      const text = this.#isEmpty ? subtestLine(0, run.file.name) + tap : tap;
      this.#isEmpty = false;
      if (this.#held) this.#held.add(text);
      else outlet.write(text);
    });
  }

  goLive(): void {
    if (this.#held) this.outlet.append(this.#held);
    this.#held = undefined;
  }

  close(): void {
    this.goLive();
    if (!this.#isEmpty) this.outlet.write(planLine(1, this.tests.count));
  }
}

export class RunTap {
  /** The closing plan, once the run has ended without a bail out. It is not written, so that the caller can hold it back. */
  plan = '';
  readonly #outlet: Outlet;
  readonly #sections = new Map<FileRun, Section>();
  #count = 0;

  constructor(reader: TapReader) {
    this.#outlet = new Outlet(reader);
  }

  readonly listen = withoutRepetitions((event) => this.#take(event));

  drained(): Promise<void> {
    return this.#outlet.drained();
  }

  #take(event: RunEvent): void {
    const outlet = this.#outlet;
    switch (event.type) {
      case 'runStart':
        outlet.write(versionLine());
        break;
      case 'notice':
        outlet.write(commentLines(0, NOTICE_PREFIX + event.text));
        break;
      case 'point':
        this.#point(event.name, event.outcome);
        break;
      case 'fileStart':
        this.#sections.set(event.run, new Section(event.run, outlet));
        break;
      case 'alone':
        this.#sections.get(event.run)?.goLive();
        break;
      case 'discard':
        this.#sections.delete(event.run);
        break;
      case 'fileEnd':
        this.#sections.get(event.run)?.close();
        this.#sections.delete(event.run);
        this.#point(event.run.file.name, event.outcome);
        break;
      case 'runEnd':
        this.#end(event);
        break;
      case 'end':
      case 'omit':
      case 'preview':
      case 'comment':
        this.#sections.get(event.run)?.tests.take(event);
        break;
    }
  }

  #point(name: string, outcome: Outcome): void {
    this.#outlet.write(pointLines({ ...outcome, name, depth: 0, id: ++this.#count }));
  }

  /** A bail out stands in place of the plan, so that a reader that stops at a met plan cannot take the run for whole. */
  #end({ bailOut, skipReason }: RunEnd): void {
    if (bailOut === undefined) this.plan = planLine(0, this.#count, skipReason);
    else this.#outlet.write(bailOutLine(bailOut));
  }
}
