// The list of profiles, and the decision which of them a stream is read by.
import * as javascript from './javascript.js';
import * as native from './native.js';
import * as others from './others.js';
import * as perl from './perl.js';
import type { Opening, Profile } from './profile.js';
import * as shell from './shell.js';

/** Where several have an answer, the first one's holds. A script's own words come before those of what it ran. */
export const PROFILES: readonly Profile[] = [
  ...[shell.bats, shell.sharness, shell.shellspec],
  ...[others.pytest, others.tappy, others.busted, others.luaUnit, others.pgRegress, others.nfTest, others.java],
  ...[perl.pgTap, perl.testMore, perl.perlTest, perl.prove],
  ...[javascript.tape, javascript.node, javascript.nodeTap, javascript.mocha, javascript.qunit, javascript.ava],
  ...[javascript.vitest, javascript.jest, javascript.testem, javascript.lab, javascript.jasmine],
  ...[javascript.brittle, javascript.deno],
  ...[native.catch2, native.check, native.cmocka, native.criterion, native.glib, native.kselftest],
  ...[native.sanitizers, native.automake, native.meson],
];

/** One rule of every profile that has it. */
export const rulesOf = <Key extends keyof Profile>(key: Key): NonNullable<Profile[Key]>[] =>
  PROFILES.map((profile) => profile[key]).filter((rule) => rule !== undefined);

/** Who wrote a stream, as far as its opening tells. Most producers do not name themselves, so it may be one of several. */
export interface Producer {
  readonly opening: Opening;
  readonly profiles: readonly Profile[];
}

export const signedBy = (comment: string): Profile | undefined => PROFILES.find(({ sign }) => sign?.test(comment));

/** Null for TAP 14 that no producer has signed, which is read as it is written. */
export function decideProducer(opening: Opening, signed: Profile | undefined): Producer | null {
  if (signed) return { opening, profiles: [signed] };
  if (opening.version === 14) return null;
  return { opening, profiles: PROFILES.filter((profile) => profile.fits?.(opening) ?? true) };
}
