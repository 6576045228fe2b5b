// The page's script. The verdict and the failures need none of it.
import { followAddress } from './address.js';
import { reveal, wireCards } from './cards.js';
import { wireCoverage } from './coverage.js';
import type { PageData } from './data.js';
import { wireSource } from './source.js';
import { wireTree } from './tree.js';

const { rows, sources }: PageData = JSON.parse(document.getElementById('data')?.textContent ?? '');
wireCards();
wireCoverage();
const showTree = wireTree(rows);
const showSource = wireSource(sources);
followAddress((address, scrolls) => {
  showTree?.(address);
  if (scrolls) reveal(address.target);
  showSource?.(address);
});
