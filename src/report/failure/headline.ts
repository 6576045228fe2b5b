// The one line that says why a test failed, for JUnit's `message` and other places with room for no more.
import { rulesOf } from '../../tap/producers/index.js';
import { inOneLine, matching } from '../../tap/producers/profile.js';
import { valuesOf } from './description.js';
import { diffPatch } from './diff.js';
import { type FailureError, NODE_DIFF_LEGEND } from './error.js';
import { linesOf } from './fields.js';
import { LONGEST_FRAME, type SourcePlace } from './place.js';

const LONGEST_HEADLINE = 300;
const SAYS_NOTHING = rulesOf('saysNothing');
const REASONS = rulesOf('reason');

/** The first line with words in it, joined to the next if it only introduces that, or to a value of several lines. */
function firstSentence(lines: readonly string[]): string {
  const [first = '', next] = lines.filter((line) => /[\p{L}\p{N}]/u.test(line));
  if (!first.endsWith(':') || next === undefined || NODE_DIFF_LEGEND.test(next)) return first.replace(/:$/, '');
  const rest = inOneLine(lines.slice(lines.indexOf(first) + 1, LONGEST_HEADLINE));
  return `${first} ${/^(?:\w+(?:\(\d+\))? )?[[{] /.test(rest) ? rest : next.trim()}`;
}

const shortened = (lines: readonly string[]): string[] => lines.map((line) => line.slice(0, LONGEST_FRAME));

/** For the producers whose explanation starts with a place, a name or source code. */
function reasonByProfile(text: readonly string[]): string {
  const lines = shortened(text);
  for (const find of REASONS) {
    const reason = find(lines);
    if (reason) return reason;
  }
  return '';
}

function valuesIn({ comparison, operator, patch }: FailureError): string {
  const diff = comparison ? valuesOf(comparison, operator) : diffPatch(patch);
  const sides = (['expected', 'actual'] as const).map((side) => diff.find(({ kind }) => kind === side));
  return sides.flatMap((line) => (line ? `${line.kind} ${line.text.trim().replace(/,$/, '')}` : [])).join(', ');
}

/** An uncaught error, as Node prints it below the source line that threw. */
const THROWN = /^(\w*(?:Error|Exception)(?: \[\w+\])?: .+)/;

/**
 * Empty when the point gave no reason. `prose` is the comments and other free text around it. A point with a `location` is
 * tsr's or Node's, whose message is the error's own and may only quote another producer.
 */
export function headline({
  errors,
  prose = [],
  location = null,
}: {
  errors: readonly FailureError[];
  prose?: readonly string[];
  location?: SourcePlace | null;
}): string {
  const error = errors.find(({ message, comparison }) => message !== '' || comparison) ?? errors[0];
  const message = error?.message.trim() ?? '';
  const lines = SAYS_NOTHING.some((pattern) => pattern.test(message)) ? [] : linesOf(error?.message ?? '');
  const own = (location ? '' : reasonByProfile(lines)) || firstSentence(shortened(lines));
  // tape's `fail` has its reason as the name of the point.
  const unexplained = error?.operator && error.operator !== 'fail' ? `${error.operator} failed` : (error?.name ?? '');
  const line =
    own ||
    (error && valuesIn(error)) ||
    matching(prose, THROWN) ||
    reasonByProfile(prose) ||
    message ||
    firstSentence(shortened(prose)) ||
    unexplained;
  return line.length > LONGEST_HEADLINE ? `${line.slice(0, LONGEST_HEADLINE).trimStart()}…` : line.trim();
}
