// Finds the passing points that follow one another and say nothing but a name and a time. They are most of a large stream.
// A report that only counts them can skip all but the first and the last of a series, which leave the parser in the state
// that the others would.
import { MAX_DEPTH } from './limits.js';

/** The points of a series between its first and its last. */
export interface SkippablePasses {
  /** Their place in the text. */
  readonly start: number;
  readonly end: number;
  readonly firstId: number;
  readonly count: number;
  readonly lines: number;
  /** The number of lines of the series' first point, with its YAML block and the announcement of the next. */
  readonly linesBefore: number;
}

/** A name with none of the characters that a dialect gives a meaning. */
const NAME = String.raw`[^\n#\\{\x1b]*`;
const SERIES_START = /\n( *)ok (\d{1,9}) (- )?/g;
/** After this many points that begin no series, the rest of a text is taken to have none, as the search costs time. */
const MAX_MISSES = 4;
const MAX_INDENT = 4 * MAX_DEPTH;
const HASH = 35;
const ZERO = 48;
const SPACE = 32;

function createPatterns(indent: number, isDashed: boolean) {
  const [margin, inBlock] = [' '.repeat(indent), ' '.repeat(indent + 2)];
  const duration = String.raw`${inBlock}---\n${inBlock}duration_ms: [\d.]+\n`;
  const end = String.raw`${inBlock}\.\.\.\n`;
  return {
    point: new RegExp(String.raw`${margin}ok \d{1,9} ${isDashed ? '- ' : '(?![- \t])'}${NAME}\n`, 'y'),
    announcement: new RegExp(String.raw`${margin}# Subtest: ${NAME}\n`, 'y'),
    blocks: [
      { lines: 3, pattern: new RegExp(duration + end, 'y') },
      { lines: 4, pattern: new RegExp(String.raw`${duration}${inBlock}type: (?:test|'test')\n${end}`, 'y') },
    ],
  };
}

const knownPatterns = new Map<number, ReturnType<typeof createPatterns>>();

function patternsFor(indent: number, isDashed: boolean) {
  const key = 2 * indent + Number(isDashed);
  const patterns = knownPatterns.get(key) ?? createPatterns(indent, isDashed);
  knownPatterns.set(key, patterns);
  return patterns;
}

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

function seriesAt(text: string, from: number, indent: number, id: number, isDashed: boolean): SkippablePasses {
  const { point, blocks, announcement } = patternsFor(indent, isDashed);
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
    for (const block of text.charCodeAt(at + indent) === SPACE ? blocks : []) {
      end = endOf(block.pattern, text, at);
      if (end === at) continue;
      at = end;
      lines += block.lines;
      break;
    }
    // Node announces every point with a `# Subtest` comment.
    end = text.charCodeAt(at + indent) === HASH ? endOf(announcement, text, at) : at;
    if (end > at) lines++;
    at = end;
  }
}

/** The next points to skip, at or after `from` in a text of whole lines. */
export function findSkippablePasses(text: string, from: number): SkippablePasses | null {
  SERIES_START.lastIndex = from;
  for (let misses = 0; misses < MAX_MISSES; misses++) {
    const match = SERIES_START.exec(text);
    const [, margin = '', id, dash] = match ?? [];
    if (!match || margin.length > MAX_INDENT) return null;
    const series = seriesAt(text, match.index + 1, margin.length, Number(id), dash !== undefined);
    if (series.count > 0) return series;
  }
  return null;
}
