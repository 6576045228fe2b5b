// A result of the runner in the shape that the fold gives to a point, so that one code explains the failures of both.
import { type DeclaredTest, hasFailed, type Outcome } from '../../channel/events.js';
import { isCancellation } from '../../tap/diagnostics.js';
import type { Restated } from '../../tap/fold/point-keys.js';
import type { TestNode } from '../../tap/results.js';

/** The keys that the point would have in the stream, and apart from them what TAP has no place for. */
function readDiagnostics({ diagnostics: given }: Outcome): {
  diagnostics: Record<string, unknown>;
  restated?: Restated;
} {
  const diagnostics: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    if (value !== undefined && key !== 'restated') diagnostics[key] = value;
  }
  return { diagnostics, restated: (given as { restated?: Restated }).restated };
}

const KINDS = ['test', 'suite', 'file', 'coverage'] as const;

/** The node has no children, and no place in a stream. `childCount` is the number of those that have a result. */
export function nodeOf(name: string, outcome: Outcome, children: readonly DeclaredTest[] = []): TestNode {
  const { diagnostics, restated } = readDiagnostics(outcome);
  const { type, duration_ms: duration, cancelled, failureType, attempts } = diagnostics;
  const childCount = children.reduce((count, child) => count + Number(typeof child.outcome === 'object'), 0);
  const status = (restated?.excused ? null : outcome.directive) ?? (outcome.ok ? 'pass' : 'fail');
  const kind = KINDS.find((known) => known === type) ?? (childCount > 0 ? 'suite' : 'test');
  return {
    name,
    kind,
    status,
    ok: outcome.ok,
    reason: outcome.reason ?? null,
    failed: status === 'fail',
    line: 0,
    depth: 0,
    durationMs: typeof duration === 'number' ? duration : null,
    diagnostics,
    rawDiagnostics: restated?.yaml ?? null,
    details: restated?.details ?? [],
    preamble: restated?.preamble ?? [],
    group: restated?.group ?? null,
    cancelled: status === 'fail' && (cancelled === true || isCancellation(failureType)),
    flaky: status === 'pass' && Array.isArray(attempts) && attempts.length > 0,
    unclosed: false,
    counted: kind === 'test',
    children: [],
    childCount,
  };
}

export const countFailed = (tests: readonly DeclaredTest[]): number =>
  tests.reduce((count, { outcome }) => count + Number(hasFailed(outcome)), 0);
