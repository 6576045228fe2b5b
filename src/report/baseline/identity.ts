// Which test is which. A key is the same in every run that has the test, and also in the JUnit XML that tsr made of it.
import { rulesOf } from '../../tap/producers/index.js';
import type { TestNode } from '../../tap/results.js';
import { LOOSE_TESTS, WHOLE_RUN } from '../junit/suites.js';

export const UNNAMED = 'unnamed test';
/** JUnit XML has no nested suites, so a case's name holds theirs with this between them. */
const SEPARATOR = ' > ';
const STAND_INS = rulesOf('standsIn');

export interface Identity {
  /** JSON of the parts of its full name. */
  readonly key: string;
  /** Its stable names from the top down, where those are not the parts in the key. */
  readonly names: readonly string[] | null;
}

const partsOf = (key: string): string[] => JSON.parse(key);

/** Returns a function to call with the stable names of each point of one run, in order. */
export function createIdentifier(): (names: readonly string[]) => Identity {
  const uses = new Map<string, number>();
  return (names) => {
    const parts = names.flatMap((name) => name.split(SEPARATOR));
    const isSplit = parts.length > names.length;
    const isLoose = parts.length > 1 && parts[0] === LOOSE_TESTS;
    if (isLoose) parts.shift();
    const first = JSON.stringify(parts);
    let count = uses.get(first) ?? 1;
    let key = first;
    // A repeated name is numbered as in JUnit XML.
    while (uses.has(key)) key = JSON.stringify([...parts.slice(0, -1), `${parts.at(-1)} (${++count})`]);
    uses.set(key, 1).set(first, count);
    if (names.at(-1) === UNNAMED) return { key, names: names.with(-1, `${UNNAMED} ${count}`) };
    return { key, names: isSplit || isLoose || count > 1 ? names : null };
  };
}

/** The names to show for a test of which no node is left. */
export const pathOf = ({ key, names }: Identity): readonly string[] => names ?? partsOf(key);

/** The keys of the points above a test, from the top down. */
export function keysAbove(key: string): string[] {
  const parts = partsOf(key);
  return parts.slice(1).map((_, index) => JSON.stringify(parts.slice(0, index + 1)));
}

/** A failure that stands for a hook, a file or a whole run has no point once it is mended, and has not vanished then. */
export function standsIn(node: TestNode, names: readonly string[]): boolean {
  if (node.ok || node.childCount > 0) return false;
  const parent = names.at(-2);
  // tsr, Vitest and Surefire name such a case after its file or class.
  if ((parent === node.name && parent.includes('.')) || parent === WHOLE_RUN) return true;
  return STAND_INS.some((rule) => rule(node.name, node.diagnostics));
}
