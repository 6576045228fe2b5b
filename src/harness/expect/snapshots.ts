// The snapshot matchers of `expect`. The library turns values into text. The harness's store compares and records it,
// under the same rules as for `t.assert`.
import { dirname, resolve } from 'node:path';
import { checkObject, checkString } from '../../common/argument-errors.js';
import { isObject } from '../../common/objects.js';
import { assertingScope } from '../execution/expectations.js';
import type { Session } from '../execution/session.js';
import { snapshotsOf } from '../execution/snapshots.js';
import { libraryOf } from '../library/load.js';
import type { AttemptSnapshots } from '../snapshot/attempt.js';
import { callingSite } from '../snapshot/inline/call.js';
import { trackingResult } from './awaited.js';
import type { ChaiAssertion, Method } from './chai.js';
import { asSpy, isHarnessMock, UNNAMED } from './mocks.js';

/** One call of a snapshot matcher. */
export interface SnapshotCall {
  readonly session: Session;
  readonly assertion: ChaiAssertion;
  readonly name: string;
  readonly received: unknown;
  readonly args: readonly unknown[];
}

function open({ session, assertion: { __flags: flags }, name }: SnapshotCall): AttemptSnapshots {
  if (flags.negate) throw new TypeError(`${name} cannot be used with "not"`);
  const scope = flags.owner?.scope ?? assertingScope(session);
  if (scope.kind !== 'test') throw new Error(`${name} must be called in a test, which gives the snapshot its name`);
  return snapshotsOf(session, scope);
}

function hintOf(hint: unknown): string | undefined {
  if (hint !== undefined) checkString(hint, 'hint');
  return hint;
}

/** The library offers its serializer only inside a match. A match against nothing gives the text that it would store. */
function print({ session, name, received }: SnapshotCall, options: { properties?: unknown; isRaw?: boolean }): string {
  const { SnapshotClient, SnapshotState, expect } = libraryOf(session);
  const { properties, isRaw } = options;
  if (properties !== undefined) checkObject(properties, 'properties');
  const testers = [...expect.getCustomEqualityTesters(), expect.iterableEquality, expect.subsetEquality];
  const client = new SnapshotClient({ isEqual: (a, b) => expect.equals(a, b, testers) });
  const settings = { updateSnapshot: 'none', snapshotFormat: session.snapshots.printOptions };
  client.snapshotStateMap.set(name, Reflect.construct(SnapshotState, [name, name, null, settings]));
  const rawSnapshot = isRaw ? { file: '' } : undefined;
  const result = client.match({ filepath: name, name, assertionName: name, received, properties, rawSnapshot });
  const text = (result as { meta?: { update: { snapshot: string } } }).meta?.update.snapshot;
  if (text !== undefined) return text;
  const { subset } = expect.getObjectSubset(received, properties, []);
  const compared = { showDiff: true, actual: subset, expected: properties };
  throw new expect.chai.AssertionError('the value does not have the properties that the snapshot asks for', compared);
}

export function matchEntry(call: SnapshotCall): void {
  const snapshots = open(call);
  const [properties, hint] = typeof call.args[0] === 'string' ? [undefined, ...call.args] : call.args;
  let text: string | undefined;
  try {
    text = print(call, { properties });
  } finally {
    // After a soft failure, the test's later snapshots must still have their own numbers.
    snapshots.entry('expect', text, hintOf(hint));
  }
}

export function matchInline(call: SnapshotCall, site: NodeJS.CallSite | undefined): void {
  const { session, name, args } = call;
  const snapshots = open(call);
  const index = isObject(args[0]) || (args[0] === undefined && typeof args[1] === 'string') ? 1 : 0;
  const [given, hint] = args.slice(index);
  if (given !== undefined) checkString(given, 'snapshot');
  // In this format, a snapshot of any kind uses up a number.
  if (snapshots.taker.filePath) snapshots.entry('expect', undefined, hintOf(hint));
  const text = print(call, { properties: index === 1 ? args[0] : undefined }).trim();
  const layout = { argumentCount: args.length, index, replaces: args.length > index, escapesControls: false };
  const expected = given === undefined ? undefined : libraryOf(session).stripSnapshotIndentation(given).trim();
  snapshots.inline({ site, name, text, given, ...layout }, expected);
}

export function matchFile(call: SnapshotCall): void {
  const snapshots = open(call);
  const [given, hint] = call.args;
  checkString(given, 'path');
  const { filePath } = snapshots.taker;
  const path = resolve(dirname(filePath ?? '.'), given);
  if (path === call.session.snapshots.fileOf(filePath, 'expect').path)
    throw new Error(`${call.name} cannot use the file that holds the test file's other snapshots`);
  snapshots.entry('expect', undefined, hintOf(hint));
  snapshots.wholeFile(path, print(call, { isRaw: true }));
}

function thrownBy({ __flags: { object, promise } }: ChaiAssertion, name: string): unknown {
  if (promise === 'rejects') return object;
  if (typeof object !== 'function') throw new TypeError(`${name} needs a function, and got ${typeof object}`);
  try {
    object();
  } catch (thrown) {
    return thrown;
  }
  throw new Error('expected the function to throw an error');
}

export function addSnapshotMatchers(session: Session): void {
  const { expect, addSerializer } = libraryOf(session);
  const { prototype } = expect.chai.Assertion;
  addSerializer({
    test: isHarnessMock,
    serialize: (mock, config, indent, depth, refs, printer) =>
      printer(asSpy(mock), config, indent, depth, refs).replace(`[MockFunction ${UNNAMED}]`, '[MockFunction]'),
  });

  const matcher = (name: string, match: (call: SnapshotCall) => unknown): Method =>
    function (...args) {
      const received = name.startsWith('toThrow') ? thrownBy(this, name) : this.__flags.object;
      try {
        return match({ session, assertion: this, name, received, args }) ?? this;
      } catch (error) {
        const { message } = this.__flags;
        if (message && error instanceof Error) error.message = `${message}: ${error.message}`;
        throw error;
      }
    };
  for (const name of ['toMatchSnapshot', 'matchSnapshot', 'toThrowErrorMatchingSnapshot'])
    Reflect.set(prototype, name, matcher(name, matchEntry));
  const file = 'toMatchFileSnapshot';
  Reflect.set(prototype, file, trackingResult(file)(matcher(file, async (call) => matchFile(call))));
  for (const name of ['toMatchInlineSnapshot', 'toThrowErrorMatchingInlineSnapshot']) {
    Object.defineProperty(prototype, name, {
      configurable: true,
      // After `resolves` or `rejects` the matcher runs later, when the test's code is no longer on the stack.
      get() {
        const site = session.snapshots.inline && callingSite();
        return matcher(name, (call) => matchInline(call, site));
      },
      set(value) {
        Object.defineProperty(this, name, { value, configurable: true, writable: true });
      },
    });
  }
}
