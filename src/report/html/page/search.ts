// Reads the text of a search, which may be a line that was copied from a terminal report.
import type { Row } from './data.js';
import type { Filter } from './filter.js';

/** The number of a failure, or the mark of a result. */
const LEADING_LABEL = /^(?:\d+\)|[✔✖⊘↓□↻▸✓✕]) /;
/** A remark after a name, such as its time. A skip's reason may have parentheses of its own. */
const TRAILING_REMARK = / \((?:[^()]|\([^()]*\))*\)$/;
const SEPARATORS = ['>', '›'];

/** Case does not count, and a terminal may have wrapped a name at any space. */
export const normalized = (text: string): string => text.toLowerCase().replace(/\s+/g, ' ').trim();

const wordsOf = (text: string) => text.split(' ').filter((word) => word !== '' && !SEPARATORS.includes(word));

/** What is left of a full name below this row: empty if it is the row's own, and null if it leads elsewhere. */
export function pathBelow(path: string, { name }: Row): string | null {
  const own = normalized(name);
  if (path === own) return '';
  return path.startsWith(`${own} > `) ? path.slice(own.length + ' > '.length) : null;
}

/** The ways to read a search, strictest first. The first that finds a test is the one that counts. */
export function readingsOf(search: string): Pick<Filter, 'path' | 'words'>[] {
  const typed = normalized(search);
  const unlabelled = typed.replace(LEADING_LABEL, '');
  const texts = [...new Set([typed, unlabelled, unlabelled.replace(TRAILING_REMARK, '')])];
  // A plain word is never a full name, since the reader may be in the middle of typing a longer one.
  const paths = texts.filter((text) => text.includes(' > ') || unlabelled !== typed);
  return [...paths.map((path) => ({ path, words: [] })), ...texts.map((text) => ({ path: '', words: wordsOf(text) }))];
}
