// Lines in, runs out. Finds out from its first lines whether an input is a task runner's labelled log, the output of
// prove, or plain runs, and reads it as that.
import { undecorated } from '../dialects/decorations.js';
import { explainedName } from '../dialects/perl-failures.js';
import type { PointEvent } from '../events.js';
import type { EventParser, NumberedLine } from '../parse/lines.js';
import { isStructural, readLine } from '../parse/syntax.js';
import { LabelledLog } from './labelled-log.js';
import { type Label, labelsOf } from './labels.js';
import { isProveHeader, ProveLog } from './prove-log.js';
import type { InputOptions, RunListener } from './run.js';
import { RunSequence } from './run-sequence.js';
import { mayBeginOtherFormat, showsResults, xmlAfterText } from './signs.js';
import { TaskLog } from './task-log.js';

/** Past this many lines that settle nothing, they are passed on, so that memory stays bounded. */
const MAX_HELD_LINES = 10_000;

export class RunReader implements EventParser {
  readonly skipPasses: EventParser['skipPasses'];
  readonly #listener: RunListener;
  readonly #options: InputOptions;
  readonly #tasks: TaskLog;
  /** Reads plain runs, and the text before the choice is made. */
  readonly #plain: RunSequence;
  #chosen: EventParser | null = null;
  /** The lines from the first that may belong to a log, until the choice is made. */
  readonly #held: NumberedLine[] = [];
  /** The labels that have had one line of results. A banner can look like that, so it takes two to choose. */
  readonly #labels = new Map<string, Label>();
  #sawProveHeader = false;

  constructor(listener: RunListener, options: InputOptions) {
    this.#listener = listener;
    this.#options = options;
    this.#tasks = new TaskLog(options.lacksExitCode === true);
    this.#plain = new RunSequence(listener, options, this.#tasks, (label) => this.#createLog(label));
    const { passes } = listener;
    this.skipPasses =
      passes &&
      ((series, number) => {
        const isSkipped = this.#chosen === this.#plain && this.#plain.skipPasses(series, number);
        if (isSkipped) passes(series.count);
        return isSkipped;
      });
    if (options.strict) this.#choosePlain();
  }

  get finished(): boolean {
    return this.#chosen?.finished === true;
  }

  /** Whether any line so far was a part of a run. */
  get hasResults(): boolean {
    return this.#chosen !== null && (this.#chosen !== this.#plain || this.#plain.hasResults);
  }

  pending(): PointEvent | null {
    return this.#chosen?.pending() ?? null;
  }

  line(text: string, number: number): void {
    if (this.#chosen) this.#chosen.line(text, number);
    else this.#examine(text, number);
  }

  part(text: string, number: number): boolean {
    if (!this.#chosen && this.#beginsOtherFormat(text)) this.#choosePlain();
    return this.#chosen?.part?.(text, number) === true;
  }

  end(lastLine: number): void {
    const chosen = this.#chosen ?? this.#chooseLabel() ?? this.#choosePlain();
    chosen.end(lastLine);
  }

  #beginsOtherFormat(text: string): boolean {
    return this.#options.readsOtherFormats === true && !this.#sawProveHeader && mayBeginOtherFormat(text);
  }

  #examine(decorated: string, line: number): void {
    const text = undecorated(decorated);
    const labels = labelsOf(text);
    const isHeader = isProveHeader(text);
    this.#sawProveHeader ||= isHeader;
    const waits = this.#held.length > 0 || labels.length > 0 || isHeader || explainedName(text) !== null;
    this.#held.push({ text: decorated, line });
    const label = labels.find((candidate) => showsResults(candidate.text, this.#options));
    const beginsOther = this.#beginsOtherFormat(label ? text : text.slice(Math.max(xmlAfterText(text), 0)));
    if (isStructural(readLine(text.trimStart())) || text.startsWith('KTAP version') || beginsOther) {
      if (this.#sawProveHeader) this.#choose(new ProveLog(this.#listener));
      else this.#choosePlain();
    } else if (label && this.#labels.has(label.name)) this.#chooseLabel(label.style);
    else if (label) this.#labels.set(label.name, label);
    else if (!waits) this.#pass(this.#plain);
    else if (this.#held.length > MAX_HELD_LINES) this.#pass(this.#chooseLabel() ?? this.#plain);
  }

  #choosePlain(): EventParser {
    this.#plain.begin(null, 1);
    return this.#choose(this.#plain);
  }

  /** Takes the input for a labelled log, if a label has had results. The first such label of `style` is read live. */
  #chooseLabel(style?: Label['style']): EventParser | null {
    const label = [...this.#labels.values()].find((each) => each.style === (style ?? each.style));
    return label ? this.#choose(this.#createLog(label)) : null;
  }

  #createLog(label: Label): EventParser {
    return new LabelledLog(label, this.#listener, this.#options, this.#tasks);
  }

  #choose(parser: EventParser): EventParser {
    this.#chosen = parser;
    this.#pass(parser);
    return parser;
  }

  #pass(parser: EventParser): void {
    for (const { text, line } of this.#held.splice(0)) parser.line(text, line);
  }
}
