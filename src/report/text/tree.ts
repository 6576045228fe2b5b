// The lines of spec's live tree.

import { plural, widthOf } from '../../common/text.js';
import type { OpenSubtest, TestNode } from '../../tap/results.js';
import { repeatsOf, tidy } from '../failure/explanation.js';
import { asList, asText } from '../failure/fields.js';
import { explain, failsItself, headline, nameOf, outputOf, projectOf } from '../failure.js';
import { quoted } from './failure-text.js';
import type { Layout } from './layout.js';
import { formatDuration, indent, safeLine, safeLines, wrap } from './lines.js';
import { MARKS, shownStatusOf } from './marks.js';

/** Shorter durations are not shown. */
const NOTABLE_MILLISECONDS = 10;

/** mocha writes `-` when a skip has no reason. */
const withReason = (word: string, reason: unknown) =>
  typeof reason === 'string' && reason !== '' && reason !== '-' ? `${word}: ${reason}` : word;

export function qualifiersOf(node: TestNode): string[] {
  const { attempts, expected_failure: expectedFailure, passed_on_attempt: passedOn } = node.diagnostics;
  const retries = asList(attempts).length;
  const repeats = repeatsOf(node);
  const qualifiers = repeats && (node.counted || failsItself(node)) ? [repeats] : [];
  if (node.status === 'skip') qualifiers.push(withReason('skipped', node.reason));
  if (node.status === 'todo') qualifiers.push(withReason('todo', node.reason));
  if (node.cancelled) qualifiers.push('cancelled');
  if (node.flaky) qualifiers.push(`flaky: passed on attempt ${retries + 1}`);
  else if (retries > 0 && !repeats) qualifiers.push(plural(retries + 1, 'attempt'));
  if (expectedFailure) qualifiers.push(withReason('expected to fail', expectedFailure));
  if (passedOn !== undefined) qualifiers.push('passed in an earlier run');
  return qualifiers;
}

export function titleText(node: TestNode, qualifiers: readonly string[], { paint, room }: Layout): string[] {
  const outcome = node.failed && node.status === 'pass' ? 'fail' : shownStatusOf(node);
  const { symbol, style } = MARKS[outcome];
  const isSlow = node.durationMs !== null && node.durationMs >= NOTABLE_MILLISECONDS;
  const notes = isSlow ? [...qualifiers, formatDuration(node.durationMs)] : qualifiers;
  const note = notes.length === 0 ? '' : `(${safeLine(notes.join(', '))})`;
  const names = wrap(safeLine(nameOf(node)), room - 2);
  const lines = outcome === 'pass' ? [...names] : names.map((line) => paint[style](line));
  if (note !== '') {
    const fits = widthOf(`  ${names.at(-1)} ${note}`) <= room;
    if (fits) lines.push(`${lines.pop()} ${paint.dim(note)}`);
    else for (const line of wrap(note, room - 2)) lines.push(paint.dim(line));
  }
  return lines.map((line, index) => (index === 0 ? `${paint[style](symbol)} ${line}` : `  ${line}`));
}

const commentText = (lines: readonly string[], { paint }: Layout) =>
  lines.length === 0 ? [] : tidy(lines).map((line) => paint.dim(`│ ${safeLine(line)}`.trimEnd()));

/** A linter gives a passing point the message of a warning. That of an expected failure would only be noise. */
function withMessage({ details, diagnostics: { message, expected_failure: isExpected } }: TestNode): readonly string[] {
  return message === undefined || isExpected ? details : [asText(message), ...details];
}

/** What goes under a point that the list of failures will not tell about. */
function outputBelow(node: TestNode, layout: Layout): string[] {
  const { paint } = layout;
  const { stdout, stderr, notes } = outputOf(node);
  // Under a failed parent, producers only repeat that it failed.
  const comments = node.ok ? commentText(withMessage(node), layout) : [];
  const excused = node.status === 'todo' && !node.ok ? safeLine(headline(explain(node))) : '';
  if (stdout === '' && stderr === '' && notes.length === 0 && excused === '') return comments;
  return [
    ...(excused ? [paint.dim(excused)] : []),
    ...comments,
    ...quoted(notes.flatMap(safeLines), paint.cyan('ℹ')),
    ...quoted(safeLines(stdout), paint.dim('│')),
    ...quoted(safeLines(stderr), paint.yellow('┃')),
  ];
}

export function headingText(name: OpenSubtest['name'], isTop: boolean, { paint, room }: Layout): string[] {
  if (!name) return [paint.dim('▸ subtest')];
  return wrap(safeLine(name), room - 2).map(
    (line, index) => `${index === 0 ? '▸' : ' '} ${isTop ? paint.bold(line) : line}`,
  );
}

/** `heading` is the name above the point's children. The point gets a line of its own only if it has more to say. */
export function resultText(node: TestNode, heading: string | null, layout: Layout): string[] {
  if (failsItself(node)) return titleText(node, qualifiersOf(node), layout);
  const qualifiers = qualifiersOf(node);
  const before = commentText(node.preamble, layout);
  const output = outputBelow(node, layout);
  if (heading === node.name && projectOf(node) === undefined && qualifiers.length + output.length === 0) return before;
  const title = titleText(node, qualifiers, layout);
  return before.length + output.length === 0 ? title : [...before, ...title, ...indent(output)];
}
