// All that one test point says about itself, in the same shape for every producer.

import { isMapping, type Mapping } from '../../common/objects.js';
import { rulesOf } from '../../tap/producers/index.js';
import type { TestNode } from '../../tap/results.js';
import { isComparison } from './comparison.js';
import { ERROR_DETAIL_KEYS, ERROR_KEYS, type FailureError, readError } from './error.js';
import { asList, asText, dedent, fieldLines, linesOf, render } from './fields.js';
import { findingsIn, withLinterPlace } from './findings.js';
import { furtherBlocks } from './further-blocks.js';
import { placeInField, placeInProse, type SourcePlace } from './place.js';
import { splitTrace, withoutInternalFrames } from './stack.js';

export interface FailedAttempt {
  readonly durationMs: number | null;
  readonly errors: readonly FailureError[];
}

/** What a test printed or remarked, whatever its result. */
export interface Output {
  readonly stdout: string;
  readonly stderr: string;
  /** `t.diagnostic` and `t.log`. */
  readonly notes: readonly string[];
}

export interface Explanation extends Output {
  /** In the order they happened. Empty for a point that passed, or that gave no reason. */
  readonly errors: readonly FailureError[];
  /** The failed attempts before the result. */
  readonly attempts: readonly FailedAttempt[];
  /** Where the test is declared. */
  readonly location: SourcePlace | null;
  /** Lines of all else: comments around the point, YAML that could not be read, and keys that have no meaning here. */
  readonly details: readonly string[];
  /** The part of `details` that is comments and other free text. */
  readonly prose: readonly string[];
}

const POINT_KEYS = [
  'type',
  'exact_name',
  'duration_ms',
  'location',
  'shares_location',
  'tags',
  'also',
  'cancelled',
  'attempts',
];
const REMARK_KEYS = ['expected_failure', 'passed_on_attempt', 'repeats', 'started_at', 'project', 'merged_input'];
const OUTPUT_KEYS = ['stdout', 'stderr', 'diagnostics', 'logs'];
const KNOWN_KEYS = new Set([...ERROR_KEYS, ...ERROR_DETAIL_KEYS, ...POINT_KEYS, ...REMARK_KEYS, ...OUTPUT_KEYS]);

function logText(log: unknown): string {
  if (!isMapping(log) || !('message' in log)) return asText(log);
  return 'data' in log ? `${asText(log.message)} ${render(log.data)}` : asText(log.message);
}

export function outputOf({ diagnostics }: TestNode): Output {
  return {
    stdout: asText(diagnostics.stdout),
    stderr: asText(diagnostics.stderr),
    notes: [...asList(diagnostics.diagnostics).map(asText), ...asList(diagnostics.logs).map(logText)],
  };
}

/** Whether the point's diagnostics hold an error, other than Node's note that a subtest failed. */
export const hasOwnError = ({ diagnostics }: Pick<TestNode, 'diagnostics'>): boolean =>
  diagnostics.failureType !== 'subtestsFailed' &&
  (ERROR_KEYS.some((key) => (diagnostics[key] ?? null) !== null) || isComparison(diagnostics.data));

/** How a test did under `--repeat`, as in `failed 1 of 5`. Empty without that flag. */
export function repeatsOf({ diagnostics: { repeats }, status }: TestNode): string {
  if (!isMapping(repeats) || typeof repeats.runs !== 'number' || typeof repeats.failed !== 'number') return '';
  if (repeats.failed > 0) return `failed ${repeats.failed} of ${repeats.runs}`;
  return status === 'pass' ? `passed ${repeats.runs} of ${repeats.runs}` : '';
}

function readAttempt(attempt: unknown): FailedAttempt[] {
  if (!isMapping(attempt)) return [];
  const durationMs = typeof attempt.duration_ms === 'number' ? attempt.duration_ms : null;
  return [{ durationMs, errors: asList(attempt.errors).map((error) => readError(error)) }];
}

const isOtherField = ([key, value]: [string, unknown]) =>
  !KNOWN_KEYS.has(key) && value !== null && !(key === 'data' && isComparison(value));

