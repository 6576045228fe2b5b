// The lines with which output and failures are shown ahead of the report.
import type { Outcome } from '../../channel/events.js';
import type { StreamName } from '../../channel/journal.js';
import { nodeOf } from '../../node-api/events/nodes.js';
import { explain, formatPlace, headline } from '../../report/failure.js';
import type { ReportContext } from '../../report/report.js';
import { quoted } from '../../report/text/failure-text.js';
import { indent, joinLines, safeLine, safeLines } from '../../report/text/lines.js';
import { createPalette } from '../../report/text/palette.js';

/** Without a title, the lines continue those before them. */
export function outputText(
  title: string | undefined,
  stream: StreamName,
  text: string,
  { color }: ReportContext,
): string {
  const paint = createPalette(color);
  const lines = quoted(safeLines(text), stream === 'stdout' ? paint.dim('│') : paint.yellow('┃'));
  return joinLines([...(title === undefined ? [] : [paint.dim(`… ${safeLine(title)} (running)`)]), ...indent(lines)]);
}

export function failureText(title: string, outcome: Outcome, { color, cwd }: ReportContext): string {
  const paint = createPalette(color);
  const explanation = explain(nodeOf(title, outcome));
  const place = explanation.errors[0]?.place ?? explanation.location;
  const reason = [safeLine(headline(explanation)), place && paint.dim(`(${safeLine(formatPlace(place, cwd))})`)];
  return joinLines(
    [paint.red(`✖ ${safeLine(title)}`), `  ${reason.filter(Boolean).join(' ')}`.trimEnd()].filter(Boolean),
  );
}
