// Anything that was thrown, as diagnostics. Nothing here throws, whatever the value does when it is read.
import { inspect, types } from 'node:util';
import { attempt } from '../../common/errors.js';
import { isObject } from '../../common/objects.js';
import type { ErrorDiagnostics } from '../diagnostics.js';
import { comparedBy } from './compared.js';
import { cleanStack, syntaxErrorPlace } from './stack.js';
import { clip, renderComparison } from './values.js';

export interface DescribeOptions {
  /** Paths become relative to it. */
  readonly cwd: string;
  /** Also write the `cloned` key. */
  readonly cloneValues?: boolean;
}

/** Of the causes and members that one error may bring along. */
const MAX_RELATED = 100;
const OWN_KEYS = ['message', 'name', 'stack', 'code', 'cause', 'errors', 'operator', 'expected', 'actual'];
const SUPPRESSED_KEYS = ['suppressed', 'error'];
/** What Node's assert, chai and each `expect` note for themselves. */
const LIBRARY_KEYS = ['generatedMessage', 'diff', 'showDiff', 'matcherResult', '__vitest_error_context__'];

const read = (value: object, key: string): unknown => attempt(() => Reflect.get(value, key));

const brief = (value: unknown): string =>
  clip(
    typeof value === 'string'
      ? value
      : (attempt(() => inspect(value, { colors: false })) ?? '[a value that cannot be shown]'),
  );

const isErrorLike = (value: unknown): value is object =>
  types.isNativeError(value) ||
  (isObject(value) && typeof read(value, 'message') === 'string' && typeof read(value, 'stack') === 'string');

/** An error's further properties, such as `statusCode` or `path`. */
function propertiesOf(error: object): [string, unknown][] {
  const keys = types.isProxy(error) ? [] : Object.keys(error);
  const described = isSuppressedError(error) ? [...OWN_KEYS, ...SUPPRESSED_KEYS] : OWN_KEYS;
  return keys.filter((key) => !described.includes(key)).map((key) => [key, read(error, key)]);
}

/**
 * `using` throws one of these when a cleanup fails after an earlier error. Compilers give an `Error` of that name where
 * Node has no such class.
 */
const isSuppressedError = (error: object): boolean =>
  read(error, 'name') === 'SuppressedError' && attempt(() => 'suppressed' in error && 'error' in error) === true;

/** The errors that one stands for, in the order in which they were thrown. */
function membersOf(error: object): unknown[] | undefined {
  if (isSuppressedError(error)) return SUPPRESSED_KEYS.map((key) => read(error, key));
  const members = read(error, 'errors');
  return Array.isArray(members) ? members : undefined;
}

function clonedKey(compared: object | undefined, properties: [string, unknown][]): string | undefined {
  // Loading node:v8 takes longer than many a test file.
  const { writeCloned } = require('./cloned.js') as typeof import('./cloned.js');
  const others = properties.filter(([, value]) => typeof value !== 'string').map(([key, value]) => ({ [key]: value }));
  return writeCloned([{ ...compared }, ...others]);
}

export function describeError(thrown: unknown, options: DescribeOptions, seen = new Set<unknown>()): ErrorDiagnostics {
  if (!isErrorLike(thrown)) return { message: brief(thrown) };
  seen.add(thrown);
  const { cwd, cloneValues } = options;
  const keys = ['name', 'code', 'operator', 'stack', 'cause'];
  const [name, code, operator, stack, cause] = keys.map((key) => read(thrown, key));
  const message = brief(read(thrown, 'message') ?? '');
  const text = typeof stack === 'string' ? stack : '';
  // The message may itself hold lines that look like frames.
  const messageAt = message ? text.indexOf(message) : -1;
  const frames = cleanStack(messageAt < 0 ? text : text.slice(messageAt + message.length), cwd);
  const { compared, ...reworded } = attempt(() => comparedBy(thrown, message)) ?? {};
  const comparison = compared && renderComparison(compared.expected, compared.actual);
  const properties = propertiesOf(thrown);
  const shown = properties.filter(([key]) => !LIBRARY_KEYS.includes(key));
  const related = (value: unknown): ErrorDiagnostics[] =>
    seen.has(value) || seen.size >= MAX_RELATED ? [] : [describeError(value, options, seen)];
  return {
    message,
    name: typeof name === 'string' ? name : undefined,
    code: typeof code === 'string' || typeof code === 'number' ? code : undefined,
    operator: typeof operator === 'string' ? operator : undefined,
    ...reworded,
    ...comparison,
    properties: shown.length > 0 ? Object.fromEntries(shown.map(([key, value]) => [key, brief(value)])) : undefined,
    ...(cloneValues && { cloned: clonedKey(comparison?.inspected && compared, properties) }),
    at: (name === 'SyntaxError' ? syntaxErrorPlace(thrown, text, cwd) : undefined) ?? frames.at,
    stack: frames.stack,
    cause: cause === undefined ? undefined : related(cause)[0],
    errors: membersOf(thrown)?.flatMap(related),
  };
}
