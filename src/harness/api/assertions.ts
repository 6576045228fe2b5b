// `t.assert`.
import assert = require('node:assert');

import { callerOf } from '../errors/callers.js';
import { callAt, falsyMessage } from '../errors/falsy.js';
import type { Session } from '../execution/session.js';
import { callAssertions } from '../mock/assertions.js';
import type { Scope } from '../tree/scope.js';
import type { TestAssertions } from '../types/assertions.js';
import { partialDeepStrictEqual } from './partial-equal.js';

type Assertion = (...args: unknown[]) => unknown;

const FROM_NODE = [
  'deepEqual',
  'deepStrictEqual',
  'doesNotMatch',
  'doesNotReject',
  'doesNotThrow',
  'equal',
  'fail',
  'ifError',
  'match',
  'notDeepEqual',
  'notDeepStrictEqual',
  'notEqual',
  'notStrictEqual',
  'partialDeepStrictEqual',
  'rejects',
  'strictEqual',
  'throws',
] as const;

const BUILT_IN: [name: string, assertion: (...args: never[]) => unknown][] = [
  // Node 20 lacks only `partialDeepStrictEqual`.
  ...FROM_NODE.map((name): [string, Assertion] => [name, (assert[name] ?? partialDeepStrictEqual) as Assertion]),
  ...Object.entries(callAssertions),
];

/** `assert.ok` quotes the line that called it, which would be ours. */
function falsy(value: unknown, caller: Assertion): Error {
  const call = callAt(callerOf(caller));
  const error = new assert.AssertionError({
    message: call && falsyMessage(call),
    actual: value,
    expected: true,
    operator: '==',
    stackStartFn: caller,
  });
  return Object.assign(error, { generatedMessage: true });
}

export function createAssertions(session: Session, scope: Scope): TestAssertions {
  const { context } = scope;
  const assertions: Record<string, Assertion> = Object.create(null);
  const add = (name: string, assertion: (...args: never[]) => unknown): void => {
    assertions[name] = (...args) => {
      scope.plan?.count();
      return Reflect.apply(assertion, context, args);
    };
  };
  for (const [name, assertion] of BUILT_IN) add(name, assertion);
  for (const name of ['snapshot', 'fileSnapshot', 'inlineSnapshot'] as const) {
    add(name, (...args) => {
      const { snapshotAssertions } = require('./snapshot-assertions.js') as typeof import('./snapshot-assertions.js');
      Reflect.apply(snapshotAssertions(session, scope)[name], undefined, args);
    });
  }
  const ok: Assertion = (...args) => {
    scope.plan?.count();
    if (args[0]) return;
    if (args.length > 0 && args[1] == null) throw falsy(args[0], ok);
    Reflect.apply(assert.ok, undefined, args);
  };
  assertions.ok = ok;
  for (const [name, assertion] of session.assertions) add(name, assertion);
  return assertions as unknown as TestAssertions;
}
