// `--coverage-changed`: the lines of the working tree that differ from a git ref.
import { resolve } from 'node:path';
import { statOf } from '../common/disk.js';
import { attempt } from '../common/errors.js';
import { gitComparison } from '../common/git.js';
import { filesBelow } from '../common/glob.js';
import { memoized } from '../common/memoized.js';
import { ancestors } from '../common/paths.js';
import { joinRanges } from './model/changed.js';
import type { LineRange } from './model.js';
import { innermost, type Range } from './ranges.js';
import type { Source, SourceReader } from './sources/source.js';

export interface ChangedLines {
  /** Absolute: the files that may have some. */
  readonly files: readonly string[];
  /** Those of the file at an absolute path. Empty when it has none. */
  linesOf(path: string): LineRange[];
}

/** Whatever the user's git configuration says: no context, no colour, no external tools, paths without a prefix. */
const DIFF = [
  ...['diff', '--unified=0', '--inter-hunk-context=0', '--no-prefix', '--no-color', '--no-ext-diff', '--no-textconv'],
  // A file that was only moved, or saved with other line endings, has no changed line.
  ...['--find-renames', '--ignore-cr-at-eol', '--submodule=diff'],
];

const C_ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** git puts a tab after a name with a space, and quotes an unusual name as C does, with bytes in octal. */
function pathInHeader(text: string): string {
  const name = text.replace(/\t$/, '');
  if (!name.startsWith('"')) return name;
  const decode = (_: string, octal?: string, character = '') =>
    octal
      ? Buffer.from(octal.match(/\d+/g)?.map((byte) => Number.parseInt(byte, 8)) ?? []).toString()
      : (C_ESCAPES[character] ?? character);
  return name.slice(1, -1).replace(/((?:\\[0-7]{3})+)|\\(.)/g, decode);
}

/** The added lines of each file of a patch. Lines of content start with `+` or `-`, so none looks like a header. */
function addedLines(patch: string): [path: string, lines: LineRange[]][] {
  return patch.split(/(?:^|\n)diff --git /).flatMap((section): [string, LineRange[]][] => {
    const [header = '', ...hunks] = section.split('\n@@ ');
    const name = /\n\+\+\+ ([^\n]*)/.exec(header)?.[1];
    const ranges = hunks.flatMap((hunk): LineRange[] => {
      const [, first, count = '1'] = /\+(\d+)(?:,(\d+))?/.exec(hunk) ?? [];
      return count === '0' ? [] : [[Number(first), Number(first) + Number(count) - 1]];
    });
    return name === undefined ? [] : [[pathInHeader(name), joinRanges(ranges)]];
  });
}

/** Files that git would not diff, such as those marked `-diff` or `binary` in .gitattributes. */
const undiffedFiles = (numstat: string) =>
  Array.from(numstat.matchAll(/(?:^|\0)-\t-\t([^\0]+)/g), ([, name = '']) => name);

/** Gives the test for a range that holds more than comments and white space. All do in a file that cannot be parsed. */
function hasCodeIn(source: Source): (range: Range) => boolean {
  const commentAt = attempt(() => innermost(source.program().comments));
  if (!commentAt) return () => true;
  return ({ start, end }) =>
    Array.from(source.text.slice(start, end).matchAll(/\S/g)).some(({ index }) => !commentAt(start + index));
}

/** Compares with the commit that `--changed` would. All lines of a file that git does not track yet have changed. */
export function changedLines(cwd: string, ref: string | undefined, read: SourceReader): ChangedLines {
  const { root, base, git } = gitComparison(cwd, ref, '--coverage-changed');
  const edited = new Map(
    addedLines(base ? git(...DIFF, base, '--') : '').map(([name, lines]) => [resolve(root, name), lines]),
  );
  const unknown = [
    ...git('ls-files', '-z', '--others', '--exclude-standard', ...(base ? [] : ['--cached'])).split('\0'),
    ...(base ? undiffedFiles(git('diff', '-z', '--numstat', '--no-renames', base, '--')) : []),
  ];
  const whole = new Set(unknown.filter(Boolean).map((name) => resolve(root, name)));
  function linesOf(path: string): LineRange[] {
    // Of a nested repository, git names only the folder.
    const isWhole = ancestors(path).some((each) => whole.has(each));
    const source = isWhole || edited.has(path) ? read(path) : undefined;
    if (!source) return [];
    const { text, lines } = source;
    const lineAt = (offset: number) => lines.position(offset).line + 1;
    if (isWhole) return [[1, lineAt(text.trimEnd().length)]];
    // git breaks lines only at LF, and JavaScript also at CR, U+2028 and U+2029.
    const starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1), text.length + 1];
    const startOf = (line: number) => starts[line - 1] ?? text.length;
    const hunks = (edited.get(path) ?? []).map(([first, last]) => ({
      start: startOf(first),
      end: startOf(last + 1) - 1,
    }));
    return joinRanges(hunks.filter(hasCodeIn(source)).map(({ start, end }) => [lineAt(start), lineAt(end)]));
  }
  const files = [
    ...edited.keys(),
    ...[...whole].flatMap((path) => (statOf(path)?.isDirectory() ? filesBelow(path) : path)),
  ];
  return { files, linesOf: memoized(linesOf) };
}
