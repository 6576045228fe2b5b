// The top of the page: the verdict, the counts, and what the stream said about the whole run.

import { plural } from '../../common/text.js';
import type { Counts, Summary } from '../../tap/results.js';
import { comparisonLine } from '../baseline/wording.js';
import { unclaimedTrailer } from '../failure.js';
import type { ReportedSummary } from '../report.js';
import { safeLine } from '../text/lines.js';
import type { ShownStatus } from '../text/marks.js';
import { COUNT_WORDS, verdictQualifier } from '../text/verdict.js';
import { type Content, html } from './markup.js';
import { grouped } from './page/grouped.js';
import { bar, preformatted } from './parts.js';

export const OUTCOME_WORDS: Readonly<Record<ShownStatus, string>> = { ...COUNT_WORDS, flaky: 'flaky' };
const WORST_FIRST: readonly ShownStatus[] = ['fail', 'cancelled', 'pass', 'flaky', 'skip', 'todo'];

/** The outcomes that some test has. */
export const outcomesIn = (counts: Counts): ShownStatus[] => WORST_FIRST.filter((outcome) => counts[outcome] > 0);

export const verdictWord = ({ ok }: Summary): string => (ok ? 'Passed' : 'Failed');

/** One failure among thousands of passes must still be seen. */
const LEAST_SHARE = 0.01;
const FAULT_SHARE = 0.1;

function countsBar({ ok, counts }: Summary): Content {
  const sizes = outcomesIn(counts).map((outcome) => {
    const count = outcome === 'pass' ? counts.pass - counts.flaky : counts[outcome];
    return { outcome, size: count && Math.max(count, counts.tests * LEAST_SHARE) };
  });
  // A run that failed outside its tests must not look all green.
  if (!ok && counts.fail + counts.cancelled === 0) sizes.unshift({ outcome: 'fail', size: counts.tests * FAULT_SHARE });
  const whole = sizes.reduce((sum, { size }) => sum + size, 0);
  return whole > 0 && bar(sizes.map(({ outcome, size }) => [outcome, size / whole]));
}

const folded = (title: string, lines: readonly string[]): Content =>
  lines.length > 0 &&
  html`<details class="fold"><summary>${title}</summary>${preformatted(lines.map(safeLine))}</details>`;

export function verdictHtml(summary: ReportedSummary, failureList: Content): Content {
  const { ok, counts, notices, warnings, comparison } = summary;
  const remark = verdictQualifier(summary);
  const count = (name: string, number: number, word: string) => {
    const text = html`<b>${grouped(number)}</b> ${word}`;
    // The flaky tests are among those that passed.
    return html`<li class="${name}">${name === 'flaky' ? ['(', text, ')'] : text}</li>`;
  };
  return html`<header>
    <div class="verdict ${ok ? 'pass' : 'fail'}">
      <span class="mark" aria-hidden="true"></span>
      <h1>${verdictWord(summary)}</h1>
    </div>
    <ul class="counts">
      ${count('all', counts.tests, counts.tests === 1 ? 'test' : 'tests')}
      ${outcomesIn(counts).map((outcome) => count(outcome, counts[outcome], OUTCOME_WORDS[outcome]))}
      ${remark && html`<li>(${remark})</li>`}
    </ul>
    ${countsBar(summary)}
    ${comparison ? html`<p><a href="#changes">${comparisonLine(comparison)}</a></p>` : null}
    ${failureList}
    ${notices.map((notice) => html`<p class="note">${safeLine(notice)}</p>`)}
    ${folded(
      `${plural(warnings.length, 'warning')} about the stream`,
      warnings.map(({ line, message }) => `line ${line}: ${message}`),
    )}
    ${folded('Output after the last test', unclaimedTrailer(summary))}
  </header>`;
}
