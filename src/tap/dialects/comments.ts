// What producers mean by the comments between their points.
import { rulesOf } from '../producers/index.js';

/** The totals of tape, mocha, Node, AVA and QUnit come first. */
const NOT_DETAILS = [/^(?:tests|suites|pass|fail|skip|skipped|todo) +\d+$/, ...rulesOf('notDetails')];

export const endsDetails = (comment: string): boolean => NOT_DETAILS.some((pattern) => pattern.test(comment));

/** AVA indents what a passing test logged, after its point. */
export const continuesPass = (comment: string): boolean => comment.startsWith('  ');

/** KTAP, whose versions are far below TAP's, prints a test's diagnostics before its point. */
export const commentsLead = (version: number | null): boolean => version !== null && version < 12;

export const HEADER_STYLES = rulesOf('headers');

/** Begins the comment by which `tsr-merge` passes on a skipped test that has no point. */
export const UNNUMBERED_SKIP = 'SKIP, without a point: ';

/** The name of the test that a comment says is skipped as a whole, as tape's `# SKIP name` does; null for any other. */
export function skippedTestIn(comment: string, isTape: boolean): string | null {
  const start = isTape ? 'SKIP ' : UNNUMBERED_SKIP;
  return comment.startsWith(start) ? comment.slice(start.length).trim() : null;
}
