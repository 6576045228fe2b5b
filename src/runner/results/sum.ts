// Adds up the runs of a file under `--repeat`. Each test keeps its most telling outcome, with how often it ran and failed.
import { type DeclaredTest, hasFailed, type Outcome } from '../../channel/events.js';
import { idSegment } from '../../channel/test-id.js';
import { isMapping } from '../../common/objects.js';
import type { AttemptDiagnostics, ErrorDiagnostics } from '../../tap/diagnostics.js';

/** Of the failed runs of one test, this many with different messages are kept. */
const MAX_ERRORS = 20;

/** A file or a test, in one run or as the sum of several. */
export type Summand = Pick<DeclaredTest, 'outcome' | 'children'>;

/** Another producer may use one of tsr's keys for something else, as in `attempts: 2`. */
const mappingsIn = <Item>(list: readonly Item[] | undefined): Item[] =>
  Array.isArray(list) ? list.filter((item): boolean => isMapping(item)) : [];

const attemptsOf = ({ diagnostics }: Outcome): AttemptDiagnostics[] => mappingsIn(diagnostics.attempts);

/** Its own errors: none when it passed, or failed only through its children. */
function errorsOf({ outcome, children }: Summand): ErrorDiagnostics[] {
  if (typeof outcome !== 'object' || !hasFailed(outcome)) return [];
  const { message, name, code, failureType, hook, operator, expected, actual, also } = outcome.diagnostics;
  const { inspected, properties, at, stack, cause, errors } = outcome.diagnostics;
  if (message === undefined && children.some((child) => hasFailed(child.outcome))) return [];
  const comparison = { operator, expected, actual, inspected };
  const details = { name, code, failureType, hook, ...comparison, properties, at, stack, cause, errors };
  return [{ message: message ?? 'not ok', ...details }, ...mappingsIn(also)];
}

/** Whether it has errors, and all say only that its parent, its process or the run ended first. */
export function wasCutOff(node: Summand): boolean {
  const errors = errorsOf(node);
  return errors.length > 0 && errors.every(({ failureType }) => failureType === 'cancelledByParent');
}

/** Of the runs of a test, the first with the highest rank is the one whose error and output are shown. */
function rank(node: Summand): number {
  const { outcome } = node;
  if (typeof outcome !== 'object') return -2;
  const retried = attemptsOf(outcome).length > 0;
  const ownError = errorsOf(node).length > 0;
  const ran = outcome.directive !== 'skip';
  return [ran, retried, !outcome.ok, hasFailed(outcome), ownError, ownError && !wasCutOff(node)].findLastIndex(Boolean);
}

const isPass = ({ outcome }: Summand): boolean => typeof outcome === 'object' && outcome.ok && !outcome.directive;

/** Keeps the errors of the run that is not shown as an earlier attempt, unless they say nothing new. */
function withErrorsOf(other: Summand, shown: Outcome): Outcome {
  const errors = errorsOf(other);
  const attempts = attemptsOf(shown);
  const known = [shown.diagnostics, ...attempts.map((attempt) => attempt.errors?.[0])];
  const isNew = errors.length > 0 && known.every((error) => error?.message !== errors[0]?.message);
  if (!isNew || known.length > MAX_ERRORS || typeof other.outcome !== 'object') return shown;
  const attempt = { duration_ms: other.outcome.diagnostics.duration_ms ?? 0, errors };
  return { ...shown, diagnostics: { ...shown.diagnostics, attempts: [attempt, ...attempts] } };
}

/** `onUneven` is called for a test that is shown as passed, although it was skipped or left out in one of its runs. */
export function addRun<Node extends Summand>(sum: Node | undefined, run: Node, onUneven: () => void): Node {
  const children = new Map(sum?.children.map((child) => [idSegment(child), child]));
  for (const child of run.children) {
    const key = idSegment(child);
    children.set(key, addRun(children.get(key), child, onUneven));
  }
  const [shown, other] = sum && rank(sum) >= rank(run) ? [sum, run] : [run, sum];
  const total = { ...shown, children: [...children.values()] };
  if (typeof shown.outcome !== 'object') return total;
  if (other && isPass(shown) && !isPass(other)) onUneven();

  const before = typeof sum?.outcome === 'object' ? sum.outcome.diagnostics.repeats : undefined;
  // A pass that `--rerun-failures` kept from an earlier attempt has not run now.
  const ranNow = typeof run.outcome === 'object' && !(run.outcome.ok && 'passed_on_attempt' in run.outcome.diagnostics);
  const { runs = 0, failed = 0 } = before ?? {};
  const repeats = ranNow ? { runs: runs + 1, failed: failed + Number(hasFailed(run.outcome)) } : before;
  const outcome = { ...shown.outcome, diagnostics: { ...shown.outcome.diagnostics, repeats } };
  return { ...total, outcome: other ? withErrorsOf(other, outcome) : outcome };
}

interface OwnFailure {
  readonly node: Summand;
  /** The names that lead to it from below the file. */
  readonly names: readonly string[];
}

function ownFailures(node: Summand, names: readonly string[]): OwnFailure[] {
  if (!hasFailed(node.outcome)) return [];
  const below = node.children.flatMap((child) => ownFailures(child, [...names, child.name]));
  return errorsOf(node).length > 0 ? [...below, { node, names }] : below;
}

/** The tests for which a file failed, or the file itself. Those that were only cut off count when there is no other. */
export function causesOfFailure(file: Summand): OwnFailure[] {
  const all = ownFailures(file, []);
  const causes = all.filter(({ node }) => !wasCutOff(node));
  return causes.length > 0 ? causes : all;
}
