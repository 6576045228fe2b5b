// Which rows a search and the filters leave.
import type { Row } from './data.js';
import { pathBelow } from './search.js';

export interface Filter {
  /** A test's full name, normalized. Empty for any. */
  readonly path: string;
  /** In lower case. Each must be in the row's name or in one above it. */
  readonly words: readonly string[];
  /** Empty for all. */
  readonly outcomes: readonly string[];
  /** Empty for any. */
  readonly tag: string;
}

/** A row that fits, or holds one that does. */
export interface Match {
  readonly row: Row;
  readonly children: readonly Match[];
  /** The counted tests that fit, at and below it. */
  readonly tests: number;
  /** Whether it is, or holds, a result other than a plain pass, skip or todo. */
  readonly isTroubled: boolean;
}

const TROUBLE: readonly Row['outcome'][] = ['fail', 'cancelled', 'flaky'];

export const testsIn = (matches: readonly Match[]): number => matches.reduce((sum, { tests }) => sum + tests, 0);

/** As in the counts, a flaky test has passed too. */
const hasOutcome = ({ outcome }: Row, { outcomes }: Filter) =>
  outcomes.length === 0 || outcomes.includes(outcome) || (outcome === 'flaky' && outcomes.includes('pass'));

/** What a row leaves for those below it to meet. Null if none of them can. */
function remaining(filter: Filter, row: Row): Filter | null {
  const { name, tags } = row;
  const path = filter.path && pathBelow(filter.path, row);
  if (path === null) return null;
  const lowered = filter.words.length > 0 ? name.toLowerCase() : '';
  return {
    path,
    words: filter.words.filter((word) => !lowered.includes(word)),
    outcomes: filter.outcomes,
    tag: tags?.includes(filter.tag) ? '' : filter.tag,
  };
}

export function filterRows(rows: readonly Row[], filter: Filter): Match[] {
  const matches: Match[] = [];
  for (const row of rows) {
    const left = remaining(filter, row);
    if (!left) continue;
    const children = filterRows(row.children ?? [], left);
    const isMet = left.path === '' && left.words.length === 0 && left.tag === '';
    const fits = row.role !== 'parent' && isMet && hasOutcome(row, filter);
    if (!fits && children.length === 0) continue;
    const tests = testsIn(children) + Number(fits && !row.role);
    const isTroubled = TROUBLE.includes(row.outcome) || children.some((child) => child.isTroubled);
    matches.push({ row, children, tests, isTroubled });
  }
  return matches;
}
