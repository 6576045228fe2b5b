// The events that end a run: its verdict, plan, counts, coverage and summary.
import type { RunEnd } from '../../channel/events.js';
import { readCoverage } from '../../coverage/model.js';
import { asText } from '../../report/failure/fields.js';
import type { TestNode } from '../../tap/results.js';
import { COUNT_WORDS } from './counts.js';
import { coverageEventSummary } from './coverage-summary.js';
import { testFailure } from './errors.js';
import { withOrigin } from './origin.js';
import type { RunEvents } from './run-events.js';
import type { CoverageData } from './types.js';

export interface RunSummary extends RunEnd {
  readonly notices: readonly string[];
  readonly coverage: TestNode | undefined;
  readonly durationMs: number;
}

export function closeRun(run: RunEvents, summary: RunSummary): void {
  const { durationMs, bailOut = null, skipReason = null } = summary;
  const verdicts = verdictsOf(summary);
  if (!summary.ok && !run.red) failRun(run, summary, verdicts);
  const { counts } = run;
  const say = (message: string) => run.emit('test:diagnostic', { nesting: 0, message, level: 'info' });
  const complaint = (message: string) => ({ nesting: 0, message: `Error: ${message}`, level: 'error' as const });

  run.emit('test:plan', { nesting: 0, count: counts.topLevel });
  for (const notice of summary.notices) say(notice);
  for (const [word, key] of Object.entries(COUNT_WORDS)) say(`${word} ${counts[key]}`);
  say(`duration_ms ${durationMs}`);
  for (const verdict of verdicts) run.emit('test:diagnostic', withOrigin(complaint(verdict), 'echo', true));
  if (summary.coverage) run.emit('test:coverage', coverageData(summary.coverage, run.cwd));
  run.emit('test:summary', {
    success: summary.ok,
    counts: withOrigin(counts, 'run', { bailout: bailOut, skipReason }),
    duration_ms: durationMs,
    file: undefined,
  });
}

/** A bail out and each missed threshold, in words. */
function verdictsOf({ bailOut, coverage }: RunSummary): string[] {
  const shortfalls = coverage?.failed ? asText(coverage.diagnostics.message).split('\n') : [];
  return [...(bailOut === undefined ? [] : [`bailed out: ${bailOut}`]), ...shortfalls];
}

/** Scripts commonly set their exit code on `test:fail`, so a red run has one even when no test failed. */
function failRun(run: RunEvents, { bailOut, coverage }: RunSummary, faults: string[]): void {
  const name = coverage?.failed ? 'coverage' : 'test run';
  const error = testFailure(
    faults.join('\n') || 'the run failed',
    bailOut === undefined ? 'testCodeFailure' : 'testAborted',
  );
  // Published reporters take it for granted that a failure has a file.
  const data = { nesting: 0, name, testId: 0, parentId: 0, tags: [], line: 1, column: 1, file: run.cwd };
  const details = withOrigin({ duration_ms: 0, type: 'test' as const, error }, 'echo', true);
  run.emit('test:start', { ...data });
  run.result({ ...data, testNumber: run.counts.topLevel + 1, details });
}

function coverageData(point: TestNode, cwd: string): CoverageData {
  const coverage = readCoverage(point.diagnostics);
  const summary = coverageEventSummary(coverage, cwd);
  withOrigin(summary.totals, 'coverage', { coverage, failed: point.failed });
  return { nesting: 0, summary };
}
