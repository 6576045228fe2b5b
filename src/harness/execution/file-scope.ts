// The scopes of the fixtures that last for a file, one for each. Files that share a process share the root, so the root
// cannot serve.
import { obtain } from '../../common/memoized.js';
import { cancellation } from '../errors/failure.js';
import type { Scope } from '../tree/scope.js';
import { releaseScope, runCleanUp } from './hooks.js';
import type { Session } from './session.js';

/** The open scopes in the order of their opening, each with the index of its file. */
const open = new WeakMap<Session, Map<Scope, number>>();

export function openFileScope(session: Session, file: number): Scope {
  const scope = session.openScope(undefined);
  obtain(open, session, () => new Map()).set(scope, file);
  return scope;
}

const lastUses = new WeakSet<Scope>();

/** A scope whose cleanup hooks run while all the file's fixtures are still there. */
export function openLastUse(session: Session, file: number): Scope {
  const scope = openFileScope(session, file);
  lastUses.add(scope);
  return scope;
}

export const isOpenFileScope = (session: Session, scope: Scope, file: number): boolean =>
  open.get(session)?.get(scope) === file;

/** Whether the cleanup of a fixture that lasts for a file is running, or has yet to run. */
export const hasUnclosedFileScopes = (session: Session): boolean =>
  [...(open.get(session)?.keys() ?? [])].some(({ hooks }) => hooks.hasCleanup) ||
  [...session.steps].some(({ scope, source }) => source.hook && !scope.test && scope !== session.root);

/** Cleans up the open scopes, latest first, except those of `nextFile`. Undefined when there are none to close. */
export function closeFileScopes(session: Session, nextFile?: number): Promise<void> | undefined {
  const scopes = open.get(session);
  // A shuffle mixes the tests of files that share a process, so no file has ended before all have.
  if (!scopes || (nextFile !== undefined && session.settings.seed !== undefined)) return undefined;
  const ended = [...scopes].filter(([, file]) => file !== nextFile);
  if (ended.length === 0) return undefined;
  const first = ended.filter(([scope]) => lastUses.has(scope));
  for (const [scope] of first.length > 0 ? first : ended) scopes.delete(scope);
  if (first.length === 0) return closeEach(session, ended.reverse());
  return closeEach(session, first).then(() => closeFileScopes(session, nextFile));
}

async function closeEach(session: Session, scopes: readonly [Scope, number][]): Promise<void> {
  for (const [scope, file] of scopes) {
    // A setup may still be running for a test that gave up on it.
    if ([...session.steps].some((step) => step.scope === scope)) scope.stop(cancellation('its file has ended'));
    await runCleanUp(session, scope);
    releaseScope(session, scope, file);
    scope.end();
  }
}
