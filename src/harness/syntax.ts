// Reads the calls in a source file as the user wrote it: JavaScript, TypeScript or JSX.
import { isObject } from '../common/objects.js';
import { readWithBabel } from '../syntax/parse.js';

/** What the harness reads of Babel's nodes. Lines count from 1, and columns from 0. */
export interface Syntax {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly loc: Record<'start' | 'end', { line: number; column: number }>;
  readonly name?: string;
  readonly value?: unknown;
  readonly callee?: Syntax;
  readonly expression?: Syntax;
  readonly property?: Syntax;
  readonly arguments?: Syntax[];
  readonly expressions?: Syntax[];
}

function collectCalls(node: unknown, calls: Syntax[]): Syntax[] {
  if (!isObject(node)) return calls;
  if (node.callee) calls.push(node as unknown as Syntax);
  for (const [key, child] of Object.entries(node)) if (key !== 'loc') collectCalls(child, calls);
  return calls;
}

/** Every call, each before the calls inside it. Throws if the source cannot be parsed. */
export function callsIn(source: string, path: string): Syntax[] {
  const { program } = readWithBabel(source, path, { createParenthesizedExpressions: true });
  return collectCalls(program, []).sort((a, b) => a.start - b.start || b.end - a.end);
}

type Position = Syntax['loc']['start'];

const isBefore = (a: Position, b: Position): boolean => a.line < b.line || (a.line === b.line && a.column < b.column);

/**
 * The call that a stack frame stands for. V8 places a call at its name or its parenthesis, and a source map may give its
 * start: in any case before its arguments. A frame's column counts from 1.
 */
export function callOfFrame(calls: readonly Syntax[], { line, column }: Position): Syntax | undefined {
  const position = { line, column: column - 1 };
  return calls.findLast(
    ({ loc, arguments: args }) => !isBefore(position, loc.start) && isBefore(position, args?.[0]?.loc.start ?? loc.end),
  );
}
