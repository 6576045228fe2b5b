// The two values that a failed assertion compared, from the errors of Node's assert, chai and either `expect`.
import { inspect, stripVTControlCharacters, types } from 'node:util';
import { attempt } from '../../common/errors.js';
import { isDomNode, isObject, type Mapping } from '../../common/objects.js';

export interface Compared {
  readonly compared?: { readonly expected: unknown; readonly actual: unknown };
  /** In place of the error's own, which would repeat the diff. */
  readonly message?: string;
  readonly operator?: string;
}

/** Such as `expect.any(Number)`. */
interface AsymmetricMatcher {
  readonly sample?: unknown;
  asymmetricMatch(value: unknown): boolean;
  toAsymmetricMatcher?(): string;
}

/** chai also asks for a diff where `expected` is a bound or a list of choices, and `rejects` where it is made up. */
const CHAI_NOT_AN_EQUALITY =
  /\bto (?:not )?(?:be|have a \w+) (?:above|below|at least|at most|one of) | instead of rejecting$/;
/** The matchers of Jest that give their two values, each with the operator that Node's assert has for it. */
const JEST_OPERATORS = new Map<unknown, string>([
  ['toBe', 'strictEqual'],
  ['toEqual', 'deepEqual'],
  ['toStrictEqual', 'deepStrictEqual'],
]);
/** What Jest's message says that the values do not. */
const JEST_ADVICE = /^If it should pass with deep equality.*|^Received: serializes to the same string/gm;

const isPlainData = (value: unknown): value is Mapping =>
  isObject(value) &&
  !types.isProxy(value) &&
  [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value));

const isMatcher = (value: unknown): value is AsymmetricMatcher =>
  isObject(value) && value.$$typeof === Symbol.for('jest.asymmetricMatcher');

function missedMatcher(matcher: AsymmetricMatcher, actual: unknown, seen: Set<unknown>): unknown {
  const name = String(matcher);
  if (name === 'ObjectContaining' && isPlainData(actual) && isPlainData(matcher.sample))
    return { ...actual, ...Object(withoutMatchers(matcher.sample, actual, seen)) };
  return shownAs(matcher.toAsymmetricMatcher?.() ?? `${name} ${inspect(matcher.sample)}`);
}

/** Puts the actual value in the place of each matcher that accepts it, so that a diff shows only what failed. */
function withoutMatchers(expected: unknown, actual: unknown, seen = new Set<unknown>()): unknown {
  if (isMatcher(expected)) return expected.asymmetricMatch(actual) ? actual : missedMatcher(expected, actual, seen);
  if (!isPlainData(expected) || seen.has(expected)) return expected;
  seen.add(expected);
  const changes = Object.entries(Object.getOwnPropertyDescriptors(expected)).flatMap(([key, { value }]) => {
    if (!isObject(value)) return [];
    const replaced = withoutMatchers(value, isObject(actual) ? actual[key] : undefined, seen);
    return replaced === value ? [] : [[key, replaced]];
  });
  if (changes.length === 0) return expected;
  return Object.assign(Array.isArray(expected) ? [...expected] : { ...expected }, Object.fromEntries(changes));
}

const shownAs = (text: string): object => ({ [inspect.custom]: () => text });

/** To inspect a DOM node is to walk its whole window, and shows none of its content. */
function withMarkup(value: unknown, depth = 0): unknown {
  if (isDomNode(value)) return shownAs(String(value.outerHTML ?? `${value.nodeName} ${inspect(value.textContent)}`));
  if (!Array.isArray(value) || depth > 1 || !value.flat().some(isDomNode)) return value;
  return value.map((item) => withMarkup(item, depth + 1));
}

const pair = (expected: unknown, actual: unknown) => ({
  expected: attempt(() => withMarkup(withoutMatchers(expected, actual))) ?? expected,
  actual: attempt(() => withMarkup(actual)) ?? actual,
});

function comparedByJest({ name, pass, expected, actual }: Mapping, coloured: string): Compared {
  const message = stripVTControlCharacters(coloured);
  const operator = JEST_OPERATORS.get(name);
  if (!operator || pass) return { message };
  const lines = [message.split('\n', 1)[0], ...(message.match(JEST_ADVICE) ?? [])];
  return { compared: pair(expected, actual), message: lines.join('\n'), operator };
}

/** Throws if reading the error does. */
export function comparedBy(error: object, message: string): Compared {
  const { expected, actual, showDiff, matcherResult } = error as Mapping;
  if (isObject(matcherResult)) return comparedByJest(matcherResult, message);
  if (expected === undefined && actual === undefined) return {};
  if (showDiff === false || (showDiff === true && CHAI_NOT_AN_EQUALITY.test(message))) return {};
  // To Node's assert, a matcher is an object like any other.
  return { compared: 'generatedMessage' in error ? { expected, actual } : pair(expected, actual) };
}
