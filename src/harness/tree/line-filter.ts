// `tsr file:42`: selects the innermost test or suite that is declared around a line.
//
// A test is declared around the lines of the call that declared it, which the stack locates and the syntax tree
// measures. A call of a helper that declares tests counts as well. A suite knows from its children whether one of them
// is around the line too. A test cannot, as its subtests come only while it runs, so there the syntax tree is asked.

import type { TestFile } from '../../channel/job.js';
import { callSites } from '../../common/call-sites.js';
import { attempt, messageOf } from '../../common/errors.js';
import { memoized } from '../../common/memoized.js';
import { toPath } from '../../common/paths.js';
import { withoutByteOrderMark } from '../../common/text.js';
import { isOwnFile, readFileSync } from '../../loader/files.js';
import type { Place } from '../../tap/diagnostics.js';
import { originalPlace, placeOf } from '../errors/callers.js';
import { realpathSync } from '../originals.js';
import { callOfFrame, callsIn, type Syntax } from '../syntax.js';
import type { Test } from './scope.js';

/** The harness's own frames, and room for helpers between the test file and them. */
const FRAMES_SEARCHED = 40;
const DECLARING_CALLEE =
  /(?:^|\.)\s*(?:test|it|suite|describe)(?:\.(?:skip|todo|only|flaky|expectFailure))?(?:$|\.each\b)/;

const spans = ({ loc }: Syntax, line: number): boolean => loc.start.line <= line && line <= loc.end.line;
const encloses = (outer: Syntax, inner: Syntax): boolean => outer.start <= inner.start && inner.end <= outer.end;
const realPathOf = (file: string): string => attempt(() => realpathSync(toPath(file))) ?? file;

/** The user's frames below the harness's function that is running, up to the suite or test whose body made the call. */
function declaringFrames(): Place[] {
  const places = callSites(declaringFrames, FRAMES_SEARCHED).flatMap((site) =>
    site.isAsync() ? [] : (placeOf(site) ?? []),
  );
  const first = places.findIndex(({ file }) => !isOwnFile(file));
  const end = places.findIndex(({ file }, index) => index > first && isOwnFile(file));
  return places.slice(first, end < 0 ? undefined : end);
}

/** The requested lines of one test file. */
class FileLines {
  readonly #path: string;
  readonly #source: string;
  readonly #calls: Syntax[];
  readonly #holds = memoized((file) => realPathOf(file) === this.#path);

  constructor(
    path: string,
    readonly lines: readonly number[],
  ) {
    this.#path = realPathOf(path);
    this.#source = withoutByteOrderMark(readFileSync(path, 'utf8'));
    this.#calls = callsIn(this.#source, path);
  }

  /** The calls in this file that have declared a test. A loop or wrapper around the declaration is not one. */
  declaringCalls(frames: readonly Place[]): Syntax[] {
    const calls = frames.flatMap((frame) => {
      const place = [originalPlace(frame), frame].find(({ file }) => this.#holds(file));
      return (place && callOfFrame(this.#calls, place)) ?? [];
    });
    return calls.filter((call, index) => !calls.slice(0, index).some((inner) => encloses(call, inner)));
  }

  /** Whether the line is in what looks like the declaration of a subtest, inside `outer`. */
  hasSubtestAt(outer: Syntax, line: number): boolean {
    return this.#calls.some((call) => {
      const { callee, arguments: args = [] } = call;
      if (!callee || !spans(call, line) || call.start <= (outer.callee?.end ?? 0) || !encloses(outer, call))
        return false;
      // `pattern.test(text)` has one argument, and no function.
      const hasBody = args.length > 1 || args.some(({ type }) => type.includes('Function'));
      return hasBody && DECLARING_CALLEE.test(this.#source.slice(callee.start, callee.end));
    });
  }
}

export class LineFilter {
  /** By the index of the file. A string says why it could not be read. */
  readonly #files: (FileLines | string | undefined)[];
  /** Of each test that is declared around a requested line, those lines for which it is the innermost so far. */
  readonly #innermostFor = new Map<Test, Set<number>>();

  constructor(private readonly testFiles: readonly TestFile[]) {
    this.#files = testFiles.map(({ path, lines }) => {
      try {
        return lines && new FileLines(path, lines);
      } catch (error) {
        return `the file cannot be searched for line ${lines?.join(', ')}: ${messageOf(error)}`;
      }
    });
  }

  /** For a test that is declared to the harness later than the user's call. */
  readonly captureFrames = declaringFrames;

  /** Without `frames`, call it during the test's declaration. */
  locate(test: Test, frames?: readonly Place[]): void {
    const file = this.#files[test.file];
    if (typeof file !== 'object') return;
    const calls = file.declaringCalls(frames ?? declaringFrames());
    const lines = file.lines.filter((line) => calls.some((call) => spans(call, line)));
    if (lines.length === 0) return;
    const awaitsSubtest = (line: number): boolean =>
      !test.suite && !test.skip && calls.some((call) => file.hasSubtestAt(call, line));
    this.#innermostFor.set(test, new Set(lines.filter((line) => !awaitsSubtest(line))));
    for (let above = test.parent.test; above; above = above.parent.test) {
      for (const line of lines) this.#innermostFor.get(above)?.delete(line);
    }
  }

  /** A test runs if it is around a line, or is inside one that is the innermost. */
  selects(test: Test): boolean {
    if (this.#innermostFor.has(test)) return true;
    for (let above = test.parent.test; above; above = above.parent.test) {
      if (this.#innermostFor.get(above)?.size) return true;
    }
    return false;
  }

  /** The lines for which it is the innermost test. Undefined when there are none. */
  linesPicking(test: Test): number[] | undefined {
    const lines = this.#innermostFor.get(test);
    return lines?.size ? [...lines] : undefined;
  }

  /** Once the tests are over: what to say about the lines of a file for which none ran. */
  missesOf(index: number): string | undefined {
    const file = this.#files[index];
    if (typeof file !== 'object') return file;
    const testsAt = (line: number): Test[] =>
      [...this.#innermostFor].flatMap(([test, lines]) => (test.file === index && lines.has(line) ? test : []));
    const empty = file.lines.filter((line) => testsAt(line).length === 0);
    if (empty.length > 0) return `no test or suite was declared around line ${empty.join(' or line ')}`;
    // Under `--failed` and `--rerun-failures`, a test that has passed before need not run.
    if (this.testFiles[index]?.known?.length) return undefined;
    const excluded = file.lines.find((line) => testsAt(line).every((test) => !test.reported));
    return excluded === undefined
      ? undefined
      : `the test around line ${excluded} is left out by \`only\`, or by a filter of names or tags`;
  }
}
