// Says in the report what is doubtful, where the verdict has to stay.
import { obtain } from '../../common/memoized.js';

interface Context {
  diagnostic(message: string): void;
}

const given = new WeakMap<Context, Set<string>>();

/** The warning goes with the result of the context's test, or else with its file. A context gets each text once. */
export function warn(context: Context, text: string): void {
  const texts = obtain(given, context, () => new Set());
  if (!texts.has(text)) context.diagnostic(`warning: ${text}`);
  texts.add(text);
}
