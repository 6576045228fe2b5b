// Connects the search and the filters to the tree and to the address.
import { type Address, currentAddress, record } from './address.js';
import type { Row } from './data.js';
import { filterRows, type Match, testsIn } from './filter.js';
import { grouped } from './grouped.js';
import { listenForKeys, setTabStop } from './keys.js';
import { drawRows } from './rows.js';
import { readingsOf } from './search.js';

/** A run this small is shown whole. */
const FEW_TESTS = 50;

type Choice = Pick<Address, 'q' | 'status' | 'tag'>;

function readForm(form: HTMLFormElement): Choice {
  const fields = new FormData(form);
  const text = (name: string) => fields.getAll(name).join(',');
  return { q: text('words'), status: text('outcome'), tag: text('tag') };
}

function fillForm(form: HTMLFormElement, { q, status, tag }: Choice): void {
  for (const field of form.elements) {
    if (field instanceof HTMLSelectElement)
      field.selectedIndex = Math.max(
        0,
        [...field.options].findIndex(({ value }) => value === tag),
      );
    else if (!(field instanceof HTMLInputElement)) continue;
    else if (field.type === 'search') field.value = q;
    else field.checked = status.split(',').includes(field.value);
  }
}

function findRows(rows: readonly Row[], { q, status, tag }: Choice): Match[] {
  const outcomes = status.split(',').filter(Boolean);
  for (const reading of readingsOf(q)) {
    const matches = filterRows(rows, { ...reading, outcomes, tag });
    if (matches.length > 0) return matches;
  }
  return [];
}

/** Returns the function that sets the search and the filters as an address says. */
export function wireTree(rows: readonly Row[]): ((address: Address) => void) | undefined {
  const form = document.querySelector<HTMLFormElement>('#filters');
  const search = form?.querySelector('input');
  const tree = document.getElementById('tree');
  const status = document.getElementById('matches');
  if (!form || !search || !tree || !status) return;
  const total = testsIn(findRows(rows, { q: '', status: '', tag: '' }));
  let drawn = '';
  /** One search is one step of the history, however many keys it took. */
  let typedAt: Address | null = null;

  const draw = () => {
    const choice = readForm(form);
    // Drawing the same choice again would close the rows that the reader has opened.
    if (drawn === JSON.stringify(choice)) return;
    drawn = JSON.stringify(choice);
    const isFiltered = choice.q.trim() + choice.status + choice.tag !== '';
    const matches = findRows(rows, choice);
    const opensAll = isFiltered || total <= FEW_TESTS;
    const only = matches.length === 1 ? matches[0] : null;
    tree.replaceChildren(drawRows(matches, (match) => opensAll || match.isTroubled || match === only));
    setTabStop(tree);
    status.textContent = isFiltered ? `Matching tests: ${grouped(testsIn(matches))} of ${grouped(total)}` : '';
  };

  form.addEventListener('input', ({ target }) => {
    const continuesSearch = target === search && typedAt === currentAddress();
    record({ ...readForm(form), target: 'tests' }, continuesSearch ? 'replace' : 'push');
    typedAt = target === search ? currentAddress() : null;
    draw();
  });
  search.addEventListener('change', () => {
    typedAt = null;
  });
  form.addEventListener('submit', (event) => event.preventDefault());
  listenForKeys(tree, search);
  form.hidden = false;
  document.getElementById('no-tree')?.remove();
  return (address) => {
    fillForm(form, address);
    draw();
  };
}
