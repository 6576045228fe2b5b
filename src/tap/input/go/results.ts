// A test or a package of `go test -json`, with what it printed, as a result.
import { type FoundPlace, matchesIn, placeOf, type Result } from '../result-events.js';

export type GoOutcome = 'pass' | 'fail' | 'skip';

/** A package, a test or a subtest. */
export interface GoNode {
  /** Without the names of its parents. */
  readonly name: string;
  readonly children: GoNode[];
  output: string;
  /** Null while it runs. */
  outcome: GoOutcome | null;
  seconds: number | undefined;
  line: number;
}

export const createNode = (name: string, line: number): GoNode => ({
  name,
  children: [],
  output: '',
  outcome: null,
  seconds: undefined,
  line,
});

/** The lines in which go test repeats what its events say. A test's own output may lack its last line break. */
const FRAMING =
  /^=== (?:RUN|PAUSE|CONT|NAME|ATTR) .*\n?|(?:^ *)?--- (?:PASS|FAIL|SKIP): \S+ \(\d[\d.]*s\)$\n?|^(?:PASS|FAIL)$\n?|^(?:ok {2}|FAIL|\? {3})\t\S+\t.*\n?/gm;
/** `t.Log` and `t.Error`; a panic's frame in a test file; the compiler. */
const PLACES = [
  /^(?<file>[\w.-]+\.go):(?<line>\d+): /,
  /^\t(?<file>\S.*_test\.go):(?<line>\d+)(?: \+0x\w+)?$/,
  /^(?<file>\S+\.go):(?<line>\d+):(?<column>\d+): /,
];

/** go test indents what a test logs by four spaces. */
const ownOutput = ({ output }: GoNode): string => output.replace(FRAMING, '').replace(/^ {4}/gm, '').trimEnd();

/** `t.Log` and `t.Error` print alike, and the error is more often the last line than the first. */
function placeIn(text: string, pathOf: (name: string) => string): FoundPlace | undefined {
  const lines = text.split('\n');
  const [logged, frames, compiled] = PLACES.map((pattern) => matchesIn(lines, pattern));
  const last = logged?.at(-1);
  const place = frames?.[0] ?? (last ? { ...last, file: pathOf(last.file ?? '') } : compiled?.[0]);
  return place && placeOf(place);
}

/** `pathOf` gives the path of a file in the package. `hasFailedChild` says that a failure below explains the node's. */
export function resultOf(node: GoNode, hasFailedChild: boolean, pathOf: (name: string) => string): Result {
  const { name, outcome, seconds, line } = node;
  const text = ownOutput(node);
  const duration_ms = seconds === undefined ? undefined : Math.round(seconds * 1e6) / 1e3;
  if (outcome === 'pass' || (outcome === 'fail' && hasFailedChild && !/^(?:panic:|\S+\.go:\d+:) /m.test(text))) {
    const stdout = text === '' ? undefined : `${text}\n`;
    return { name, line, ok: outcome === 'pass', diagnostics: { duration_ms, stdout } };
  }
  if (outcome === 'skip') {
    const lastLog = text.lastIndexOf('\n') + 1;
    const reason = text.slice(lastLog).replace(/^\S+\.go:\d+: ?/, '');
    const stdout = text.slice(0, lastLog) || undefined;
    return { name, line, ok: true, directive: 'skip', reason, diagnostics: { duration_ms, stdout } };
  }
  const message = [outcome === null && 'the test did not finish', text].filter(Boolean).join(':\n') || undefined;
  return { name, line, ok: false, diagnostics: { duration_ms, message, at: placeIn(text, pathOf) } };
}
