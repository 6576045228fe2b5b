// What the text of a function tells without a parser. Every test is asked, so this must be cheap.
import { attempt } from '../../common/errors.js';
import { type Body, textOf } from '../tree/call.js';

/** Matches `a =>`, or else the first word inside the first parenthesis. */
const FIRST_PARAMETER = /^(?:async\s+)?([\w$]+)\s*=>|^[^(]*\(\s*([\w$]+|[{[])/;
/** `() => (server = start())` returns a value only because that is the shortest way to write it. */
const ASSIGNING_ARROW = /^[^{]*?=>[\s(]*[\w$.]+\s*(?:\?\?|\|\|)?=[^=>]/;

/** Its name, or the bracket that starts its pattern. */
export function firstParameterOf(fn: Body): string | undefined {
  const match = FIRST_PARAMETER.exec(textOf(fn));
  return match?.[1] ?? match?.[2];
}

export const endsWithDone = (fn: Body): boolean => /^[^(]*\([^)]*,\s*done\s*\)/.test(textOf(fn));

/**
 * Whether a setup meant what it returned to be called afterwards. A function with parameters or members, such as an
 * Express app or a spy, is a value that it returned in passing, and so is a mock or a class.
 */
export function isTeardown(returned: unknown, setup: Body): returned is () => unknown {
  if (typeof returned !== 'function' || returned.length > 0) return false;
  if (attempt(() => Object.keys(returned).length === 0 && !Reflect.get(returned, 'mock')) !== true) return false;
  return !/^class\b/.test(textOf(returned)) && !ASSIGNING_ARROW.test(textOf(setup));
}
