// The tree is one stop for the Tab key. Within it, the arrow keys move, open and close.

const STOPS = '.row, .more';

const branchOf = (row: HTMLElement) =>
  row.localName === 'summary' && row.parentElement instanceof HTMLDetailsElement ? row.parentElement : null;

function step(tree: HTMLElement, row: HTMLElement, pick: (index: number) => number): HTMLElement | undefined {
  const visible = [...tree.querySelectorAll<HTMLElement>(STOPS)].filter(
    (stop) => !stop.closest('details:not([open]) > .inside'),
  );
  return visible.at(pick(visible.indexOf(row)));
}

/** Each acts on the row that has the focus, and gives the one to move it to. */
const KEYS: Readonly<Record<string, (tree: HTMLElement, row: HTMLElement) => HTMLElement | null | undefined>> = {
  ArrowDown: (tree, row) => step(tree, row, (index) => index + 1),
  ArrowUp: (tree, row) => step(tree, row, (index) => Math.max(0, index - 1)),
  Home: (tree, row) => step(tree, row, () => 0),
  End: (tree, row) => step(tree, row, () => -1),
  ArrowRight(_, row) {
    const branch = branchOf(row);
    if (branch?.open) return branch.querySelector<HTMLElement>('.inside .row');
    if (branch) branch.open = true;
    return row;
  },
  ArrowLeft(_, row) {
    const branch = branchOf(row);
    if (!branch?.open) return row.closest('.inside')?.parentElement?.querySelector('summary');
    branch.open = false;
    return row;
  },
};

/** Makes `stop`, or else the first row, the one that Tab reaches. */
export function setTabStop(tree: HTMLElement, stop = tree.querySelector(STOPS)): void {
  tree.querySelector('[tabindex="0"]')?.setAttribute('tabindex', '-1');
  stop?.setAttribute('tabindex', '0');
}

const stopOf = ({ target }: Event) => (target instanceof HTMLElement && target.matches(STOPS) ? target : null);

export function listenForKeys(tree: HTMLElement, search: HTMLInputElement | null): void {
  tree.addEventListener('focusin', (event) => {
    const row = stopOf(event);
    if (row) setTabStop(tree, row);
  });
  tree.addEventListener('keydown', (event) => {
    const [row, act] = [stopOf(event), KEYS[event.key]];
    if (!row || !act || event.altKey || event.metaKey) return;
    event.preventDefault();
    act(tree, row)?.focus();
  });
  document.addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.target === search || event.metaKey || document.querySelector('dialog[open]')) return;
    event.preventDefault();
    search?.focus();
  });
}
