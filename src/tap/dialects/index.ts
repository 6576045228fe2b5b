// The rules for reading TAP as producers really write it.
import type { ReadingRules } from '../parse/rules.js';
import { isStructural, type Line, type LinePattern, matchLine, type PointLine, readLine } from '../parse/syntax.js';
import { decideProducer, PROFILES, type Producer, signedBy } from '../producers/index.js';
import type { Profile } from '../producers/profile.js';
import { BRACE_LINES, readOpener } from './braces.js';
import { Decorations } from './decorations.js';
import { reviewExcuse, withMethodInName } from './directives.js';
import { readTestemPoint } from './testem.js';
import { readTimedPoint } from './timing.js';

/** Lines that TAP 14 does not have. */
const LINES: readonly LinePattern[] = [
  ...BRACE_LINES,
  [
    /^KTAP version (\d+)[ \t]*$/,
    ([, number]) => ({ kind: 'version', version: Number(number), flavor: { looseNesting: true } }),
  ],
  [/^\t[ \t]*---[ \t]*$/, () => ({ kind: 'yamlStart' })],
  // Perl's core Test module lists the numbers of the tests that are known to fail.
  [
    /^1\.\.(\d{1,15}) todo ([\d ]+);?[ \t]*$/,
    ([, end, ids = '']) => {
      const todoIds = new Set(ids.trim().split(/ +/).map(Number));
      return { kind: 'plan', start: 1, end: Number(end), reason: null, hasComment: false, todoIds };
    },
  ],
];

/** The rules remember what they have seen, so each stream needs its own. */
export function createDialects(waitsForBrace: boolean): ReadingRules {
  const decorations = new Decorations();
  let version: number | undefined;
  let started = false;
  let plansSubtests = true;
  let hasPlan = false;
  let signed: Profile | undefined;
  /** Undefined until the first point decides it. */
  let producer: Producer | null | undefined;
  let sawDash = false;

  const profiles = (): readonly Profile[] =>
    producer === undefined && version !== 14 ? PROFILES : (producer?.profiles ?? []);

  function readHashes(text: string, plain: PointLine): PointLine {
    const timed = readTimedPoint(text);
    // brittle's closing point is all that ends its subtests.
    if (timed && text.includes('# time = ')) plansSubtests = false;
    const point = timed ?? plain;
    return point.directive ? withMethodInName(point, version) : point;
  }

  function read(text: string): Line {
    const line = readLine(text);
    started ||= isStructural(line);
    if (line.kind === 'point') {
      sawDash ||= line.dashed;
      const point = line.isPlain ? line : readHashes(text, line);
      if (producer === undefined) {
        producer = decideProducer({ version: version ?? null, hasPlanFirst: hasPlan, firstPoint: point }, signed);
      }
      return point;
    }
    if (line.kind === 'version') version ??= line.version;
    hasPlan ||= line.kind === 'plan';
    if (line.kind === 'comment' && producer === undefined) signed ??= signedBy(line.text.trimEnd());
    if (line.kind !== 'text') return line;
    const unprefixed = started ? null : decorations.findPrefix(text);
    return unprefixed === null ? matchLine(LINES, text) : read(unprefixed.trimStart());
  }

  return {
    clean: (text) => decorations.remove(text),
    read,
    producer: () => producer ?? null,
    readOtherPoint: (text, { count, planned }) =>
      version === 14 ? null : readTestemPoint(text, count + 1, version === undefined && !planned && !sawDash),
    sharesNumber: ({ name }) => profiles().some(({ sharesNumber }) => sharesNumber?.test(name)),
    hasStrayNumber: ({ name }) => version === 13 && profiles().some(({ strayNumber }) => strayNumber?.test(name)),
    takesNumber: (text) => profiles().some(({ takesNumber }) => takesNumber?.test(text)),
    readOpener: (text, point) => readOpener(text, point, read),
    // node-tap wrote the brace there, in TAP 13, for a subtest that had diagnostics.
    mayOpenLate: () => waitsForBrace || version === 13,
    reviewExcuse: (context) => reviewExcuse(context, producer ?? null),
    plansSubtests: () => plansSubtests,
    // The rule is new in TAP 14.
    matchesNames: () => version === 14 && !signed?.renamesSubtests,
    strict: false,
  };
}
