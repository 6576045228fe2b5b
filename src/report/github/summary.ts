// The job summary. Text from the stream goes only into `code` and `pre` elements of HTML blocks, where GitHub reads
// no Markdown and makes no links or mentions.
import type { Comparison } from '../baseline/comparison.js';
import { changeLists, closingLines, comparisonCounts, comparisonTitle, failureMark } from '../baseline/wording.js';
import { fullName, type ListedFailure } from '../failure.js';
import { html } from '../html/markup.js';
import type { ReportedSummary } from '../report.js';
import { clip } from '../text/clip.js';
import { failureText } from '../text/failure-text.js';
import type { Layout } from '../text/layout.js';
import { safeLine } from '../text/lines.js';
import { countsText, verdictQualifier } from '../text/verdict.js';
import { coverageMarkdown } from './coverage.js';

export interface SummaryContent {
  readonly summary: ReportedSummary;
  readonly failures: readonly ListedFailure[];
  readonly flaky: readonly ListedFailure[];
}

/** One failure with a flood of output must not crowd out the others. */
const LONGEST_DETAILS = 8000;
const LONGEST_LINE = 500;
const MOST_NOTICES = 20;
const MOST_LISTED = 100;
const OPEN_FAILURES = 10;

const code = (text: string) => html`<code>${clip(safeLine(text), LONGEST_LINE)}</code>`;

function entry({ path, explanation }: ListedFailure, mark: string, isOpen: boolean, layout: Layout): string {
  const details = clip(failureText(explanation, layout).join('\n'), LONGEST_DETAILS) || 'No reason was given.';
  const opening = html`<details${isOpen && html` open`}><summary>${code(fullName(path))}${mark && html` <b>${mark}</b>`}</summary>`;
  // Only a block that starts with `pre` goes on past a blank line.
  return `${opening}\n\n${html`<pre><code>${details}</code></pre>`}\n\n</details>`;
}

function* comparisonBlocks(comparison: Comparison): Generator<string> {
  yield `### ${comparisonTitle(comparison)}\n\n${comparisonCounts(comparison)}`;
  for (const { title, tests } of changeLists(comparison)) {
    const items = tests
      .slice(0, MOST_LISTED)
      .map(({ path, remark }) => html`<li>${code(fullName(path) + (remark && ` (${remark})`))}</li>`);
    const rest = tests.length > items.length && html`<li>and ${tests.length - items.length} more</li>`;
    yield `${html`<details><summary>${title}: ${tests.length}</summary><ul>${items}${rest}</ul></details>`}`;
  }
  for (const line of closingLines(comparison)) yield `${html`<p>${code(line)}</p>`}`;
}

function* blocks({ summary, failures, flaky }: SummaryContent, layout: Layout): Generator<string> {
  const notes = [verdictQualifier(summary), ...summary.notices.slice(0, MOST_NOTICES)].filter(Boolean);
  for (const note of notes) yield `${html`<p>${code(note)}</p>`}`;
  if (summary.coverage) yield coverageMarkdown(summary.coverage);
  if (summary.comparison) yield* comparisonBlocks(summary.comparison);
  if (failures.length > 0) yield '### Failures';
  for (const [index, failure] of failures.entries())
    yield entry(failure, failureMark(failure.node, summary.comparison), index < OPEN_FAILURES, layout);
  if (flaky.length > 0) yield '### Flaky';
  for (const test of flaky) yield entry(test, '', false, layout);
}

const CUT = "The rest does not fit in a job summary. The step's log has every failure.\n\n";

/** Whole blocks, as many as fit in `room` bytes. Null when not even the verdict does. */
export function summaryMarkdown(content: SummaryContent, layout: Layout, room: number): string | null {
  const { ok, counts } = content.summary;
  // The blank line ends whatever the step wrote before.
  let markdown = `\n\n## ${ok ? '✅ Passed' : '❌ Failed'}\n\n${countsText(counts, layout)}\n\n`;
  let left = room - Buffer.byteLength(markdown + CUT);
  if (left < 0) return null;
  for (const block of blocks(content, layout)) {
    left -= Buffer.byteLength(`${block}\n\n`);
    if (left < 0) return markdown + CUT;
    markdown += `${block}\n\n`;
  }
  return markdown;
}
