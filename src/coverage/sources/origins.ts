// From the code that V8 ran back to the files that people wrote.
import { sourceHash } from '../model.js';
import { firstIndex, type Range } from '../ranges.js';
import type { Source, SourceReader } from './source.js';
import { findMap, type MappedOffset, pairsOf, sourceCandidates } from './source-map.js';
import { STALE, staleness } from './staleness.js';

/** The offsets in the code at which a range of a source begins: none if a build dropped it, many if it copied it. */
export type Locate = (range: Range) => number[];

/** A source of some code, with the way from one to the other, or else why there is none. */
export type SourceOrigin = { source: Source; locate: Locate } | { source: Source; problem: string };

export interface SourceTree {
  cwd: string;
  read: SourceReader;
}

/** The origins of `code`, which ran under the name `path`. None when that file is gone and no map names another. */
export function originsOf(code: string, path: string, project: SourceTree): SourceOrigin[] {
  const mapped = mappedOrigins(code, path, project, new Set());
  if (mapped.length > 0) return mapped;
  const source = project.read(path);
  if (!source) return [];
  const shift = shiftOf(source.text, code);
  if (shift === undefined)
    return [{ source, problem: 'it changed during the run, or was transformed without a source map' }];
  const locate: Locate = ({ start }) => [start + shift];
  // A wrapper such as rewire's puts code after the comment that names a built file's map.
  const earlier = code === source.content ? [] : mappedOrigins(source.content, path, project, new Set([source]));
  return earlier.length > 0 ? earlier.map((origin) => through(origin, locate)) : [{ source, locate }];
}

/**
 * Follows maps to their end, as when a loader transforms a built file. `followed` keeps them from going in a circle.
 */
function mappedOrigins(code: string, path: string, project: SourceTree, followed: Set<Source>): SourceOrigin[] {
  const found = findMap(code, path);
  if (!found) return [];
  const { map, folder } = found;
  const sources = map.sources.map((name) =>
    sourceCandidates(name ?? '', map, folder, project.cwd)
      .map(project.read)
      .find(Boolean),
  );
  let pairs: MappedOffset[][] | undefined;
  const pairsFor = (index: number) => {
    pairs ??= pairsOf(
      map,
      code,
      sources.map((source) => source?.lines),
    );
    return pairs[index] ?? [];
  };
  return sources.flatMap((source, index): SourceOrigin[] => {
    // A file that was built over its own source has a map that describes a text which is gone.
    if (!source || source.content === code || followed.has(source)) return [];
    const content = map.sourcesContent?.[index];
    const problem =
      typeof content === 'string'
        ? sourceHash(content) !== source.hash && STALE
        : source.path !== path && staleness(source, { path, code, pairs: pairsFor(index) });
    if (problem) return [{ source, problem }];
    const locate = locator(() => pairsFor(index), source, code);
    const earlier = mappedOrigins(source.content, source.path, project, new Set([...followed, source]));
    return earlier.length > 0 ? earlier.map((origin) => through(origin, locate)) : [{ source, locate }];
  });
}

function through(origin: SourceOrigin, outer: Locate): SourceOrigin {
  if ('problem' in origin) return origin;
  const locate: Locate = (range) =>
    origin.locate(range).flatMap((start) => outer({ start, end: start + range.end - range.start }));
  return { source: origin.source, locate };
}

function locator(readPairs: () => MappedOffset[], source: Source, code: string): Locate {
  const { text } = source;
  let sorted: MappedOffset[] | undefined;
  return ({ start, end }) => {
    sorted ??= readPairs().toSorted((a, b) => a.original - b.original);
    const index = firstIndex(sorted, ({ original }) => original >= start);
    const first = sorted[index]?.original ?? end;
    const copied = first > start ? inCopiedText(sorted[index - 1], { start, end }, text, code) : undefined;
    if (copied !== undefined) return [copied];
    if (first >= end) return [];
    const isEntered = (each: Range) => start <= each.start && each.start < first && first < each.end;
    const entered = first > start ? source.functions().filter(isEntered).length : 0;
    return sorted
      .slice(
        index,
        firstIndex(sorted, ({ original }) => original > first),
      )
      .map(({ generated }) => (entered > 0 ? beforeArrows(code, generated, entered) : generated));
  };
}

const HEAD_REACH = 200;

/**
 * oxc maps the parameters and the body of an arrow function, and not its start. So the first pair of a range may lie
 * inside `count` functions that the range only makes. Gives the start of the outermost, which has the range's own count.
 */
function beforeArrows(code: string, offset: number, count: number): number {
  const head = String.raw`\(\)\s*=>[\s(]*`;
  const heads = new RegExp(String.raw`(?:${head}){${count - 1}}(?:${head}|\((?:\.\.\.)?)$`);
  return offset - (heads.exec(code.slice(Math.max(0, offset - HEAD_REACH), offset))?.[0].length ?? 0);
}

/** How much text must agree to show that it was copied, and how far a coarse map is trusted to have copied it. */
const COPY_EVIDENCE = 8;
const COPY_REACH = 1000;

/** A coarse map has one pair for a whole line. Where the text after that pair was copied, distances still hold. */
function inCopiedText(pair: MappedOffset | undefined, range: Range, text: string, code: string): number | undefined {
  if (!pair || range.start - pair.original > COPY_REACH) return undefined;
  const lead = text.slice(pair.original, range.start).trimStart();
  const evidence = text.slice(range.start, Math.min(range.end, range.start + COPY_EVIDENCE));
  return code.startsWith(lead + evidence, pair.generated) ? pair.generated + lead.length : undefined;
}

/** rewire writes `let  ` for `const`, so that tests can assign to constants. */
const withoutConst = (text: string) => text.replaceAll('const', 'let  ');

/** Where `text` starts in `code`, which may wrap it, lack its `#!` line, or have its types blanked out as Node does. */
function shiftOf(text: string, code: string): number | undefined {
  if (text === code) return 0;
  const shebang = /^#!.*/.exec(text)?.[0].length ?? 0;
  const index = withoutConst(code).indexOf(withoutConst(text.slice(shebang)));
  if (index >= 0) return index - shebang;
  return isBlanked(text, code) ? 0 : undefined;
}

function isBlanked(text: string, code: string): boolean {
  for (let offset = 0; offset < text.length; offset++) {
    if (text[offset] !== code[offset] && !/[\s;()]/.test(code[offset] ?? '')) return false;
  }
  return true;
}
