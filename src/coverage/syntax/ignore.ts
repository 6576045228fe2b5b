// The ignore comments of Node, c8, Vitest (`v8`) and istanbul.
import type { Comment } from 'acorn';
import { innermost, Lines, matchEnd, type Range, skipTrivia } from '../ranges.js';
import type { IgnoreHint, Inventory } from './items.js';

export interface Ignored {
  file: boolean;
  /** Items that start in one of these are left out. */
  ranges: Range[];
  /** By the offset of the node that they are about. */
  hints: Map<number, IgnoreHint>;
}

const DIRECTIVE =
  /^[\s*!]*(?<tool>node:coverage|c8|v8|istanbul)\s+(?:ignore\s+(?<verb>next|start|stop|if|else|file)|(?<toggle>disable|enable))\b[ \t]*(?<count>\d+)?/;
/** What may stand between a comment and its node. */
const LEAD_IN = /\(|else\b/y;

/** For a text that cannot be parsed, whose comments are therefore not known. */
export const seemsIgnored = (text: string): boolean =>
  /(?:\/[/*]|<!--|#)[\s*!]*(?:c8|v8|istanbul)\s+ignore\s+file\b/.test(text);

export function ignoredIn(text: string, comments: readonly Comment[]): Ignored {
  const directives = comments.filter(({ value }) => DIRECTIVE.test(value));
  const ignored: Ignored = { file: false, ranges: [], hints: new Map() };
  if (directives.length === 0) return ignored;
  const lines = new Lines(text);
  let open: Range | undefined;
  for (const comment of directives) {
    const { tool, verb, toggle, count } = DIRECTIVE.exec(comment.value)?.groups ?? {};
    const lineStart = lines.start(lines.position(comment.start).line);
    const endOfLineBelow = (below: number) => lines.start(lines.position(comment.end).line + below + 1);
    const action = verb ?? toggle;
    if (action === 'file') ignored.file = true;
    else if (action === 'start' || action === 'disable') {
      if (open) continue;
      open = { start: lineStart, end: text.length };
      ignored.ranges.push(open);
    } else if (action === 'stop' || action === 'enable') {
      if (open) open.end = verb ? endOfLineBelow(0) : comment.end;
      open = undefined;
    } else if (action === 'if' || action === 'else') addHint(ignored, text, comment.end, action);
    else if (action === 'next') {
      // To istanbul, `next` is a node; to Node and c8, a line. Vitest has meant each in its time.
      const alone = text.slice(lineStart, comment.start).trim() === '';
      // After other code and before none, it is about its own line, and must not hide the node on the next.
      const isBeforeNode = alone || skipTrivia(text, comment.end) < endOfLineBelow(0);
      if (tool === 'istanbul' || (tool === 'v8' && isBeforeNode && !count)) addHint(ignored, text, comment.end, 'next');
      if (tool === 'istanbul') continue;
      const below = Number(count ?? (alone || tool === 'node:coverage' ? 1 : 0));
      ignored.ranges.push({ start: tool === 'node:coverage' ? comment.end : lineStart, end: endOfLineBelow(below) });
    }
  }
  return ignored;
}

function addHint({ hints }: Ignored, text: string, after: number, hint: IgnoreHint): void {
  for (let offset: number | undefined = after; offset !== undefined; offset = matchEnd(LEAD_IN, text, offset)) {
    offset = skipTrivia(text, offset);
    hints.set(offset, hint);
  }
}

/** The items that start in none of `ranges`. */
export function outside(ranges: readonly Range[], { statements, branches, functions }: Inventory): Inventory {
  const rangeAt = innermost(ranges);
  const kept = ({ start }: Range) => rangeAt(start) === undefined;
  return {
    statements: statements.filter(kept),
    branches: branches
      .map((branch) => ({ ...branch, arms: branch.arms.filter(kept) }))
      .filter(({ arms }) => arms.length > 0),
    functions: functions.filter(kept),
  };
}
