// The section that says what has changed since the baselines.
import type { Comparison } from '../baseline/comparison.js';
import { type ChangeList, changeLists, comparisonInShort } from '../baseline/wording.js';
import { fullName } from '../failure.js';
import { safeLine } from '../text/lines.js';
import { type Content, html } from './markup.js';
import { fragmentOf } from './page/fragment.js';
import { grouped } from './page/grouped.js';
import { type PageSection, preformatted } from './parts.js';

/** The rest of a list is folded text, which costs a browser one element. */
const MOST_LINKED = 50;

function listHtml({ kind, title, tests }: ChangeList): Content {
  const items = tests.slice(0, MOST_LINKED).map(({ path, remark }) => {
    const name = safeLine(fullName(path));
    const link = kind === 'vanished' ? name : html`<a href="${fragmentOf({ target: 'tests', q: name })}">${name}</a>`;
    return html`<li>${link} <span class="note">${safeLine(remark)}</span></li>`;
  });
  const rest = tests
    .slice(MOST_LINKED)
    .map(({ path, remark }) => safeLine(fullName(path) + (remark && ` (${remark})`)));
  return html`<div class="changes">
    <h3>${title} <span class="badge">${grouped(tests.length)}</span></h3>
    <ul>${items}</ul>
    ${rest.length > 0 && html`<details class="fold"><summary>${grouped(rest.length)} more</summary>${preformatted(rest)}</details>`}
  </div>`;
}

export function comparisonSection(comparison: Comparison | undefined): PageSection[] {
  if (!comparison) return [];
  const body = html`${comparisonInShort(comparison).map((line) => html`<p>${safeLine(line)}</p>`)}
    <div class="charts">${changeLists(comparison).map(listHtml)}</div>`;
  return [{ id: 'changes', title: 'Changes', body }];
}
