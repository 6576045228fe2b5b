// The state of the page, kept in the fragment of its URL so that it can be shared, reloaded and left with Back:
// `#failures-120`, `#tests?q=cart&status=fail`, `#coverage?file=src/cart.js&line=62`.
import { fragmentOf } from './fragment.js';

export interface Address {
  /** The id of the section or card to show. Alone, it is an ordinary fragment and works without scripts. */
  readonly target: string;
  readonly q: string;
  /** Outcomes, joined by commas. */
  readonly status: string;
  readonly tag: string;
  /** The path of the source that is open. */
  readonly file: string;
  readonly line: string;
}

function parseFragment(hash: string): Address {
  const [, target = '', query = ''] = /^#?([^?]*)(.*)$/.exec(hash) ?? [];
  const parameters = new URLSearchParams(query);
  const get = (name: string) => parameters.get(name) ?? '';
  return { target, q: get('q'), status: get('status'), tag: get('tag'), file: get('file'), line: get('line') };
}

/** The address as the page last wrote or read it. A sandboxed frame may refuse to store it in the URL. */
let current = parseFragment(location.hash);

export const currentAddress = (): Address => current;

/** After a reload fewer cards and rows are drawn, so the scroll position that the browser kept is another place. */
function scrollByTarget(): void {
  if (current.target !== '') history.scrollRestoration = 'manual';
}

/** Records what the page already shows. `push` makes a step that Back undoes, and `replace` amends the last step. */
export function record(change: Partial<Address>, how: 'push' | 'replace'): void {
  const before = fragmentOf(current);
  current = { ...current, ...change };
  const fragment = fragmentOf(current);
  if (fragment === before) return;
  try {
    history[`${how}State`](
      null,
      '',
      location.href.replace(/#.*|$/, () => fragment),
    );
    scrollByTarget();
  } catch {
    // The page works on without its history.
  }
}

/**
 * Calls `show` now, after Back and Forward, and for each link within the page. A link keeps the search and the filters,
 * unless it has a search of its own. `scrolls` says that the address names another place than the reader is at.
 */
export function followAddress(show: (address: Address, scrolls: boolean) => void): void {
  addEventListener('popstate', () => {
    const { target } = current;
    current = parseFragment(location.hash);
    scrollByTarget();
    show(current, current.target !== target);
  });
  document.addEventListener('click', (event) => {
    const link = event.target instanceof Element ? event.target.closest('a') : null;
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    const linked = parseFragment(link.getAttribute('href') ?? '');
    const { target, file, line } = linked;
    record(linked.q ? linked : { target, file, line }, 'push');
    show(current, file === '');
  });
  scrollByTarget();
  show(current, true);
}
