// Says what to change in a source for each call of an inline snapshot. It is loaded, with the parser, only for that.
import type { SourceEdit } from '../../../channel/snapshot-findings.js';
import { messageOf } from '../../../common/errors.js';
import type { Place } from '../../../tap/diagnostics.js';
import type { Syntax } from '../../syntax.js';
import type { InlineCall } from './call.js';
import { refusal } from './check.js';
import { literalFor } from './literal.js';
import { NOT_THE_CALL, RunningCode } from './running-code.js';
import { nameOf, SourceCalls, stringOf } from './source-calls.js';

/** With its place in the original source. */
export type PlacedCall = InlineCall & { readonly place: Place };

function checkArguments({ argumentCount, index, replaces, given }: InlineCall, args: readonly Syntax[]): void {
  if (args.some(({ type }) => type === 'SpreadElement')) throw new Error('its arguments are spread');
  if (args.length !== argumentCount) throw new Error(NOT_THE_CALL);
  if (!replaces) return;
  const written = stringOf(args[index]);
  if (written === undefined && args[index]?.name !== 'undefined')
    throw new Error('its snapshot is no plain string literal');
  if (written !== given) throw new Error(NOT_THE_CALL);
}

function editOf({ text, index, replaces, escapesControls }: InlineCall, found: Syntax, source: string): SourceEdit {
  const line = source.slice((nameOf(found)?.start ?? 0) - (nameOf(found)?.loc.start.column ?? 0));
  const indent = /^[ \t]*/.exec(line)?.[0] ?? '';
  const lineEnd = /\r?\n/.exec(line)?.[0] ?? /\r?\n/.exec(source)?.[0] ?? '\n';
  const literal = literalFor(text, indent, lineEnd, escapesControls);
  const { [index - 1]: before, [index]: old } = found.arguments ?? [];
  if (replaces && old) return { start: old.start, end: old.end, text: literal };
  if (before) return { start: before.end, end: before.end, text: `, ${literal}` };
  return { start: found.end - 1, end: found.end - 1, text: literal };
}

/** Throws the reason for a refusal. */
export function editsFor(calls: readonly PlacedCall[], text: string, path: string): SourceEdit[] {
  const running = new RunningCode();
  let source: SourceCalls | undefined;
  return calls.map((call) => {
    try {
      source ??= new SourceCalls(text, path);
      const found = source.at(call.name, call.place);
      if (!found || call.argumentCount < call.index)
        throw new Error(`no call of ${call.name} with a value stands there; call it by that name. Or ${NOT_THE_CALL}`);
      checkArguments(call, found.arguments ?? []);
      if (!running.isSameCall(call, found, source, path)) throw new Error(NOT_THE_CALL);
      return editOf(call, found, text);
    } catch (error) {
      throw refusal(`${path}:${call.place.line}`, messageOf(error));
    }
  });
}
