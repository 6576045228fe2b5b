// Writes a folded stream of any dialect again as strict TAP 14, with the same verdict.
import type { Mapping } from '../common/objects.js';
import { type FailureType, NOTICE_PREFIX } from './diagnostics.js';
import { UNNUMBERED_SKIP } from './dialects/comments.js';
import type { Restated } from './fold/point-keys.js';
import { stableName } from './fold/stable-name.js';
import { topLevelOf } from './fold/top-level.js';
import type { Summary, TestNode } from './results.js';
import { commentLines, type Point, planLine, pointLines, subtestLine } from './writer.js';

const failureType: FailureType = 'invalidStream';

const orNothing = (lines: readonly string[]) => (lines.length > 0 ? lines : undefined);

function restatedOf(node: TestNode, excused: boolean): Restated | undefined {
  const stable = stableName(node);
  const restated = {
    stable_name: stable.name === node.name ? undefined : stable.name,
    reason: stable.reason || undefined,
    group: node.group ?? undefined,
    preamble: orNothing(node.preamble),
    details: orNothing(node.details),
    yaml: node.rawDiagnostics ?? undefined,
    excused: excused || undefined,
  };
  return Object.values(restated).some((value) => value !== undefined) ? restated : undefined;
}

function diagnosticsOf(node: TestNode, excused: boolean): Mapping {
  const restated = restatedOf(node, excused);
  return {
    duration_ms: node.durationMs ?? undefined,
    ...node.diagnostics,
    ...(node.unclosed && { message: 'the subtest was never closed', failureType }),
    ...(restated && { restated }),
  };
}

/** A point of strict TAP, with all below it. */
export interface RestatedPoint extends Pick<Point, 'ok' | 'name' | 'directive' | 'reason'> {
  readonly diagnostics: Mapping;
  readonly children: readonly RestatedPoint[];
}

/** `excuse` is the nearest directive above. A failure repeats it, as some readers fail a stream for any bare `not ok`. */
export function restateNode(node: TestNode, excuse: 'skip' | 'todo' | null = null): RestatedPoint {
  const { name, status, reason } = node;
  const own = status === 'skip' || status === 'todo' ? status : null;
  const excused = node.failed && excuse !== null;
  return {
    // A reader of TAP 13 sees only the closing point, so it must show a failure below it.
    ok: node.ok && !node.failed,
    name,
    directive: excused ? excuse : own,
    reason,
    diagnostics: diagnosticsOf(node, excused),
    children: node.children.map((child) => restateNode(child, own ?? excuse)),
  };
}

function linesOf({ children, ...point }: RestatedPoint, depth: number, id: number): string {
  const closing = pointLines({ ...point, depth, id });
  if (children.length === 0) return closing;
  const inside = children.map((child, index) => linesOf(child, depth + 1, index + 1)).join('');
  return subtestLine(depth, point.name) + inside + planLine(depth + 1, children.length) + closing;
}

function faultsOf({ problems, bailout }: Summary): { name: string; message: string }[] {
  const faults = problems.map(({ line, message }) => ({
    name: message,
    message: line > 0 ? `line ${line}: ${message}` : message,
  }));
  const bail = `Bail out! ${bailout}`.trimEnd();
  return bailout === null ? faults : [...faults, { name: bail, message: bail }];
}

/**
 * The points of a summary that was folded with `keep: 'all'`, and as strings the comments among them. Each problem of the
 * stream, and a bail out, becomes a failed point. `depth` is the one at which they will be written.
 */
export function* restateSummary(summary: Summary, depth: number): Generator<RestatedPoint | string> {
  const faults = faultsOf(summary);
  for (const notice of summary.notices) yield NOTICE_PREFIX + notice;
  for (const { line, message } of summary.warnings) yield `${NOTICE_PREFIX}line ${line}: ${message}`;
  // At the top level, a test that has no point gets none, so that the points stay the producer's.
  const asComments = new Set(depth === 0 ? summary.unnumbered : []);
  for (const node of topLevelOf(summary)) yield asComments.has(node) ? UNNUMBERED_SKIP + node.name : restateNode(node);
  for (const [index, { name, message }] of faults.entries()) {
    // The text after the last point of a broken stream is usually the error that broke it.
    const restated = index === 0 && summary.trailer.length > 0 ? { details: summary.trailer } : undefined;
    yield { ok: false, name, diagnostics: { message, failureType, restated }, children: [] };
  }
  if (faults.length === 0) yield* summary.trailer;
  if (summary.coverage) yield restateNode(summary.coverage);
}

/** The same as text, without a version or the plan, and the number of its points. */
export function restate(
  summary: Summary,
  { depth, firstId }: { depth: number; firstId: number },
): { tap: string; count: number } {
  let tap = '';
  let count = 0;
  for (const item of restateSummary(summary, depth)) {
    tap += typeof item === 'string' ? commentLines(depth, item) : linesOf(item, depth, firstId + count++);
  }
  return { tap, count };
}
