// Says in the report what is doubtful, where the verdict has to stay.
import { obtain } from '../../common/memoized.js';
import type { Scope } from '../tree/scope.js';

const given = new WeakMap<Scope, Set<string>>();

/** The warning goes with the scope's result, or else with its file. A scope gets each text once. */
export function warn(scope: Scope, text: string): void {
  const texts = obtain(given, scope, () => new Set());
  if (!texts.has(text)) scope.context.diagnostic(`warning: ${text}`);
  texts.add(text);
}
