// What there is to know of a program that writes TAP. Every key is optional, and a profile has only its own quirks.
import type { Mapping } from '../../common/objects.js';
import type { PointEvent } from '../events.js';
import type { PointLine } from '../parse/syntax.js';

/** How a stream begins, up to its first point. */
export interface Opening {
  readonly version: number | null;
  readonly hasPlanFirst: boolean;
  readonly firstPoint: PointLine;
}

/** A point with what followed it. */
export interface PointInContext {
  readonly point: PointLine;
  readonly yaml: string | null;
  readonly comments: readonly { readonly text: string }[] | null;
}

export interface NamedPoint extends Pick<PointEvent, 'name' | 'ok' | 'directive' | 'reason'> {
  readonly group: string | null;
  /** The name in the `# Subtest` comment of a subtest without points that this point closes. */
  readonly announced: string | null;
}

/** A name without what changes from run to run, and the reason for a failure if that was a part of it. */
export interface StableName {
  readonly name: string;
  readonly reason?: string | undefined;
}

/** A comment and the point after it, from which to tell whether the producer's comments are group headers. */
export interface HeaderClue {
  readonly comment: string;
  readonly point: PointEvent;
  readonly version: number | null;
  /** Nothing but a version, comments and text came before. */
  readonly first: boolean;
}

export interface HeaderStyle {
  shows(clue: HeaderClue): boolean;
  /** The group that the last comment before a point starts; null when it starts none. */
  group(comment: string): string | null;
  /** Whether a failure without YAML is followed by a header, not by comments that describe it. */
  readonly everyPoint: boolean;
}

/** Rules that change how a point reads. They hold only for a stream that is taken to be this producer's. */
interface PointRules {
  /** A comment before the first point that no other producer writes. It rules the others out. */
  readonly sign?: RegExp;
  /** Whether a stream without any sign can be this producer's. TAP 14 without a sign is nobody's. */
  fits?(opening: Opening): boolean;
  /** Whether a `not ok` is a failure although its line seems to have a directive, since `#` is not escaped. */
  failsDespiteDirective?(context: PointInContext): boolean;
  /** It writes a skipped test as `not ok`. */
  readonly skipsWithNotOk?: true;
  /** The names of failed points whose number the next point repeats. */
  readonly sharesNumber?: RegExp;
  /** The names of top-level points whose number is not their place in the stream. */
  readonly strayNumber?: RegExp;
  /** Lines that are no points, and take a number. */
  readonly takesNumber?: RegExp;
  /** It closes a subtest under another name than it announced. */
  readonly renamesSubtests?: true;
  stableName?(point: NamedPoint, opening: Opening): StableName | undefined;
}

/** Lines that tell their producer by themselves. They count in any stream, as a log can hold the words of several. */
interface LineRules {
  /** Comments, and lines of other text, by which it says that the run failed. */
  readonly failureComment?: RegExp;
  readonly failureText?: RegExp;
  /** Comments that never describe the point before them: totals, and the start of the next test's output. */
  readonly notDetails?: RegExp;
  /** Lines that no report shows, since each has its own tally. */
  readonly noise?: RegExp;
  readonly headers?: HeaderStyle;
}

/** How its failures explain themselves. They only present a failure, and go by its shape so as to outlast a merge. */
interface FailureRules {
  /** The diagnostics with its own keys turned into the usual ones. */
  usualKeys?(diagnostics: Mapping): Mapping;
  /** The one line that says why, in an explanation that starts with a place, a name or source code. */
  reason?(lines: readonly string[]): string | undefined;
  /** Whether a failed point is no test, and is written only when a hook fails or a file cannot be loaded. */
  standsIn?(name: string, diagnostics: Mapping): boolean;
  /** A message that gives no reason. */
  readonly saysNothing?: RegExp;
  /** Captures the `file` and the `line` in a line of its explanation. */
  readonly place?: RegExp;
}

export interface Profile extends PointRules, LineRules, FailureRules {}

/** The groups `name` and `reason` of a pattern. */
export function nameBy(pattern: RegExp, text: string): StableName | undefined {
  const { name, reason } = pattern.exec(text)?.groups ?? {};
  return name ? { name, reason } : undefined;
}

/** For a producer that writes a skipped test's name where the reason belongs. */
export const nameInReason = ({ name, reason }: NamedPoint): StableName | undefined =>
  name === '' && reason ? { name: reason } : undefined;

export function linesAfter(lines: readonly string[], pattern: RegExp): string[] | null {
  const index = lines.findLastIndex((line) => pattern.test(line));
  return index < 0 ? null : lines.slice(index + 1);
}

/** The first capture in any of the lines. */
export const matching = (lines: readonly string[], pattern: RegExp): string | undefined =>
  lines.map((line) => pattern.exec(line)?.[1]).find(Boolean);

export const inOneLine = (lines: readonly string[]): string =>
  lines
    .map((line) => line.trim())
    .filter(Boolean)
    .join(' ');
