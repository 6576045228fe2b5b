// The kernel's run_kselftest.sh puts `# ` before each line of a program, which makes comments of the program's TAP.

/** It is asked of every comment, so one character is compared first. */
export const beginsQuotedProgram = (text: string): boolean => text[2] === 's' && text.startsWith('# selftests: ');

const FAILURE = /^# not ok\b(?!.*# *(?:SKIP|TODO))/i;

/**
 * The lines of a program as a subtest; null if they are to stay comments. `closing` is the line after them. A script can
 * print several runs or stop at any point, so the lines are a subtest only if they are one run that ends in kselftest's
 * totals, or if a failure in them would otherwise pass.
 */
export function asSubtest(quoted: readonly string[], closing: string): string[] | null {
  const count = (pattern: RegExp) => quoted.filter((text) => pattern.test(text)).length;
  const isWholeRun = count(/^# 1\.\.\d/) === 1 && count(/^# # Totals: pass:/) === 1;
  if (!isWholeRun && !(closing.startsWith('ok') && count(FAILURE) > 0)) return null;
  // A program that bails out ends only itself.
  return quoted.map((text) => `    ${/^# Bail out!/i.test(text) ? text : text.replace(/^# ?/, '')}`);
}
