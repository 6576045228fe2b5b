// Tells a directive from a part of a name, for the producers that do not escape `#`: tape, QUnit, mocha, bats.
import { type PointLine, readPoint } from '../parse/syntax.js';
import { PROFILES, type Producer } from '../producers/index.js';
import type { PointInContext } from '../producers/profile.js';

/** The directive's word is one that producers write, and not `skip()`, `skipWhile` or `todo-list`. */
const USUAL_WORD = /^#[ \t]*(?:skip(?:ped|ping|s)?|todo)[:.,;!]?(?:\s|$)/i;
const WELL_FORMED = /^#[ \t]+(?:skip|todo)(?:\s|$)/i;
const LOWER_CASE = /^#[ \t]*(?:skip|todo)/;
const NO_GAP = /^#\S/;

/** Moves the directive into the name. `hashes` matches each `#` in the directive's text that starts no other one. */
function withoutDirective(point: PointLine, hashes: RegExp): PointLine {
  const tail = readPoint(`ok - ${point.directiveText.replace(hashes, '\\#')}`, point.durationMs) ?? point;
  return { ...tail, ok: point.ok, id: point.id, dashed: point.dashed, name: `${point.name} ${tail.name}`.trimStart() };
}

/**
 * Reads `Cursor #skip() moves` as a name. So is `Cursor #skip moves` in the shape that tape and QUnit write, which is TAP
 * 13 without dashes: their own directives are in capitals. A real directive may still follow.
 */
export function withMethodInName(point: PointLine, version: number | undefined): PointLine {
  const { directiveText: text, dashed, name } = point;
  if (!NO_GAP.test(text) || /^#(?:SKIP|TODO)/.test(text)) return point;
  const isName = !USUAL_WORD.test(text) || (version === 13 && !dashed && name !== '' && LOWER_CASE.test(text));
  return isName ? withoutDirective(point, /(?<!\S)#(?=\S)/g) : point;
}

/** For a `not ok` with a directive: the point as its producer meant it, and a warning if that remains in doubt. */
export function reviewExcuse(
  context: PointInContext,
  producer: Producer | null,
): { point: PointLine; warning: string | null } {
  const { point } = context;
  const { directiveText: text, dashed, name, directive, reason } = point;
  if (!producer && WELL_FORMED.test(text)) return { point, warning: null };
  const profiles = producer?.profiles ?? PROFILES;
  if (profiles.some((profile) => profile.failsDespiteDirective?.(context))) {
    return { point: withoutDirective(point, /(?<!\S)#/g), warning: null };
  }
  const isOwnSkip =
    text.startsWith('# SKIP') && producer?.opening.hasPlanFirst && profiles.some((each) => each.skipsWithNotOk);
  const readsAsProse =
    !isOwnSkip && !dashed && name !== '' && reason !== null && (directive === 'skip' || LOWER_CASE.test(text));
  if (!readsAsProse && !NO_GAP.test(text) && USUAL_WORD.test(text)) return { point, warning: null };
  const written = /^#\s*\S{1,40}/.exec(text)?.[0].replace(/\s+/, ' ');
  return { point, warning: `a "not ok" is excused by "${written}", which may only be a part of the test's name` };
}
