// What happens at a call of `test`, `suite` or `t.test`.
import type { Place } from '../../tap/diagnostics.js';
import { streamPath } from '../../tap/errors/stack.js';
import { codeFailure, type Failure } from '../errors/failure.js';
import type { Call } from '../tree/call.js';
import type { Scope, Test } from '../tree/scope.js';
import { createTest, declaredIn, fullNameOf } from '../tree/test.js';
import { admit } from './admit.js';
import { buildSuite } from './run-suite.js';
import type { Session } from './session.js';

export interface Declaration {
  readonly call: Call;
  readonly place: Place | undefined;
  readonly suite: boolean;
  readonly prepare?: Test['prepare'];
  readonly rules?: Test['rules'];
  /** The stack of the user's call, if that has returned by now. */
  readonly frames?: readonly Place[] | undefined;
}

/** Node's runner takes this much longer to start, and what a module began without awaiting it may be done by then. */
const START_MICROTASKS = 6;

let lastFile = { absolute: '', rootFolder: '', relative: '' };

function locationOf(place: Place | undefined, rootFolder: string): string {
  if (!place) return '';
  if (lastFile.absolute !== place.file || lastFile.rootFolder !== rootFolder) {
    lastFile = { absolute: place.file, rootFolder, relative: streamPath(place.file, rootFolder) };
  }
  return `${lastFile.relative}:${place.line}:${place.column}`;
}

/** A suite takes tests from its body and from its own hooks, and a test until it has ended. */
function refusalBy(session: Session, { test, kind, children, ended }: Scope): Failure | undefined {
  const accepts =
    kind === 'suite' ? children.open && (children.building || session.currentStep?.ended === false) : !ended;
  if (accepts || !test) return undefined;
  const thrown = `test could not be started because its parent, "${fullNameOf(test)}", had finished`;
  return { type: 'parentAlreadyFinished', thrown };
}

/** Fails the file, as the failure of a test could be hidden by a filter or a `todo`. */
export function refuseOnly(session: Session, scope: Scope, what: string): void {
  if (!session.settings.forbidOnly) return;
  session.blame(session.root, codeFailure(new Error(`${what}, which --forbid-only forbids`)), session.fileOf(scope));
}

/** Resolves when the test has ended, however it did. */
export function declare(session: Session, scope: Scope, declaration: Declaration): Promise<void> {
  const { call, place, suite, prepare, rules, frames } = declaration;
  // An attempt that timed out may still be running. The next attempt has subtests of its own.
  if (scope.retried) return Promise.resolve();
  const tooLate = refusalBy(session, scope);
  const parent = tooLate || !scope.test ? session.root : scope;
  const { children } = parent;
  const location = locationOf(place, session.rootFolder);
  const file = session.fileOf(scope);
  const test = createTest(call, { id: session.nextId(), suite, parent, file, location, prepare, rules, tooLate });
  session.declaredAt.set(location, (session.declaredAt.get(location) ?? 0) + 1);
  const topLevel = parent.kind === 'root';
  if (topLevel) session.owner.declaring();
  if (test.only) refuseOnly(session, scope, `"${fullNameOf(test)}" is marked as only`);
  session.lineFilter?.locate(test, frames);
  if (suite) buildSuite(session, test);
  children.add(test);
  if (parent.kind === 'suite') return Promise.resolve();

  const done = new Promise<void>((resolve) => {
    test.done = resolve;
  });
  // The test waits for the `before` hook or the file's fixture that declares it, so that must not wait for the test.
  const step = session.currentStep;
  const waitsForStep = step?.source.hook === 'before' ? step.scope === parent : topLevel && step?.source.fixture;
  if (waitsForStep && !step?.ended) test.done?.();
  if (!children.building) {
    const needsSiblings = session.settings.seed !== undefined || session.files[file]?.honoursOnly;
    const awaitsSiblings = topLevel && (session.barrier.pending || needsSiblings);
    if (awaitsSiblings || (suite && session.filter.active)) children.startBuilding(admitWhenBuilt(session, parent));
    else admit(session, parent).start();
  }
  return session.barrier.openOnAwait(done);
}

/** Resolves when a suite, and the suites in it, have declared all their tests. */
export async function wholeSuite(suite: Test): Promise<void> {
  await suite.suiteScope?.children.building;
  for (const child of declaredIn(suite)) if (child.suite) await wholeSuite(child);
}

async function admitWhenBuilt(session: Session, scope: Scope): Promise<void> {
  const { barrier } = session;
  const first = barrier.pending !== undefined;
  await barrier.pending;
  for (let tick = 0; first && tick < START_MICROTASKS; tick++) await undefined;
  // The list grows while it is walked.
  for (const test of scope.children.declared) if (test.suite) await wholeSuite(test);
  barrier.markPassed();
  scope.children.finishBuilding();
  if (!scope.ended) admit(session, scope).start();
}
