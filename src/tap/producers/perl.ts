// Perl's test modules, prove, and pgTAP, which words its failures as they do.
import { inOneLine, matching, type Profile } from './profile.js';

const cellsOf = (row: string): string[] =>
  row
    .trim()
    .slice(1, -1)
    .split(' | ')
    .map((cell) => cell.trim());

/** The reason follows the test's name and place. Test2's is a table. */
function reasonAfterPlace(lines: readonly string[]): string {
  if (!/^\s*Failed (?:\(TODO\) )?test\b/.test(lines[0] ?? '')) return '';
  // The name can have several lines.
  const place = lines.slice(0, 10).findIndex((line) => /(?:^|\s)at .* line \d+\.?$/.test(line));
  const rest = lines.slice(Math.max(place, 0) + 1).filter((line) => !/^\s*(?:\+-[-+]*)?$/.test(line));
  const [titles, cells] = rest.filter((line) => /^\s*\| .* \|$/.test(line)).map(cellsOf);
  if (!titles || !cells) return inOneLine(rest.slice(0, 4));
  return cells.flatMap((cell, index) => (cell === '' ? [] : `${titles[index]}: ${cell}`)).join(', ');
}

export const pgTap: Profile = {
  reason: (lines) => matching(lines, /^\s*Test died: (.+)/),
  saysNothing: /^Failed test \d+: ".*"$/,
};

/** And Test2. */
export const testMore: Profile = {
  failureComment: /^Looks like (?:you failed|you planned|your test (?:exited|died))|^No tests run!/,
  notDetails: /^Looks like (?:you|your) /,
  noise: /^\s*Looks like you failed \d/,
  // It closes a skipped subtest without a name, and an empty one with a complaint.
  stableName: ({ name, announced }) =>
    announced && (name === '' || name.startsWith('No tests run for subtest '))
      ? { name: announced, reason: name }
      : undefined,
  reason: reasonAfterPlace,
  place: /\bat (?<file>\S+) line (?<line>\d+)/,
};

/** The core module `Test`. */
export const perlTest: Profile = {
  reason: (lines) => (/^\s*Test \d+ got: /.test(lines[0] ?? '') ? inOneLine(lines.slice(0, 2)) : ''),
};

export const prove: Profile = {
  failureText: /^Result: FAIL$|^Dubious, test returned |^Failed \d+\/\d+ subtests/,
  noise: /^Failed \d+\/\d+ subtests/,
};
