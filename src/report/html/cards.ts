// The sections of failures and of flaky tests: a card for each, readable without scripts.

import type { TestNode } from '../../tap/results.js';
import type { Comparison } from '../baseline/comparison.js';
import { failureMark, newFirst } from '../baseline/wording.js';
import {
  causesFirst,
  fullName,
  headline,
  type ListedFailure,
  listFailures,
  listFlaky,
  wasOnlyCancelled,
} from '../failure.js';
import type { ReportedSummary } from '../report.js';
import type { Layout } from '../text/layout.js';
import { safeLine } from '../text/lines.js';
import { shownStatusOf } from '../text/marks.js';
import { rerunCommand } from '../text/rerun.js';
import { placeText } from '../text/source-text.js';
import { qualifiersOf } from '../text/tree.js';
import { explanationHtml } from './explanation.js';
import { type Content, html, toHtml } from './markup.js';
import { grouped } from './page/grouped.js';
import { type PageSection, timeText } from './parts.js';

const LISTED_AT_TOP = 10;
const OPEN_CARDS = 20;
const CARDS_IN_BATCH = 100;

const gistOf = ({ node, explanation }: Pick<ListedFailure, 'node' | 'explanation'>): string =>
  safeLine(headline(explanation) || (node ? qualifiersOf(node).join(', ') : ''));

function markHtml({ node }: ListedFailure, comparison: Comparison | undefined): Content {
  const mark = failureMark(node, comparison);
  return (
    mark && html` <span class="badge${node && comparison?.failures.get(node)?.isNew ? ' new' : ''}">${mark}</span>`
  );
}

const rerunHtml = (command: string | null): Content =>
  command !== null &&
  html`<p class="rerun"><code>${command}</code> <button type="button" class="copy">Copy</button></p>`;

function card(failure: ListedFailure, id: string, isOpen: boolean, summary: ReportedSummary, layout: Layout): Content {
  const { path, node, explanation } = failure;
  const { location } = explanation;
  const outcome = node ? shownStatusOf(node) : 'fail';
  const body = explanationHtml(explanation, layout);
  return html`<details class="card ${outcome}" id="${id}"${isOpen && html` open`}>
    <summary>
      <span class="mark" role="img" aria-label="${outcome}"></span>
      <span class="title">
        ${path.length > 1 && html`<span class="above">${safeLine(fullName(path.slice(0, -1)))}</span> `}
        <b>${safeLine(path.at(-1) ?? '')}</b>${markHtml(failure, summary.comparison)} <span class="headline">${gistOf({ node, explanation })}</span>
      </span> <span class="time">${timeText(node?.durationMs ?? null)}</span>
    </summary>
    <div class="body">
      ${toHtml(body) === '' ? html`<p class="note">No reason was given.</p>` : body}
      ${location && html`<p class="note">Declared at ${placeText(location, layout)}</p>`}
      ${rerunHtml(rerunCommand(failure, summary.notices))}
    </div>
    <a class="note permalink" href="#${id}">Link to this ${node?.flaky ? 'test' : 'failure'}</a>
  </details>`;
}

/** With scripts on, a browser keeps a `noscript` as plain text, which costs next to nothing until it is asked for. */
function inBatches(cards: readonly Content[]): Content {
  const batches: Content[] = cards.slice(0, CARDS_IN_BATCH);
  for (let start = CARDS_IN_BATCH; start < cards.length; start += CARDS_IN_BATCH) {
    const label = `Show more (${grouped(cards.length - start)} left)`;
    batches.push(html`<noscript data-label="${label}">${cards.slice(start, start + CARDS_IN_BATCH)}</noscript>`);
  }
  return batches;
}

/** The first failures, a line for each, as links to their cards. */
function shortList(failures: readonly ListedFailure[], comparison: Comparison | undefined): Content {
  const items = failures.slice(0, LISTED_AT_TOP).map(
    (failure, index) => html`<li>
      <a href="#failures-${index + 1}">${safeLine(fullName(failure.path))}</a>${markHtml(failure, comparison)} <span class="note">${gistOf(failure)}</span>
    </li>`,
  );
  const left = failures.length - items.length;
  const rest =
    left > 0 && html`<li class="rest"><a href="#failures-${items.length + 1}">and ${grouped(left)} more</a></li>`;
  return items.length > 0 && html`<ol class="short-list" aria-label="Failures in short">${items}${rest}</ol>`;
}

/** `ids` tells the tree which card explains a point. `list` goes at the top of the page. */
export function cardSections(
  summary: ReportedSummary,
  layout: Layout,
): { sections: PageSection[]; ids: Map<TestNode, string>; list: Content } {
  const ids = new Map<TestNode, string>();
  const section = (id: string, title: string, failures: readonly ListedFailure[]): PageSection[] => {
    const cards = failures.map((failure, index) => {
      const cardId = `${id}-${index + 1}`;
      if (failure.node) ids.set(failure.node, cardId);
      return card(failure, cardId, index < OPEN_CARDS && !wasOnlyCancelled(failure), summary, layout);
    });
    return cards.length === 0 ? [] : [{ id, title, badge: grouped(cards.length), body: inBatches(cards) }];
  };
  const failures = newFirst(causesFirst(listFailures(summary)), summary.comparison);
  const sections = [...section('failures', 'Failures', failures), ...section('flaky', 'Flaky', listFlaky(summary))];
  return { sections, ids, list: shortList(failures, summary.comparison) };
}
