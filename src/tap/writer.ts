// Writes strict TAP 14. Each function returns whole lines, with the last newline.
import { escapeText, LINE_BREAK, printable, safeText, unescapeText } from './escape.js';
import { yamlLines } from './yaml/write.js';

export interface Point {
  depth: number;
  id: number;
  ok: boolean;
  name: string;
  directive?: 'skip' | 'todo' | null | undefined;
  reason?: string | null | undefined;
  diagnostics?: object | null | undefined;
}

/** A longer name or reason is cut short, so that no line nears the parser's limit. */
const MAX_TEXT = 1 << 16;
const COMMENT_PIECES = /.{1,1048576}/gsu;

const indentation = (depth: number): string => '    '.repeat(depth);

const lineText = (text: string): string => safeText(text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}...` : text);

function spaced(text: string | null | undefined): string {
  const safe = text ? lineText(text) : '';
  return safe && ` ${escapeText(safe)}`;
}

export const versionLine = (): string => 'TAP version 14\n';

export function planLine(depth: number, count: number, reason?: string | null): string {
  const text = spaced(reason);
  return `${indentation(depth)}1..${count}${text && ` #${count === 0 ? ' SKIP' : ''}${text}`}\n`;
}

/** `depth` is that of the point that will close the subtest. */
export function subtestLine(depth: number, name: string): string {
  const safe = lineText(name);
  // TAP 14 defines no escapes here and tap-parser undoes none, but Node and node-tap write them, so our parser does.
  const text = unescapeText(safe) === safe ? safe : escapeText(safe);
  return `${indentation(depth)}# Subtest${text && `: ${text}`}\n`;
}

/** Any text as comments, one for each of its lines. */
export function commentLines(depth: number, text: string): string {
  const lines = text.split(LINE_BREAK);
  if (lines.length > 1 && lines.at(-1) === '') lines.pop();
  const indent = indentation(depth);
  let comments = '';
  for (const line of lines) {
    for (const piece of printable(line).match(COMMENT_PIECES) ?? ['']) {
      // Without the space, the comment has the same text and introduces no subtest.
      comments += `${indent}#${piece === '' || piece.startsWith('Subtest') ? '' : ' '}${piece}\n`;
    }
  }
  return comments;
}

export const bailOutLine = (reason: string): string => `Bail out!${spaced(reason)}\n`;

function blockLines({ name, diagnostics }: Point, description: string, indent: string): string {
  const data = description === name ? diagnostics : { ...diagnostics, exact_name: name };
  return data ? yamlLines(data, indent) : '';
}

/** A point and its YAML block. A name that the line cannot hold is kept in `exact_name`. */
export function pointLines(point: Point): string {
  const indent = indentation(point.depth);
  const description = lineText(point.name);
  let line = `${indent}${point.ok ? 'ok' : 'not ok'} ${point.id}`;
  if (description) line += ` - ${escapeText(description)}`;
  if (point.directive) line += ` # ${point.directive === 'skip' ? 'SKIP' : 'TODO'}${spaced(point.reason)}`;
  const block = blockLines(point, description, `${indent}  `);
  return block ? `${line}\n${indent}  ---\n${block}${indent}  ...\n` : `${line}\n`;
}
