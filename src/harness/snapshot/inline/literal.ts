// The text of an inline snapshot and its template literal. A text of several lines is a block: it starts on the line
// after the backtick, and is indented to suit the code. Neither those line breaks nor the indentation are part of it.

const BLOCK = /^\n(.*)\n[ \t]*$/s;
/** What a template literal would not give back as written, and NUL, for which git takes a source for binary. */
const NEEDS_ESCAPE = /[`\\\r\0]|\$(?=\{)|\p{Surrogate}/gu;
/** The same, and what would not survive an editor. */
const WITH_CONTROLS = /[`\\]|\$(?=\{)|[\0-\x08\v-\x1f\x7f\u2028\u2029\ufeff\p{Surrogate}]/gu;

/** The text that the value of a literal stands for. */
function textOf(literal: string): string {
  const lines = BLOCK.exec(literal)?.[1]?.split('\n');
  if (!lines) return literal;
  const indents = lines.map((line) => line.search(/[^ \t]/)).filter((indent) => indent >= 0);
  const margin = indents.reduce((least, indent) => Math.min(least, indent), Infinity);
  return lines.map((line) => line.slice(margin)).join('\n');
}

/** A text that a block cannot hold, as when all its lines are indented, is written as it is. */
export const expectedText = (literal: string, actual: string): string =>
  actual === literal ? literal : textOf(literal);

const escapeCharacter = (character: string): string =>
  /[`\\$]/.test(character) ? `\\${character}` : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** The source of a literal for a call on a line with this indentation, in a file with this line end. */
export function literalFor(text: string, indent: string, lineEnd: string, escapesControls: boolean): string {
  const inner = indent + (indent.includes('\t') ? '\t' : '  ');
  const lines = text.split('\n').map((line) => line && inner + line);
  const block = `\n${lines.join('\n')}\n${indent}`;
  const value = lines.length > 1 && textOf(block) === text ? block : text;
  return `\`${value.replace(escapesControls ? WITH_CONTROLS : NEEDS_ESCAPE, escapeCharacter).replaceAll('\n', lineEnd)}\``;
}