const NOISE = rulesOf('noise');
const USUAL_KEYS = rulesOf('usualKeys');

const isNoise = (line: string) => NOISE.some((pattern) => pattern.test(line));

const withUsualKeys = (diagnostics: Mapping): Mapping => USUAL_KEYS.reduce((fields, turn) => turn(fields), diagnostics);

/** Lines that a producer wrote around a point, made ready to show. */
export const tidy = (lines: readonly string[]): string[] =>
  lines.length === 0 ? [] : dedent(withoutInternalFrames(linesOf(lines.filter((line) => !isNoise(line)).join('\n'))));

/** mocha prints an error's message and then its stack, which starts with the name and the message again. */
function withoutEcho(lines: readonly string[]): string {
  const half = Math.floor(lines.length / 2);
  const [first, second] = [lines.slice(0, half).join('\n'), lines.slice(half).join('\n')];
  return first !== '' && second.endsWith(`: ${first}`) ? second : lines.join('\n');
}

/** Producers without a message explain a failure in the comments or the text after it, and some in its name. */
function errorsInProse(node: TestNode, prose: readonly string[]): FailureError[] {
  if (node.unclosed) return [readError('the subtest was never closed')];
  const { heading, frames } = splitTrace(prose);
  const error = readError({
    ...node.diagnostics,
    error: null,
    message: withoutEcho(heading),
    stack: frames.join('\n'),
  });
  const place = error.place ?? placeInProse([...node.preamble, node.name]);
  return prose.length > 0 || place || error.name || error.code ? [{ ...error, place }] : [];
}

function readErrors(
  node: TestNode,
  diagnostics: Mapping,
  prose: readonly string[],
): { errors: FailureError[]; rest: readonly string[] } {
  if (!hasOwnError({ diagnostics }))
    return node.ok ? { errors: [], rest: prose } : { errors: errorsInProse(node, prose), rest: [] };
  const first = withLinterPlace(readError(diagnostics), diagnostics, node.name);
  // tape makes up an error from the assertion's name in order to have a stack.
  const isMadeUp = first.message === `Error: ${node.name}`;
  return {
    errors: [
      isMadeUp ? { ...first, message: '' } : first,
      ...asList(diagnostics.also).map((error) => readError(error)),
    ],
    rest: prose,
  };
}

export function explain(node: TestNode): Explanation {
  const diagnostics = withUsualKeys(node.diagnostics);
  const further = furtherBlocks(node.details, (block) => !node.ok && hasOwnError({ diagnostics: block }));
  const { errors, rest } = readErrors(node, diagnostics, tidy(further.rest));
  const unread = tidy(node.rawDiagnostics === null ? [] : [node.rawDiagnostics]);
  const { stdout, stderr, notes } = outputOf(node);
  // The keys of a coverage point, which a labelled log can nest, are its data.
  const fields = node.kind === 'coverage' ? [] : Object.entries(diagnostics).filter(isOtherField);
  const { findings, otherFields } = findingsIn(fields, node.name);
  const preamble = tidy(node.preamble);
  const repeats = node.ok ? '' : repeatsOf(node);
  return {
    stdout,
    stderr,
    notes,
    errors: [...errors, ...further.blocks.map((block) => readError(withUsualKeys(block))), ...findings],
    attempts: asList(diagnostics.attempts).flatMap(readAttempt),
    location: placeInField(diagnostics.location),
    details: [...(repeats ? [`${repeats} runs`] : []), ...preamble, ...unread, ...fieldLines(otherFields), ...rest],
    prose: [...rest, ...unread, ...preamble],
  };
}

export const NOTHING_TO_EXPLAIN: Explanation = {
  errors: [],
  attempts: [],
  location: null,
  details: [],
  prose: [],
  stdout: '',
  stderr: '',
  notes: [],
};

/** An explanation for a fault that has no point of its own. */
export const explainFault = (message: string, details: readonly string[] = []): Explanation => ({
  ...NOTHING_TO_EXPLAIN,
  errors: [{ ...readError(message), place: null }],
  details,
});
