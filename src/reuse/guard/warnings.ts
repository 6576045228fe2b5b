// Node gives some warnings once in a process, so a later file would not get them. That matters only to a file that
// listens for warnings, and most suites merely load a package that causes one.
import { observeCalls } from './calls.js';
import type { Retire } from './culprit.js';

const GIVEN_ONCE = new Set(['ExperimentalWarning', 'TimeoutNaNWarning', 'TimeoutNegativeWarning']);

export const ONE_TIME_WARNING = 'a warning that Node gives only once, in a suite that listens for warnings';

/** Those of `util.deprecate` are among them. */
function isGivenOnce([warning, second, third]: unknown[]): boolean {
  const details = Object(typeof second === 'object' ? second : warning);
  const type = typeof second === 'string' ? second : (details.type ?? details.name);
  const code = typeof third === 'string' ? third : details.code;
  return GIVEN_ONCE.has(type) || (type === 'DeprecationWarning' && Boolean(code));
}

/** The function that it returns says whether such a warning has been given. */
export function watchWarnings(retire: Retire): () => boolean {
  const ownListeners = process.listenerCount('warning');
  let hasWarned = false;
  observeCalls(process, 'emitWarning', (_, args) => {
    if (!isGivenOnce(args)) return;
    hasWarned = true;
    // The next file is likely to listen in the same way, perhaps through a package.
    if (process.throwDeprecation || process.listenerCount('warning') > ownListeners) retire(ONE_TIME_WARNING);
  });
  return () => hasWarned;
}
