// The output of a task runner that puts a label before every line: the runs of each label, interleaved.
import { undecorated } from '../dialects/decorations.js';
import { reportedFailure } from '../dialects/verdicts.js';
import type { PointEvent } from '../events.js';
import type { EventParser, NumberedLine } from '../parse/lines.js';
import type { Problem } from '../results.js';
import { type Label, type LabelStyle, labelIn } from './labels.js';
import type { InputOptions, RunListener } from './run.js';
import { RunSequence } from './run-sequence.js';
import { showsResults } from './signs.js';
import { TaskLog, taskStartedBy } from './task-log.js';
import { FAILED_CONTAINER, saysFailed } from './wrappers.js';

interface LogLine extends NumberedLine {
  /** With its label. */
  readonly whole: string;
}

const NO_LABEL = '(no label)';

/** The first label that showed results is read as it comes. The lines of the others wait for the end of the log. */
export class LabelledLog implements EventParser {
  readonly finished = false;
  readonly #style: LabelStyle;
  readonly #listener: RunListener;
  readonly #options: InputOptions;
  readonly #tasks: TaskLog;
  readonly #liveLabel: string;
  #live: RunSequence | null = null;
  readonly #waiting = new Map<string, LogLine[]>();
  /** For each label, its last line that is not blank. */
  readonly #lastLines = new Map<string, LogLine>();
  readonly #failedContainers = new Map<string, LogLine>();
  #failed = false;

  constructor({ style, name }: Label, listener: RunListener, options: InputOptions, tasks: TaskLog) {
    this.#style = style;
    this.#liveLabel = name;
    this.#listener = listener;
    this.#options = options;
    this.#tasks = tasks;
  }

  pending(): PointEvent | null {
    return this.#live?.pending() ?? null;
  }

  line(decorated: string, line: number): void {
    const whole = undecorated(decorated);
    const { name, text } = labelIn(whole, this.#style) ?? { name: NO_LABEL, text: whole };
    const logLine = { whole, text, line };
    if (name === NO_LABEL) {
      this.#tasks.see(text, line);
      const container = FAILED_CONTAINER.exec(text.trimEnd())?.[1];
      if (container) this.#failedContainers.set(container, logLine);
    }
    // nx gives all the tasks of a package one label, so results are those of the one that it announced last.
    const task = this.#tasks.labelled(name);
    if (task) task.hasResults ||= showsResults(text, this.#options);
    if (text.trim() !== '') this.#lastLines.set(name, logLine);
    if (name === this.#liveLabel) {
      this.#live ??= this.#begin(name, [logLine]);
      this.#live.line(text, line);
    } else if (!this.#waiting.get(name)?.push(logLine)) this.#waiting.set(name, [logLine]);
  }

  end(lastLine: number): void {
    if (this.#live) this.#end(this.#live, this.#liveLabel, lastLine);
    const otherLines: LogLine[] = [];
    for (const [label, lines] of this.#waiting) {
      // A command that failed before it printed any results is a failed run, and not a task of another kind.
      if (lines.some(({ text }) => showsResults(text, this.#options)) || this.#failureOf(label)) {
        const runs = this.#begin(label, lines);
        for (const { text, line } of lines) runs.line(text, line);
        this.#end(runs, label, lastLine);
        continue;
      }
      if (label !== NO_LABEL) this.#noteWithoutResults(label, lines);
      for (const logLine of lines) if (logLine.whole.trim() !== '') otherLines.push(logLine);
    }
    otherLines.sort((one, other) => one.line - other.line);
    for (const { whole, line } of otherLines) this.#listener.event({ type: 'text', line, depth: 0, text: whole });
    const problem = (this.#failed ? null : this.#reportedIn(otherLines)) ?? this.#tasks.withoutResults();
    if (problem) this.#listener.event({ type: 'problem', depth: 0, ...problem });
  }

  #reportedIn(lines: readonly LogLine[]): Problem | null {
    const found = lines.find(
      ({ text, whole }) =>
        saysFailed('failure', text) || saysFailed('failure', whole) || FAILED_CONTAINER.test(text.trimEnd()),
    );
    return found ? reportedFailure(found.whole, found.line) : this.#tasks.takeFailure();
  }

  #noteWithoutResults(label: string, lines: readonly LogLine[]): void {
    const line = lines[0]?.line ?? 0;
    const message = `the lines labelled "${this.#nameOf(label)}" hold no TAP`;
    if (lines.length > 1) this.#listener.event({ type: 'warning', line, depth: 0, message });
    this.#addTask(label, lines, false);
  }

  /** Lists the task of a label, unless the runner has announced it or the label is none of a task's. */
  #addTask(label: string, lines: readonly LogLine[], hasResults: boolean): void {
    if (this.#tasks.labelled(label)) return;
    const inLabel = this.#style.task.exec(label);
    if (!hasResults && !inLabel && !lines.some(({ text, line }) => taskStartedBy(text, line))) return;
    this.#tasks.add(label, { name: this.#nameOf(label), line: lines[0]?.line ?? 0, script: inLabel?.[1], hasResults });
  }

  /** ctest labels a test by a number, which moves when a test is added. A bare number would not read as a name. */
  #nameOf(label: string): string {
    return /^\d+$/.test(label) ? (this.#tasks.labelled(label)?.name ?? `[${label}]`) : label;
  }

  #begin(label: string, lines: readonly LogLine[]): RunSequence {
    this.#addTask(label, lines, true);
    const runs = new RunSequence(this.#listener, this.#options, new TaskLog(false));
    runs.begin(this.#nameOf(label), lines[0]?.line ?? 1);
    return runs;
  }

  #failureOf(label: string): LogLine | undefined {
    const last = label === NO_LABEL ? undefined : this.#lastLines.get(label);
    const isFailure = last && (saysFailed('failedLabel', last.text) || saysFailed('failure', last.text));
    return isFailure ? last : this.#failedContainers.get(label);
  }

  #end(runs: RunSequence, label: string, lastLine: number): void {
    const failure = this.#failureOf(label);
    runs.end(this.#lastLines.get(label)?.line ?? lastLine, failure && reportedFailure(failure.text, failure.line));
    this.#failed ||= runs.failed;
  }
}
