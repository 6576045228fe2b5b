// Finds the passing points that follow one another and say nothing but a name and a time. They are most of a large stream.
// A report that only counts them can skip all but the first and the last of a series, which leave the parser in the state
// that the others would.

/** The points of a series between its first and its last. */
export interface SkippablePasses {
  /** Their place in the text. */
  readonly start: number;
  readonly end: number;
  readonly firstId: number;
  readonly count: number;
  readonly lines: number;
  /** The number of lines of the series' first point, with its YAML block. */
  readonly linesBefore: number;
}

/** A name with none of the characters that a dialect gives a meaning. */
const NAME = String.raw`[^\n#\\{\x1b]*`;
const SERIES_START = /^( {0,1024})ok (\d{1,9}) - /gm;
const ZERO = 48;
const SPACE = 32;

function patternsAt(indent: number) {
  const [margin, inBlock] = [' '.repeat(indent), ' '.repeat(indent + 2)];
  const duration = String.raw`${inBlock}---\n${inBlock}duration_ms: [\d.]+\n`;
  const end = String.raw`${inBlock}\.\.\.\n`;
  return {
    point: new RegExp(String.raw`${margin}ok \d{1,9} - ${NAME}\n`, 'y'),
    blocks: [
      { lines: 3, pattern: new RegExp(duration + end, 'y') },
      { lines: 4, pattern: new RegExp(String.raw`${duration}${inBlock}type: (?:test|'test')\n${end}`, 'y') },
    ],
  };
}

const patternsByIndent: ReturnType<typeof patternsAt>[] = [];

/** Where a sticky pattern ends if it matches at `start`; otherwise `start`. Unlike `exec`, this allocates nothing. */
function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function numberAt(text: string, start: number): number {
  let number = 0;
  for (let index = start; text.charCodeAt(index) !== SPACE; index++)
    number = number * 10 + text.charCodeAt(index) - ZERO;
  return number;
}

function seriesAt(text: string, from: number, indent: number, id: number): SkippablePasses {
  patternsByIndent[indent] ??= patternsAt(indent);
  const { point, blocks } = patternsByIndent[indent];
  const series = { start: from, end: from, firstId: id + 1, count: -2, lines: 0, linesBefore: 0 };
  for (let at = from, lines = 0, next = id; ; next++) {
    let end = endOf(point, text, at);
    if (end === at || numberAt(text, at + indent + 'ok '.length) !== next) return series;
    if (++series.count === 0) {
      series.start = at;
      series.linesBefore = lines;
    }
    series.end = at;
    series.lines = lines - series.linesBefore;
    at = end;
    lines++;
    if (at + indent >= text.length || text.charCodeAt(at + indent) !== SPACE) continue;
    for (const block of blocks) {
      end = endOf(block.pattern, text, at);
      if (end === at) continue;
      at = end;
      lines += block.lines;
      break;
    }
  }
}

/** The next points to skip, at or after `from` in a text of whole lines. */
export function findSkippablePasses(text: string, from: number): SkippablePasses | null {
  SERIES_START.lastIndex = from;
  for (let match = SERIES_START.exec(text); match; match = SERIES_START.exec(text)) {
    // `^` also matches after a Unicode line separator, which ends no line of TAP.
    if (match.index > 0 && text[match.index - 1] !== '\n') continue;
    const series = seriesAt(text, match.index, match[1]?.length ?? 0, Number(match[2]));
    if (series.count > 0) return series;
  }
  return null;
}
