// The comparison with the baselines as lines of text.
import type { Comparison } from '../baseline/comparison.js';
import { type ChangeList, changeLists, closingLines, comparisonCounts } from '../baseline/wording.js';
import { fullName } from '../failure.js';
import type { Layout } from './layout.js';
import { indent, paragraphs, safeLine, wrap } from './lines.js';
import type { Style } from './palette.js';

const MOST_LISTED = 20;

const STYLES: Readonly<Record<ChangeList['kind'], Style>> = {
  fixed: 'green',
  flaky: 'yellow',
  newSkips: 'cyan',
  vanished: 'red',
  slower: 'yellow',
};

function listText({ kind, title, tests }: ChangeList, { paint }: Layout): string[] {
  const lines = tests
    .slice(0, MOST_LISTED)
    .map(({ path, remark }) => safeLine(fullName(path)) + (remark && paint.dim(` (${safeLine(remark)})`)));
  if (tests.length > lines.length)
    lines.push(paint.dim(`and ${tests.length - lines.length} more, which tsr-json lists`));
  return [paint[STYLES[kind]](`${title}:`), ...indent(lines)];
}

export const comparisonText = (comparison: Comparison, layout: Layout): string[] =>
  paragraphs([
    wrap(comparisonCounts(comparison), layout.room),
    ...changeLists(comparison).map((list) => listText(list, layout)),
    closingLines(comparison).flatMap((line) => wrap(safeLine(line), layout.room)),
  ]);
