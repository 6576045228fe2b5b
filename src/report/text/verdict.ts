// The verdict and the counts in words, the same in every report that people read.
import { plural } from '../../common/text.js';
import type { Counts, Summary } from '../../tap/results.js';
import type { ReportedSummary } from '../report.js';
import type { Layout } from './layout.js';
import { safeLine } from './lines.js';
import { MARKS } from './marks.js';

export const COUNT_WORDS = { pass: 'passed', fail: 'failed', cancelled: 'cancelled', skip: 'skipped', todo: 'todo' };

export function countsText(counts: Counts, { paint }: Layout): string {
  const flaky = counts.flaky > 0 ? paint.yellow(` (${counts.flaky} flaky)`) : '';
  const parts = (Object.keys(COUNT_WORDS) as (keyof typeof COUNT_WORDS)[])
    .filter((key) => counts[key] > 0)
    .map((key) => paint[MARKS[key].style](`${counts[key]} ${COUNT_WORDS[key]}`) + (key === 'pass' ? flaky : ''));
  return [plural(counts.tests, 'test'), parts.join(', ')].filter(Boolean).join(': ');
}

/** What the verdict line adds in parentheses: a cause of failure, or of a skip, that the counts do not show. */
export function verdictQualifier(summary: ReportedSummary): string {
  const { bailout, problems, coverage, skipReason, failedSuites, comparison } = summary;
  if (bailout !== null) return 'bailed out';
  if (comparison?.fault && problems.length === 1) return `${plural(comparison.vanished.length, 'test')} vanished`;
  if (problems.length > 0) return `${plural(problems.length, 'problem')} in the stream`;
  if (failedSuites > 0) return `${plural(failedSuites, 'suite')} failed`;
  if (coverage?.failed) return 'coverage is too low';
  return skipReason ? `skipped: ${safeLine(skipReason)}` : '';
}

export function verdictLine(summary: Summary, layout: Layout): string {
  const { paint } = layout;
  const verdict = paint.bold(summary.ok ? paint.green('PASS') : paint.red('FAIL'));
  const remark = verdictQualifier(summary);
  return `${verdict}  ${countsText(summary.counts, layout)}${remark && ` (${remark})`}`;
}
