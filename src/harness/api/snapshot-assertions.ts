// `t.assert.snapshot`, `fileSnapshot` and `inlineSnapshot`.
import { resolve } from 'node:path';
import { checkString } from '../../common/argument-errors.js';
import { isObject } from '../../common/objects.js';
import { warn } from '../errors/warn.js';
import type { Session } from '../execution/session.js';
import { snapshotsOf } from '../execution/snapshots.js';
import { callingSite } from '../snapshot/inline/call.js';
import { expectedText } from '../snapshot/inline/literal.js';
import { fileText, inlineText, serialize } from '../snapshot/serialize.js';
import type { SnapshotAssertions } from '../snapshot/types.js';
import type { Scope } from '../tree/scope.js';

export function snapshotAssertions(session: Session, scope: Scope): SnapshotAssertions {
  const store = session.snapshots;
  const warnTest = (text: string): void => warn(scope.context, text);
  const asJson = (value: unknown): string => fileText(value, warnTest);
  const asInline = (value: unknown): string => inlineText(value, warnTest);
  const textForFile = (value: unknown, options: unknown) => serialize(value, store.serializers ?? [asJson], options);
  return {
    snapshot(value, options) {
      snapshotsOf(session, scope).entry('node', textForFile(value, options));
    },
    fileSnapshot(value, path, options) {
      checkString(path, 'path');
      snapshotsOf(session, scope).wholeFile(resolve(path), textForFile(value, options));
    },
    inlineSnapshot(...args: unknown[]) {
      const [value, ...rest] = args;
      const replaces = rest.length > 0 && !isObject(rest[0]);
      const [given, options] = replaces ? rest : [undefined, ...rest];
      if (given !== undefined) checkString(given, 'expected');
      const text = serialize(value, store.serializers ?? [asInline], options);
      const site = store.inline && callingSite();
      const layout = { argumentCount: args.length, index: 1, replaces, escapesControls: true };
      const call = { site, name: 'inlineSnapshot', text, given, ...layout };
      snapshotsOf(session, scope).inline(call, given === undefined ? undefined : expectedText(given, text));
    },
  };
}
