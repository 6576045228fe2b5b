// Turns the suites and tests of another format into the events of a TAP document, so that every report reads them.
import type { TapEvent } from '../events.js';
import { MAX_DEPTH, nestedTooDeep } from '../parse/limits.js';
import { ParsedPoint } from '../parse/point-event.js';
import { yamlLines } from '../yaml/write.js';

export interface Result {
  readonly name: string;
  readonly ok: boolean;
  readonly directive?: 'skip' | 'todo' | null;
  readonly reason?: string | undefined;
  /** With the keys that tsr writes, but a place may lack its column. */
  readonly diagnostics: object;
  readonly line: number;
}

export interface FoundPlace {
  readonly file: string;
  readonly line: number;
  readonly column: number | undefined;
}

type Groups = Readonly<Record<string, string | undefined>>;

/** No real frame is longer. The bound keeps patterns cheap on any input. */
export const LONGEST_FRAME = 1000;

/** The named groups of each line that matches. */
export const matchesIn = (lines: readonly string[], pattern: RegExp): Groups[] =>
  lines
    .map((line) => (line.length <= LONGEST_FRAME ? pattern.exec(line)?.groups : undefined))
    .filter((groups) => groups !== undefined);

export const placeOf = ({ file = '', line, column }: Groups): FoundPlace => ({
  file,
  line: Number(line),
  column: column === undefined ? undefined : Number(column),
});

interface Level {
  readonly name: string;
  count: number;
  failed: boolean;
}

export class ResultEvents {
  readonly #emit: (event: TapEvent) => void;
  readonly #root: Level = { name: '', count: 0, failed: false };
  /** The suites that have been entered. One is opened at its first test, so that an empty one counts as nothing. */
  readonly #suites: Level[] = [];
  #opened = 0;

  constructor(emit: (event: TapEvent) => void) {
    this.#emit = emit;
  }

  /** Whether a top-level point has failed. */
  get failed(): boolean {
    return this.#root.failed;
  }

  get isEmpty(): boolean {
    return this.#root.count === 0 && this.#opened === 0;
  }

  enter(name: string, line: number): void {
    if (this.#suites.length === MAX_DEPTH) throw nestedTooDeep(line);
    this.#suites.push({ name, count: 0, failed: false });
  }

  test({ name, ok, directive = null, reason, diagnostics, line }: Result): void {
    const depth = this.#suites.length;
    for (; this.#opened < depth; this.#opened++) {
      this.#emit({ type: 'open', line, depth: this.#opened, name: this.#suites[this.#opened]?.name ?? null });
    }
    const level = this.#suites.at(-1) ?? this.#root;
    level.failed ||= !ok && directive === null;
    const point = { id: ++level.count, ok, name, directive, reason: reason || null, durationMs: null };
    this.#emit(new ParsedPoint(point, line, depth, yamlLines(diagnostics, '') || null));
  }

  /** Ends the innermost suite with its own result. A suite without tests gets a point only if it failed. */
  leave(result: Result): void {
    const { line } = result;
    const wasOpen = this.#opened === this.#suites.length;
    const { count, failed } = this.#suites.pop() ?? this.#root;
    if (wasOpen) {
      this.#emit({ type: 'plan', line, depth: this.#opened, start: 1, end: count, reason: null });
      this.#emit({ type: 'close', line, depth: --this.#opened, terminated: true });
    }
    if (wasOpen || !result.ok) this.test(failed ? { ...result, ok: false, directive: null } : result);
  }

  problem(message: string, line: number): void {
    this.#root.failed = true;
    this.#emit({ type: 'problem', line, depth: 0, message });
  }

  /** Closes what a cut input left open, and emits the plan. `source` names the input in the warning for no tests. */
  end(source: string, line: number): void {
    const { isEmpty, failed } = this;
    while (this.#opened > 0) this.#emit({ type: 'close', line, depth: --this.#opened, terminated: false });
    if (isEmpty && failed) return;
    const end = this.#root.count + Number(!isEmpty && this.#suites.length > 0);
    this.#emit({ type: 'plan', line, depth: 0, start: 1, end, reason: null });
    if (isEmpty) this.#emit({ type: 'warning', line, depth: 0, message: `${source} holds no test: no test ran` });
  }
}
