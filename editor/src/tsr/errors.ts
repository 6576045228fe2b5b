// Turns the errors of an event into what an editor shows: a text, two sides of a diff, and places.
import { inspect, stripVTControlCharacters } from 'node:util';
import type { Place, TestError } from './events.js';

export interface Frame {
  readonly label: string;
  readonly place?: Place;
}

export interface Failure {
  readonly text: string;
  readonly diff?: { readonly expected: string; readonly actual: string };
  readonly place?: Place;
  readonly frames: readonly Frame[];
}

/** A frame is `name (file:line:column)` or `file:line:column`. */
function frameOf(text: string): Frame {
  const [, name, file, line, column] =
    /^(.+?) \((.+):(\d+):(\d+)\)$/.exec(text) ?? /^()(.+):(\d+):(\d+)$/.exec(text) ?? [];
  if (file === undefined) return { label: text };
  return { label: name || '(anonymous)', place: { file, line: Number(line), column: Number(column) } };
}

/** Two strings are compared as they are. Otherwise a string has its quotes, so that `'1'` differs from `1`. */
function diffOf({ expected, actual }: TestError): Failure['diff'] {
  if (typeof expected === 'string' && typeof actual === 'string') return { expected, actual };
  const show = (value: unknown) => inspect(value, { depth: null, compact: false, maxArrayLength: null });
  return expected === undefined && actual === undefined
    ? undefined
    : { expected: show(expected), actual: show(actual) };
}

/** The error, then its causes and members. The place is the failing line in `testFile`, if the stack passes through it. */
export function failuresOf(error: TestError, testFile?: string, prefix = ''): Failure[] {
  const { name, hook, message, cause, errors = [] } = error;
  const frames = error.stack.map(frameOf);
  const places = [error.at ?? undefined, ...frames.map(({ place }) => place)];
  const kind = name && name !== 'Error' && name !== 'AssertionError' ? `${name}: ` : '';
  return [
    {
      text: stripVTControlCharacters(`${prefix}${hook ? `In the ${hook} hook: ` : ''}${kind}${message}`).trimEnd(),
      diff: diffOf(error),
      place: places.find((place) => place && place.file === testFile) ?? places[0],
      frames,
    },
    ...(cause ? failuresOf(cause, testFile, 'Caused by: ') : []),
    ...errors.flatMap((member) => failuresOf(member, testFile)),
  ];
}

export const textOf = (errors: readonly TestError[]): string =>
  errors
    .flatMap((error) => failuresOf(error))
    .map(({ text }) => text)
    .join('\n');
