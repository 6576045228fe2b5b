// Changes generated code while its source map stays true.
import type { SourceMapSegment } from '@jridgewell/trace-mapping';
import type { Reference } from './scopes.js';

/** The part of a source map that does not name its sources. */
export interface Mappings {
  readonly mappings: string;
  readonly names: readonly string[];
}

/** Code, and the map that leads from it back to the file that the user wrote. */
export interface Mapped {
  readonly code: string;
  readonly map: Mappings;
}

/** Puts `text` in the place of the code from `start` to `end`. It inserts if the two are equal. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export const insertion = (at: number, text: string): Edit => ({ start: at, end: at, text });

export const replacement = ({ start, end }: Omit<Edit, 'text'>, text: string): Edit => ({ start, end, text });

/** Puts a member expression, such as `cart.total`, in the place of a variable. A call through it gets no `this`. */
export function referenceEdit({ node, holder }: Reference, member: string): Edit {
  if (holder?.type === 'Property') return replacement(node, `${node.name}: ${member}`);
  const isCalled = holder?.type === 'CallExpression' || holder?.type === 'TaggedTemplateExpression';
  return replacement(node, isCalled ? `(0, ${member})` : member);
}

const library = () => require('@jridgewell/trace-mapping') as typeof import('@jridgewell/trace-mapping');

const traceMapOf = (mappings: string | SourceMapSegment[][]) =>
  new (library().TraceMap)({ version: 3, sources: [], names: [], mappings } as never);

/** The segments of each line. */
export const decoded = ({ mappings }: Mappings) =>
  library().decodedMappings(traceMapOf(mappings)) as SourceMapSegment[][];

export const encoded = (lines: SourceMapSegment[][]): string => library().encodedMappings(traceMapOf(lines));

const lineStarts = (code: string): number[] => [
  0,
  ...Array.from(code.matchAll(/\r\n|[\n\r\u2028\u2029]/g), ({ 0: { length }, index }) => index + length),
];

/** The edits must not overlap. Insertions at one place keep their order, and come before a replacement there. */
export function applyEdits({ code, map }: Mapped, edits: readonly Edit[]): Mapped {
  if (edits.length === 0) return { code, map };
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  const pieces = sorted.map(({ start, text }, index) => code.slice(sorted[index - 1]?.end ?? 0, start) + text);
  const edited = pieces.join('') + code.slice(sorted.at(-1)?.end);

  const [before, after] = [lineStarts(code), lineStarts(edited)];
  const lines = after.map((): SourceMapSegment[] => []);
  let [next, shift, line] = [0, 0, 0];
  decoded(map).forEach((segments, index) => {
    for (const segment of segments) {
      const offset = (before[index] ?? code.length) + segment[0];
      let edit = sorted[next];
      for (; edit && edit.end <= offset; edit = sorted[++next]) shift += edit.text.length - (edit.end - edit.start);
      // A replacement stands for the place where the replaced code began.
      if (edit && edit.start < offset) continue;
      while ((after[line + 1] ?? Number.POSITIVE_INFINITY) <= offset + shift) line++;
      segment[0] = offset + shift - (after[line] ?? 0);
      lines[line]?.push(segment);
    }
  });
  return { code: edited, map: { names: map.names, mappings: encoded(lines) } };
}

/** Where the code at `offset` stands in the user's file. Lines and columns count from 1. */
export function originOf({ code, map }: Mapped, offset: number): { line: number; column: number } {
  const starts = lineStarts(code.slice(0, offset));
  const origin = library().traceSegment(traceMapOf(map.mappings), starts.length - 1, offset - (starts.at(-1) ?? 0));
  return { line: (origin?.[2] ?? 0) + 1, column: (origin?.[3] ?? 0) + 1 };
}
