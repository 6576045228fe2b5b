// tsr-dot: one mark for each test, then every failure in full.
import { isFailedSuite } from '../tap/fold/document-results.js';
import type { TestNode } from '../tap/results.js';
import type { ReportFactory } from './report.js';
import { writeEnding } from './text/ending.js';
import { screenLayout } from './text/layout.js';
import { joinLines } from './text/lines.js';
import { LiveWriter } from './text/live-writer.js';
import { MARKS, type ShownStatus, shownStatusOf } from './text/marks.js';
import { qualifiersOf, titleText } from './text/tree.js';

const COLUMNS_OFF_A_TERMINAL = 80;

export const createDot: ReportFactory = (context) => {
  const layout = screenLayout(context);
  const out = new LiveWriter(context.write);
  const painted = Object.entries(MARKS).map(([status, { dot, style }]) => [status, layout.paint[style](dot)]);
  const marks = Object.fromEntries(painted) as Record<ShownStatus, string>;
  const rowLength = () => context.columns ?? COLUMNS_OFF_A_TERMINAL;
  /** A mark does not say that a whole file did not run, nor why. */
  const skippedFiles: TestNode[] = [];
  let left = rowLength();
  let afterText = false;

  const textOf = (mark: string): string => (left === 0 ? `\n${mark}` : mark);

  function write(mark: string, count = 1): void {
    for (let rest = count; rest > 0; ) {
      const room = left || rowLength();
      const inRow = Math.min(rest, room);
      out.write(textOf(inRow === 1 ? mark : mark.repeat(inRow)));
      left = room - inRow;
      rest -= inRow;
    }
    afterText = true;
  }

  return {
    keep: 'failures',
    pending(node) {
      if (node.counted) out.writeEarly(textOf(marks[shownStatusOf(node)]));
    },
    pass: (count) => write(marks.pass, count),
    result(node) {
      if (!node.counted && !isFailedSuite(node)) return;
      if (node.kind === 'file' && node.status === 'skip' && node.reason) skippedFiles.push(node);
      write(marks[shownStatusOf(node)]);
    },
    end(summary) {
      if (afterText) context.write('\n');
      const skipped = skippedFiles.flatMap((file) => titleText(file, qualifiersOf(file), layout));
      if (skipped.length > 0) context.write(`\n${joinLines(skipped)}`);
      writeEnding(summary, context, screenLayout(context), { afterText });
    },
  };
};
