// How spec and dot end: the flaky tests, the failures in full, the notices and the verdict.
import type { Summary } from '../../tap/results.js';
import type { Comparison } from '../baseline/comparison.js';
import { comparisonTitle, failureMark } from '../baseline/wording.js';
import {
  fullName,
  headline,
  type ListedFailure,
  listFailures,
  listFlaky,
  unclaimedTrailer,
  wasOnlyCancelled,
} from '../failure.js';
import type { ReportContext, ReportedSummary } from '../report.js';
import { comparisonText } from './comparison-text.js';
import { attemptsText, failureText } from './failure-text.js';
import { type Layout, narrowed } from './layout.js';
import { formatDuration, indent, joinLines, paragraphs, safeLine, wrap } from './lines.js';
import { MARKS } from './marks.js';
import type { Paint } from './palette.js';
import { rerunCommand } from './rerun.js';
import { verdictLine } from './verdict.js';

const WIDEST_RULE = 80;
/** A shorter time is not shown: it may be that of `cat run.tap`, and not of the tests. */
const NOTABLE_RUN_MS = 100;

function rule(title: string, color: Paint, { room }: Layout): string[] {
  return [color(`── ${title} ${'─'.repeat(Math.max(2, Math.min(room, WIDEST_RULE) - title.length - 4))}`)];
}

/** With baselines, it says whether the failure is new. */
function titleOf({ path, node }: ListedFailure, comparison: Comparison | undefined): string {
  const mark = failureMark(node, comparison);
  return safeLine(fullName(path)) + (mark && ` (${mark})`);
}

function entry(label: string, title: string, layout: Layout, body: (inner: Layout) => string[]): string[] {
  const margin = ' '.repeat(label.length + 1);
  const inner = narrowed(layout, margin.length);
  const [first, ...rest] = wrap(title, inner.room).map((line) => layout.paint.bold(line));
  const lines = body(inner);
  return [`${label} ${first}`, ...indent(lines.length === 0 ? rest : [...rest, '', ...lines], margin)];
}

function cancelledText(
  cancelled: readonly ListedFailure[],
  comparison: Comparison | undefined,
  { paint }: Layout,
): string[] {
  const reasons = cancelled.map(({ explanation }) => safeLine(headline(explanation)));
  return cancelled.flatMap((failure, index) => [
    ...(reasons[index] === reasons[index - 1] ? [] : [paint.dim(`${reasons[index]}:`)]),
    `${paint.red(MARKS.cancelled.symbol)} ${titleOf(failure, comparison)}`,
  ]);
}

function* failureBlocks(summary: ReportedSummary, layout: Layout): Generator<readonly string[]> {
  const { paint } = layout;
  const { comparison } = summary;
  const flaky = listFlaky(summary);
  if (flaky.length > 0) yield rule('Flaky', paint.yellow, layout);
  for (const test of flaky) {
    yield entry(MARKS.flaky.symbol, titleOf(test, comparison), layout, (inner) =>
      attemptsText(test.explanation.attempts, [], inner),
    );
  }
  const failures = listFailures(summary);
  const cancelled = failures.filter(wasOnlyCancelled);
  if (cancelled.length > 0) yield* [rule('Cancelled', paint.red, layout), cancelledText(cancelled, comparison, layout)];
  const told = failures.filter((failure) => !wasOnlyCancelled(failure));
  if (told.length > 0) yield rule('Failures', paint.red, layout);
  for (const [index, failure] of told.entries()) {
    const command = rerunCommand(failure, summary.notices);
    const rerun = command ? [paint.cyan(command)] : [];
    yield entry(`${index + 1})`, titleOf(failure, comparison), layout, (inner) =>
      paragraphs([failureText(failure.explanation, inner), rerun]),
    );
  }
  if (comparison) yield* [rule(comparisonTitle(comparison), paint.cyan, layout), comparisonText(comparison, layout)];
}

const verdictText = (summary: Summary, layout: Layout, elapsed = 0): string[] => [
  ...summary.notices.flatMap((notice) => wrap(safeLine(notice), layout.room)).map((line) => layout.paint.dim(line)),
  verdictLine(summary, layout) + (elapsed < NOTABLE_RUN_MS ? '' : layout.paint.dim(` in ${formatDuration(elapsed)}`)),
];

/** `afterText` says that the report has lines already. `extra` comes just before the counts. */
export function writeEnding(
  summary: ReportedSummary,
  context: ReportContext,
  layout: Layout,
  { afterText, extra = () => '' }: { afterText: boolean; extra?: () => string },
): void {
  let separator = afterText ? '\n' : '';
  const write = (text: string) => {
    if (text === '') return;
    context.write(separator + text);
    separator = '\n';
  };
  write(joinLines(unclaimedTrailer(summary).map((line) => layout.paint.dim(safeLine(line)))));
  for (const block of failureBlocks(summary, layout)) write(joinLines(block));
  write(extra());
  write(joinLines(verdictText(summary, layout, context.elapsed?.())));
}
