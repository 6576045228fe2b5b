// The lines whose meaning only later lines can tell. Each function takes such a line, and says how far to look.
import { asSubtest } from '../dialects/quoted-tap.js';
import type { NumberedLine } from '../parse/lines.js';
import type { Parser } from '../parse/parser.js';
import { isJunitRoot, xmlRootOf } from './signs.js';

export interface Lookahead {
  /** The caller adds each further line, until it is settled or the input ends. */
  readonly lines: [NumberedLine, ...NumberedLine[]];
  isSettled(): boolean;
  /** Reads the first line. Those that are left in `lines` after it are then read as usual. */
  settle(): void;
}

const MAX_PROLOG_LINES = 100;

export const joined = (lines: readonly NumberedLine[]): string => lines.map(({ text }) => text).join('\n');

/** In the middle of a run, a version line begins another unless the numbering goes on: then a test printed it. */
export function afterVersion(first: NumberedLine, parser: Parser, read: (beginsRun: boolean) => void): Lookahead {
  const lines: Lookahead['lines'] = [first];
  const { count, finished } = parser;
  const last = () => parser.peek(lines.at(-1)?.text ?? '');
  return {
    lines,
    isSettled: () => finished || count === 0 || ['point', 'plan'].includes(last().kind),
    settle() {
      const next = last();
      read(next.kind === 'point' ? next.id !== count + 1 : next.kind !== 'plan' || next.end !== count);
    },
  };
}

/** A test can print XML of any kind, so only the root element tells that it is JUnit's. XML without one is cut. */
export function toXmlRoot(first: NumberedLine, read: (isJunit: boolean) => void): Lookahead {
  const lines: Lookahead['lines'] = [first];
  const root = () => xmlRootOf(joined(lines));
  return {
    lines,
    isSettled: () => root() !== null || lines.length >= MAX_PROLOG_LINES,
    settle: () => read(root() === null || isJunitRoot(root())),
  };
}

/** The lines that kselftest's runner quotes end at the first that is no comment. */
export function pastQuotedProgram(first: NumberedLine, read: (text: string, line: number) => void): Lookahead {
  const lines: Lookahead['lines'] = [first];
  const closing = () => lines.at(-1)?.text ?? '';
  return {
    lines,
    isSettled: () => !closing().startsWith('#'),
    settle() {
      const quoted = lines.splice(1, lines.length - 2);
      const texts = quoted.map(({ text }) => text);
      const subtest = asSubtest(texts, closing());
      read(first.text, first.line);
      for (const [index, { text, line }] of quoted.entries()) read(subtest?.[index] ?? text, line);
    },
  };
}
