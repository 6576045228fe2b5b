// Writes what cannot wait for the report: between its lines on a terminal, or else to standard error.
import type { Outcome } from '../../channel/events.js';
import type { StreamName } from '../../channel/journal.js';
import type { ReportContext } from '../../report/report.js';

/** Most runs show nothing early, and need not load the code that lays it out. */
const layOut = () => require('./screen-text.js') as typeof import('./screen-text.js');

export class Screen {
  /** For a report that shares the screen, so that the two never share a line. */
  readonly context: ReportContext;
  #atLineStart = true;
  /** The title above the output that was written last, while nothing else has followed it. */
  #title: string | undefined;

  constructor(destination: ReportContext) {
    const write = (text: string): void => {
      if (text === '') return;
      this.#atLineStart = text.endsWith('\n');
      this.#title = undefined;
      destination.write(text);
    };
    this.context = Object.create(destination, { write: { value: write } });
  }

  output(title: string, stream: StreamName, text: string): void {
    this.#writeLines(layOut().outputText(title === this.#title ? undefined : title, stream, text, this.context));
    this.#title = title;
  }

  failure(title: string, outcome: Outcome): void {
    this.#writeLines(layOut().failureText(title, outcome, this.context));
  }

  #writeLines(lines: string): void {
    this.context.write(this.#atLineStart ? lines : `\n${lines}`);
  }
}
