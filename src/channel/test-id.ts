// The id of a test: its project, its file, and each level's name with its number among the siblings of that name, as in
// `[web] cart.test.js > totals > row #2`. It holds no line number, so it outlasts edits that move lines. Whatever could
// be taken for a separator, or would not survive as one line of a text file, is written as `%` and hexadecimal digits.

/** One level of an id. */
export interface IdLevel {
  readonly name: string;
  /** Its index among the siblings of that name, in the order of declaration, before any filter or shuffle. */
  readonly occurrence: number;
}

const SEPARATOR = ' > ';
/** With the `u` flag, the range of surrogates matches only those that stand alone. */
const UNSAFE = /[%>#[\]\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]|^\s|\s$/gu;
const ID = /^(?:\[([^\]]*)\] )?(.*?)(?: > (.*))?$/s;

function escapeCharacter(character: string): string {
  const digits = character.charCodeAt(0).toString(16).toUpperCase();
  return digits.length > 2 ? `%u${digits.padStart(4, '0')}` : `%${digits.padStart(2, '0')}`;
}

const escaped = (text: string): string => text.replace(UNSAFE, escapeCharacter);

const unescaped = (text: string): string =>
  text.replace(/%(?:u([\dA-F]{4})|([\dA-F]{2}))/g, (_, long?: string, short?: string) =>
    String.fromCharCode(Number.parseInt(long ?? short ?? '', 16)),
  );

/** What tells a test from its siblings. Another producer's test may have no name, and then always has its number. */
export function idSegment({ name, occurrence }: IdLevel): string {
  if (name === '') return `#${occurrence + 1}`;
  return occurrence === 0 ? escaped(name) : `${escaped(name)} #${occurrence + 1}`;
}

/** `name` is the file's path from the run's folder, with `/`. */
export const fileId = (name: string, project?: string): string =>
  project === undefined ? escaped(name) : `[${escaped(project)}] ${escaped(name)}`;

/** The id of a child of the file or test that has the id `parent`. */
export const childId = (parent: string, child: IdLevel): string => parent + SEPARATOR + idSegment(child);

/** The ids of all that is above a test, from its file down to its parent. */
export function idsAbove(id: string): string[] {
  const levels = id.split(SEPARATOR);
  return levels.slice(1).map((_, index) => levels.slice(0, index + 1).join(SEPARATOR));
}

/** The file that an id begins with. */
export function fileOfId(id: string): { project: string | undefined; name: string } {
  const [, project, name = ''] = ID.exec(id) ?? [];
  return { project: project === undefined ? undefined : unescaped(project), name: unescaped(name) };
}
