// What happens at a call of `before`, `after`, `beforeEach` or `afterEach`, or of the context's method of that name.
import type { HookKind } from '../../tap/diagnostics.js';
import { openLastUse } from '../execution/file-scope.js';
import { addHook } from '../execution/hooks.js';
import type { FixtureSet } from '../fixtures/fixture-set.js';
import { type Body, nothing } from '../tree/call.js';
import type { Hook, Scope } from '../tree/scope.js';
import { isTeardown } from './function-text.js';
import { acts, adaptBody, adaptHookOptions, type CallSite } from './habits.js';

/** What `t.defer` was given. It returns its argument, so a hook may return a cleanup that is registered already. */
export const deferred = new WeakSet<object>();

const IGNORED_TEARDOWN = 'node:test never calls a teardown that a hook returns. Use an after or afterEach hook';

function takingTeardown(site: CallSite, setup: Body): Hook['returned'] {
  // The place is needed only once the hook has run, when its call is no longer on the stack.
  const place = site.place();
  return (value, scope) => {
    if (!isTeardown(value, setup) || deferred.has(value)) return;
    if (acts({ ...site, place: () => place }, IGNORED_TEARDOWN)) addHook(site.session, scope, 'defer', () => value());
  };
}

export function declareHook(
  site: CallSite,
  scope: Scope,
  kind: HookKind,
  [fn, options]: readonly unknown[],
  fixtures?: FixtureSet,
): void {
  const given = typeof fn === 'function' ? (fn as Body) : nothing;
  const plain = adaptBody(site, given, true);
  const bound = plain === given ? fixtures?.bindHook(site.session, given, kind) : undefined;
  const returned = kind === 'before' || kind === 'beforeEach' ? takingTeardown(site, given) : undefined;
  const extras = { prepare: bound?.prepare, returned };
  const { session } = site;
  // The root's own `after` hooks come after the file's fixtures have been cleaned up.
  const isLastUse = bound && kind === 'after' && scope.kind === 'root';
  const target = isLastUse ? openLastUse(session, session.fileOf(scope)) : scope;
  addHook(session, target, kind, bound?.body ?? plain, adaptHookOptions(site, options), extras);
}
