// What failed in a run and why, in one shape for every producer and every report. The parts are in failure/.
import { fileLabel } from '../account/words.js';
import { isTotal } from '../tap/dialects/verdicts.js';
import { stableName } from '../tap/fold/stable-name.js';
import type { Summary, TestNode } from '../tap/results.js';
import { type Explanation, explain, explainFault, hasOwnError, outputOf, tidy } from './failure/explanation.js';
import { asText } from './failure/fields.js';
import type { ReportedSummary } from './report.js';

export { type PresentedError, presentError } from './failure/description.js';
export type { DiffLine } from './failure/diff.js';
export type { FailureError } from './failure/error.js';
export { createExcerptReader, type ExcerptLine, type ExcerptReader } from './failure/excerpt.js';
export {
  type Explanation,
  explain,
  type FailedAttempt,
  NOTHING_TO_EXPLAIN,
  type Output,
  outputOf,
} from './failure/explanation.js';
export { headline } from './failure/headline.js';
export { formatPlace, type SourcePlace, shortPath } from './failure/place.js';

export interface ListedFailure {
  /** `test` is any point in the tree: a test, or a suite or file that failed on its own account. */
  readonly kind: 'test' | 'coverage' | 'problem' | 'bailout';
  /** The names from the top down, groups included. A fault of the whole run has a single, fixed one. */
  readonly path: readonly string[];
  /** The test file that it is in, when the stream has points for files. */
  readonly file: string | null;
  /** Null unless the kind is `test`. */
  readonly node: TestNode | null;
  /** The points above it, from the top down. */
  readonly ancestors: readonly TestNode[];
  /** Computed at each use, so that the explanations of a large run are never all in memory. */
  readonly explanation: Explanation;
}

/** A point's name, or a stand-in when it has none. */
export const nameOf = (node: TestNode): string =>
  node.name.trim() === ''
    ? stableName(node).name.trim() || `unnamed test at line ${node.line}`
    : fileLabel({ file: node.name, project: projectOf(node) });

/** The named project that a file ran in. */
export function projectOf(node: TestNode): string | undefined {
  const project = node.kind === 'file' ? node.diagnostics.project : undefined;
  return typeof project === 'string' ? project : undefined;
}

/** What a point adds to the path of its parent. */
export const namesOf = (node: TestNode): string[] => (node.group ? [node.group, nameOf(node)] : [nameOf(node)]);

export const fullName = (path: readonly string[]): string => path.join(' > ');

/** Whether a point failed for a reason of its own, and not only because a point below it did. */
export const failsItself = (node: TestNode): boolean =>
  node.failed && node.status === 'fail' && (!node.children.some((child) => child.failed) || hasOwnError(node));

/** A program may give the reason for a failure only on its standard error, which the runner keeps with its file. */
function explainIn(node: TestNode, file: TestNode | undefined): Explanation {
  const explanation = explain(node);
  const { errors, details, stderr } = explanation;
  const gaveNoReason = node.failed && errors.length + details.length === 0 && stderr === '';
  return file && gaveNoReason ? { ...explanation, stderr: outputOf(file).stderr } : explanation;
}

/** The points that `wanted` picks, parents first, looking only below those that `enters` lets in. */
function collect(
  summary: Summary,
  enters: (node: TestNode) => boolean,
  wanted: (node: TestNode) => boolean,
): ListedFailure[] {
  const found: ListedFailure[] = [];
  const visit = (node: TestNode, above: readonly string[], ancestors: readonly TestNode[]) => {
    if (!enters(node)) return;
    const path = [...above, ...namesOf(node)];
    const lineage = [...ancestors, node];
    const file = lineage.findLast(({ kind }) => kind === 'file');
    if (wanted(node)) {
      found.push({
        kind: 'test',
        path,
        file: file?.name ?? null,
        node,
        ancestors,
        get explanation() {
          return explainIn(node, file);
        },
      });
    }
    for (const child of node.children) visit(child, path, lineage);
  };
  for (const node of summary.tests) visit(node, [], []);
  return found;
}

/** The tests and files that passed after a retry. Their errors are in `explanation.attempts`. */
export const listFlaky = (summary: Summary): ListedFailure[] =>
  summary.counts.flaky === 0 && !summary.tests.some(({ flaky }) => flaky)
    ? []
    : collect(
        summary,
        () => true,
        (node) => node.flaky,
      );

/** The comments and text after the stream's last point, without the producer's totals. */
export const trailerOf = (summary: Summary): string[] => tidy(summary.trailer.filter((line) => !isTotal(line.trim())));

/** The trailer, unless it is already shown with a bail out or a problem. */
export const unclaimedTrailer = (summary: Summary): string[] =>
  summary.bailout === null && summary.problems.length === 0 ? trailerOf(summary) : [];

const fault = (kind: ListedFailure['kind'], name: string, explanation: Explanation): ListedFailure => ({
  kind,
  path: [name],
  file: null,
  node: null,
  ancestors: [],
  explanation,
});

/** The failures that belong to no test: a missed coverage threshold, a bail out, faults of the stream. */
export function listFaults(summary: ReportedSummary): ListedFailure[] {
  const { coverage, bailout, problems } = summary;
  const faults: ListedFailure[] = [];
  if (coverage?.failed) {
    const message = asText(coverage.diagnostics.message) || 'a coverage threshold was missed';
    faults.push(fault('coverage', 'Coverage', explainFault(message)));
  }
  // The trailer is often the error that cut the stream short, so they go with the last fault.
  const last = trailerOf(summary);
  for (const [index, { line, message }] of problems.entries()) {
    const details = bailout === null && index === problems.length - 1 ? last : [];
    faults.push(
      fault(
        'problem',
        message === summary.comparison?.fault ? 'Vanished tests' : 'TAP stream',
        explainFault(line > 0 ? `${message} (line ${line})` : message, details),
      ),
    );
  }
  if (bailout !== null)
    faults.push(fault('bailout', 'Bail out!', explainFault(bailout || 'no reason was given', last)));
  return faults;
}

/**
 * Everything that makes the run fail: the tests in the order of the stream, then the faults. Nothing that a SKIP or
 * TODO excuses.
 */
export const listFailures = (summary: Summary): ListedFailure[] => [
  ...collect(summary, (node) => node.failed, failsItself),
  ...listFaults(summary),
];

/** Whether a test was cancelled by its parent and says nothing else. Reports list these briefly, apart from the cause. */
export function wasOnlyCancelled(failure: ListedFailure): boolean {
  if (!failure.node?.cancelled) return false;
  const { errors, stdout, stderr, notes, attempts } = failure.explanation;
  const saidNothing = stdout === '' && stderr === '' && notes.length + attempts.length === 0;
  return saidNothing && errors.length === 1 && errors[0]?.failureType === 'cancelledByParent';
}

export const causesFirst = (failures: readonly ListedFailure[]): ListedFailure[] => [
  ...failures.filter((failure) => !wasOnlyCancelled(failure)),
  ...failures.filter(wasOnlyCancelled),
];
