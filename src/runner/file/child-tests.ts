// A child process that inherits a test file's standard output, as a fork or a cluster worker does, has no channel to the
// runner. If it declares tests, it prints their TAP there, and `node --test` would count them. Several children may
// print at once, so this looks at single lines, and only for the failures of Node's runner and of tsr's own harness.
import { plural } from '../../common/text.js';
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';
import { unescapeText } from '../../tap/escape.js';

/** A failed top-level point without a SKIP or TODO, whose `#` would be the only one that is not escaped. */
const FAILED_POINT = /^not ok \d+ - ((?:[^#\\]|\\.)*)$/;
/** Both harnesses say where a failed test is declared. Other producers do not, nor does `tsr` of a file. */
const LOCATION = /^ {2}location: .*:\d+:\d+/;
const MAX_LINE = 1 << 16;
const MAX_NAMED = 5;

export class ChildTests {
  readonly #failed: string[] = [];
  #partial = '';
  /** The name of the failed point whose YAML block is being read. */
  #candidate: string | undefined;

  read(text: string): void {
    const lines = (this.#partial + text).split(/\r?\n/);
    this.#partial = (lines.pop() ?? '').slice(0, MAX_LINE);
    for (const line of lines) {
      this.#candidate = FAILED_POINT.exec(line.slice(0, MAX_LINE))?.[1] ?? this.#candidate;
      if (this.#candidate !== undefined && LOCATION.test(line)) this.#failed.push(unescapeText(this.#candidate));
      else if (line !== '  ...') continue;
      this.#candidate = undefined;
    }
  }

  get error(): ErrorDiagnostics | undefined {
    const { length } = this.#failed;
    if (length === 0) return undefined;
    const names = this.#failed.slice(0, MAX_NAMED).join(', ') + (length > MAX_NAMED ? ', ...' : '');
    const advice = "See the TAP that it printed. If it is meant to fail, start it with stdio: 'pipe'.";
    return { message: `${plural(length, 'test')} failed in a child process: ${names}. ${advice}` };
  }
}
