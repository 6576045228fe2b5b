// In Jest and Vitest, a table's row starts at the first parameter. Here that is the context, whose unknown keys are
// undefined, so such a test could pass without checking anything.
import { isObject } from '../../common/objects.js';
import type { Body } from '../tree/call.js';
import { endsWithDone, firstParameterOf } from './function-text.js';

const CONTEXT_NAME = /^_*(?:t|ctx|context|test|testContext)\d*$/;
const SUITE_CONTEXT_NAME = /^_*(?:s|suite)\d*$/;

export interface Table {
  readonly rows: readonly (readonly unknown[])[];
  readonly suite: boolean;
  /** Has the members of the context. */
  readonly context: object;
}

/** `doubtful` is a first parameter named `_`, with one parameter for each column: either reading would make sense. */
export function takesRowFirst(fn: Body, { rows, suite, context }: Table): boolean | 'doubtful' {
  const name = firstParameterOf(fn);
  const columns = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const isContext = CONTEXT_NAME.test(name ?? '') || (suite && SUITE_CONTEXT_NAME.test(name ?? ''));
  // Jest passes a callback after the row.
  if (!isContext && name !== '_' && fn.length === columns + 1 && endsWithDone(fn)) return true;
  const isPattern = name === '{' || name === '[';
  if (!name || (!isPattern && fn.length > columns)) return false;
  if (/^_+$/.test(name)) return fn.length === columns && fn.length > 1 && 'doubtful';
  const { keysReadFromFirst } = require('../fixtures/parameters.js') as typeof import('../fixtures/parameters.js');
  const keys = keysReadFromFirst(fn);
  const isInRow = (key: string): boolean => rows.some(([first]) => isObject(first) && key in first);
  if (name === '[' || keys.some((key) => isInRow(key) && !(key in context))) return true;
  if (isContext) return false;
  if (isPattern) return fn.length <= columns && keys.length > 0 && keys.every(isInRow);
  return !keys.some((key) => key in context && !isInRow(key));
}
