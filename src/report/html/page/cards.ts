// The cards of failures. Those past the first batch wait as text in `noscript` elements until they are asked for.
import { currentAddress, record } from './address.js';
import { moreButton, parse } from './dom.js';

const isBatch = (element: Element | null): element is HTMLElement => element?.localName === 'noscript';

/** Takes a batch out of the page, and puts a button before the next one. */
function load(batch: HTMLElement): DocumentFragment {
  offer(batch.nextElementSibling);
  batch.remove();
  return parse(batch.textContent);
}

function offer(batch: Element | null): void {
  if (isBatch(batch)) batch.before(moreButton(batch.dataset.label ?? '', () => load(batch)));
}

/** Quotes in a test's text are escaped, so only the card itself can match. */
const batchWith = (id: string) =>
  [...document.querySelectorAll('noscript')].find(({ textContent }) => textContent.includes(`id="${id}"`));

/** A copy of what a card says. */
export function cardBody(id: string): Node | undefined {
  const card = document.getElementById(id) ?? parse(batchWith(id)?.textContent ?? '').getElementById(id);
  return card?.querySelector('.body')?.cloneNode(true);
}

/** Draws only the batch that holds the card, so that a link to the last of 50,000 failures opens at once. */
function drawBatchWith(id: string): void {
  const batch = batchWith(id);
  if (!batch) return;
  if (batch.previousElementSibling?.matches('.more')) batch.previousElementSibling.remove();
  const place = document.createComment('');
  batch.before(place);
  place.replaceWith(load(batch));
}

function highlight(card: Element | null): void {
  document.querySelector('.card.current')?.classList.remove('current');
  card?.classList.add('current');
}

/** Scrolls to a section or a card, and opens the card. */
export function reveal(id: string): void {
  if (id !== '' && !document.getElementById(id)) drawBatchWith(id);
  const target = document.getElementById(id);
  highlight(target instanceof HTMLDetailsElement ? target : null);
  if (!target) return;
  if (target instanceof HTMLDetailsElement) target.open = true;
  else target.tabIndex = -1;
  target.scrollIntoView();
  (target.querySelector<HTMLElement>(':scope > summary') ?? target).focus({ preventScroll: true });
}

/** Called before the click takes effect, so a closed card is about to open. */
function recordToggle(card: HTMLDetailsElement): void {
  if (card.open && currentAddress().target !== card.id) return;
  highlight(card.open ? null : card);
  record({ target: card.open ? (card.closest('section')?.id ?? '') : card.id }, card.open ? 'replace' : 'push');
}

const COPIED_MS = 1500;

/** Pages served over plain HTTP have no `navigator.clipboard`. Where copying is refused, the command stays selected. */
function copyCommand(button: HTMLElement): void {
  if (button.previousElementSibling) getSelection()?.selectAllChildren(button.previousElementSibling);
  if (!document.execCommand('copy')) return;
  button.textContent = 'Copied';
  setTimeout(() => button.replaceChildren('Copy'), COPIED_MS);
}

export function wireCards(): void {
  for (const batch of document.querySelectorAll('noscript:first-of-type')) offer(batch);
  document.addEventListener('click', ({ target }) => {
    if (!(target instanceof HTMLElement)) return;
    const card = target.closest('.card > summary')?.parentElement;
    if (card instanceof HTMLDetailsElement) recordToggle(card);
    else if (target.matches('.copy')) copyCommand(target);
  });
}
