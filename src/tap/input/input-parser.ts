// Reads an input as one TAP document, for the parser's API and the runner. A log's streams become its subtests.
import type { PointEvent, TapEvent } from '../events.js';
import type { EventParser } from '../parse/lines.js';
import type { HoldingOptions } from '../parse/parser.js';
import type { RunListener } from './run.js';
import { RunReader } from './run-reader.js';
import { Subtests } from './subtests.js';

export class InputParser implements EventParser {
  readonly #subtests: Subtests;
  readonly #runs: RunReader;

  constructor(emit: (event: TapEvent) => void, { strict, waitsForBrace }: HoldingOptions = {}) {
    const subtests = new Subtests(emit);
    const listener: RunListener = {
      beginRun(label, line) {
        if (label !== null) subtests.open(label, 'suite', line);
      },
      event: (event) => subtests.event(event),
      endRun: (_format, line) => subtests.close(line),
    };
    this.#subtests = subtests;
    this.#runs = new RunReader(listener, { strict, waitsForBrace });
  }

  get finished(): boolean {
    return this.#runs.finished;
  }

  pending(): PointEvent | null {
    const point = this.#runs.pending();
    return point && this.#subtests.nested(point);
  }

  line(text: string, number: number): void {
    this.#runs.line(text, number);
  }

  end(lastLine: number): void {
    this.#runs.end(lastLine);
    this.#subtests.end(lastLine);
  }
}
