import { readFileSync } from 'node:fs';
import { fixture } from '../support/binaries.js';
import { runProject } from '../support/results.js';

/** The text of a file in fixtures/runner. */
export const fault = (name) => readFileSync(fixture('runner', `${name}.mjs`), 'utf8');

/** Runs it as `a.test.mjs` of a new project. */
export const runFault = (name, args, options) => runProject({ 'a.test.mjs': fault(name) }, args, options);

/** The run's `# tsr: ` lines, without that prefix and without its account. */
export const noticesIn = (tap) => tap.match(/(?<=^# tsr: )(?!account ).*/gm) ?? [];

/**
 * For a check in which something must happen before a time limit of tsr's expires. It gets a short limit first, and
 * longer ones if it fails, so that it is quick on most machines and still holds on a slow one.
 */
export function withGrowingLimit(check, ms = 500) {
  try {
    check(ms);
  } catch (error) {
    if (ms >= 30_000) throw error;
    withGrowingLimit(check, ms * 4);
  }
}
