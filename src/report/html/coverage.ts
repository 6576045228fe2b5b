// The coverage section: the totals, and a table of files from which each one's source opens.

import {
  type Coverage,
  coverageTotals,
  type FileCoverage,
  fileTotals,
  gatedPart,
  METRICS,
  type Metric,
  missedLines,
  percent,
  readCoverage,
  sourceHash,
  type Tally,
  thresholdsFor,
} from '../../coverage/model.js';
import type { TestNode } from '../../tap/results.js';
import { readSource } from '../failure/excerpt.js';
import { changesNote, grade, whyNoFiles } from '../text/coverage-table.js';
import { safeLine } from '../text/lines.js';
import { markedSource } from './marked-source.js';
import { type Content, html, toHtml } from './markup.js';
import { fragmentOf } from './page/fragment.js';
import { grouped } from './page/grouped.js';
import { bar, type PageSection } from './parts.js';

const MOST_GAPS = 12;

const capitalized = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);
const share = ({ covered, total }: Tally) => `${grouped(covered)} of ${grouped(total)}`;

function totalHtml(metric: Metric, tally: Tally, threshold: number | undefined): Content {
  const value = percent(tally);
  const color = grade(value, threshold);
  return html`<li class="${color}">
    ${capitalized(metric)} <b>${value.toFixed(2)}%</b> ${bar([[color, value / 100]])}
    <span class="note">${share(tally)}${threshold !== undefined && `, threshold ${threshold}%`}</span>
  </li>`;
}

/** The file's name, as a button when there is source to show. That source is added to `sources`. */
function nameOfFile(file: FileCoverage, cwd: string, sources: string[]): { name: Content; hasSource: boolean } {
  const path = safeLine(file.path);
  const without = (why: string) => ({ name: html`${path} <span class="note">${why}</span>`, hasSource: false });
  const text = readSource(file.path, cwd);
  if (text === null) return without('source not at hand');
  if (sourceHash(text) !== file.hash) return without('changed since the run');
  sources.push(toHtml(markedSource(text, file)));
  return { name: html`<button type="button" data-source="${sources.length - 1}">${path}</button>`, hasSource: true };
}

/** `gap` is a line, a range of lines, or a line in parentheses. */
function gapLink(gap: string, { path }: FileCoverage): Content {
  const line = /\d+/.exec(gap)?.[0] ?? '';
  return html`<a href="${fragmentOf({ target: 'coverage', file: safeLine(path), line })}">${gap}</a>`;
}

function rowHtml(file: FileCoverage, coverage: Coverage, cwd: string, sources: string[]): Content {
  const { name, hasSource } = nameOfFile(file, cwd, sources);
  const thresholds = thresholdsFor(coverage, file.path);
  const totals = fileTotals(file);
  const cells = METRICS.map((metric) => {
    const value = percent(totals[metric]);
    const color = grade(value, thresholds[metric]);
    return html`<td class="${color}" data-value="${value}" title="${share(totals[metric])}">${value.toFixed(2)}%</td>`;
  });
  const missed = missedLines(file);
  const gaps = missed.slice(0, MOST_GAPS).map((gap, index) => [index > 0 && ' ', hasSource ? gapLink(gap, file) : gap]);
  return html`<tr>
    <th scope="row" data-value="${safeLine(file.path)}">${name}</th>${cells}
    <td class="gaps">${gaps}${missed.length > MOST_GAPS && ' …'}</td>
  </tr>`;
}

const tableHtml = (rows: Content) => html`<div class="table" role="region" aria-label="Coverage by file" tabindex="0">
  <table>
    <thead><tr>
      <th scope="col" aria-sort="ascending"><button type="button">File</button></th>
      ${METRICS.map((metric) => html`<th scope="col"><button type="button">${capitalized(metric)}</button></th>`)}
      <th scope="col" class="gaps">Uncovered lines</th>
    </tr></thead>
    <tbody>${rows}</tbody>
  </table>
</div>
<p class="note table-legend">
  Uncovered lines: <b>12-14</b> never ran. A line in parentheses, as in <b>(62)</b>, ran only in part: a branch, statement or function on it was missed.
</p>
<dialog aria-labelledby="source-name">
  <form method="dialog">
    <h3 id="source-name"></h3>
    <span class="legend"><mark class="statement">never ran</mark> <mark class="branch">branch not taken</mark></span>
    <span class="steps">
      <button type="button" class="step" data-step="-1" title="Press p" aria-label="Previous gap">↑</button>
      <button type="button" class="step" data-step="1" title="Press n">Next gap ↓</button>
      <span class="note" id="gap" aria-live="polite"></span>
    </span>
    <button class="close">Close</button>
  </form>
  <pre id="source" tabindex="0"></pre>
</dialog>`;

export function coverageSection(point: TestNode, cwd: string): { sections: PageSection[]; sources: string[] } {
  const coverage = gatedPart(readCoverage(point.diagnostics));
  const { files, unmeasured } = coverage;
  const thresholds = thresholdsFor(coverage);
  const note = safeLine(changesNote(coverage));
  const totals = coverageTotals(coverage);
  const sources: string[] = [];
  const measured = html`
    ${note && html`<p class="note">${note}</p>`}
    <ul class="totals">${METRICS.map((metric) => totalHtml(metric, totals[metric], thresholds[metric]))}</ul>
    ${tableHtml(files.map((file) => rowHtml(file, coverage, cwd, sources)))}`;
  const body = [
    files.length > 0 ? measured : html`<p class="note">${safeLine(capitalized(whyNoFiles(coverage)))}.</p>`,
    unmeasured.map(({ path, reason }) => html`<p class="red"><b>Unmeasured</b> ${safeLine(`${path}: ${reason}`)}</p>`),
  ];
  const badge = files.length > 0 ? `${Math.floor(percent(totals.statements))}%` : '';
  return { sections: [{ id: 'coverage', title: 'Coverage', badge, body }], sources };
}
