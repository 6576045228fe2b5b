// Where dialects plug into the parser, and TAP 14's own answer at each place.
import type { Producer } from '../producers/index.js';
import type { PointInContext } from '../producers/profile.js';
import type { Document } from './document.js';
import { type Line, type PointLine, readLine } from './syntax.js';

export interface ReadingRules {
  /** Takes from a line whatever a terminal or a log added to it. */
  clean(text: string): string;
  /** Reads a line without its indentation. */
  read(text: string): Line;
  /** Null before the first point, and for a stream that is read as it is written. */
  producer(): Producer | null;
  /** Whether the next point may repeat the number of this failed one. */
  sharesNumber(point: PointLine): boolean;
  /** Whether the number of this top-level point says nothing of its place. */
  hasStrayNumber(point: PointLine): boolean;
  /** Whether a line that is not TAP may have used up a number. */
  takesNumber(text: string): boolean;
  /** Reads an unindented line that is not TAP as the next point of the top-level document; null if it is none. */
  readOtherPoint(text: string, root: Document): PointLine | null;
  /** The point as it reads if its children follow it in braces; null when it has no brace. */
  readOpener(text: string, point: PointLine): PointLine | null;
  /** Whether a brace may still come after the point's YAML block. */
  mayOpenLate(): boolean;
  /** For a `not ok` with a directive: the point as it was meant, and a warning if the directive is in doubt. */
  reviewExcuse(context: PointInContext): { point: PointLine; warning: string | null };
  /** Whether this producer gives each subtest a plan. */
  plansSubtests(): boolean;
  /** Whether this producer closes each subtest under the name that it announced. */
  matchesNames(): boolean;
  /** A YAML block must keep to its indentation, and each departure from TAP 14 is a problem. */
  readonly strict: boolean;
}

export const TAP_14: ReadingRules = {
  clean: (text) => text,
  read: readLine,
  producer: () => null,
  sharesNumber: () => false,
  hasStrayNumber: () => false,
  takesNumber: () => false,
  readOtherPoint: () => null,
  readOpener: () => null,
  mayOpenLate: () => false,
  reviewExcuse: ({ point }) => ({ point, warning: null }),
  plansSubtests: () => true,
  matchesNames: () => true,
  strict: true,
};
