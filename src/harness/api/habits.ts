// What people write out of habit from Jest, Mocha and Vitest, and `node:test` passes over without a word. A file that
// imports `tsr-tap` gets what it meant, or an error. One that imports `node:test` keeps Node's verdict, with a warning.
import { types } from 'node:util';
import { attempt } from '../../common/errors.js';
import { memoized, obtain } from '../../common/memoized.js';
import { isObject } from '../../common/objects.js';
import { toPath } from '../../common/paths.js';
import type { Place } from '../../tap/diagnostics.js';
import { streamPath } from '../../tap/errors/stack.js';
import { warn } from '../errors/warn.js';
import type { Session } from '../execution/session.js';
import { readFileSync } from '../originals.js';
import type { Body, Call } from '../tree/call.js';
import { ownOptions } from '../tree/options.js';
import type { HookOptions, TestOptions } from '../types/options.js';
import { firstParameterOf } from './function-text.js';

/** A call of `test` or of a hook. */
export interface CallSite {
  readonly session: Session;
  readonly place: () => Place | undefined;
  /** It uses `each` or `extend`, so it cannot be meant for Node's runner. */
  readonly isTsrOnly?: boolean;
}

type ForeignOptions = TestOptions & { retry?: unknown; fails?: unknown; repeats?: unknown };

const CALLBACK_NAMES = new Set<unknown>(['done', 'cb', 'callback']);

function importsTsrAlone(file: string): boolean {
  const source = attempt(() => readFileSync(toPath(file), 'utf8')) ?? '';
  const imports = (name: string) => new RegExp(`\\b(?:from|import|require)[\\s(]*['"]${name}['"]`).test(source);
  return imports('tsr-tap') && !imports('node:test');
}

/** For each session, as a file may be edited between the jobs of a warm process. */
const tsrFiles = new WeakMap<Session, (file: string) => boolean>();

export function warnAt({ session, place }: CallSite, text: string): void {
  const at = place();
  warn(session.root.context, at ? `${streamPath(at.file, session.rootFolder)}:${at.line}: ${text}` : text);
}

/** Whether to act on a habit. If not, it warns with `advice`, which says what Node does and what to write. */
export function acts(site: CallSite, advice: string): boolean {
  const isTsrFile = obtain(tsrFiles, site.session, () => memoized(importsTsrAlone));
  if (site.isTsrOnly || isTsrFile(site.place()?.file ?? '')) return true;
  warnAt(site, advice);
  return false;
}

/** `takesCallback` is false for a suite, and for a test with rows or fixtures. */
export function adaptBody(site: CallSite, body: Body, takesCallback: boolean): Body {
  if (types.isGeneratorFunction(body)) {
    const reason = 'the code of a generator function never runs here. Write an async function';
    if (acts(site, reason)) throw new TypeError(reason);
  }
  const name = body.length === 1 && firstParameterOf(body);
  if (!CALLBACK_NAMES.has(name)) return body;
  const advice = `the first parameter is the context, so nothing waits for "${name}". Write (t, ${name}) => {}`;
  if (!acts(site, advice)) return body;
  if (!takesCallback) throw new TypeError(`"${name}" is no callback in a suite, a table or a test with fixtures`);
  return (context: unknown, done: unknown) => Reflect.apply(body, context, [done]);
}

/** The argument after the function. */
function trailingOptions(site: CallSite, last: unknown): object | undefined {
  if (typeof last === 'number') {
    const advice = `node:test ignores a timeout as the last argument. Give the option { timeout: ${last} }`;
    return acts(site, advice) ? { timeout: last } : undefined;
  }
  const advice = 'node:test ignores options after the function. Put them before it';
  return isObject(last) && Object.keys(last).length > 0 && acts(site, advice) ? last : undefined;
}

function adaptOptions(site: CallSite, given: ForeignOptions): TestOptions {
  const { retry, fails, repeats } = given;
  if (retry === undefined && !fails && !repeats) return given;
  const options = ownOptions<TestOptions>(given);
  if (retry !== undefined && acts(site, 'node:test ignores the option "retry". Write "flaky"')) {
    if (!Number.isSafeInteger(retry) || Number(retry) < 0) throw new TypeError('"retry" must be a number of retries');
    options.flaky ??= Number(retry) || false;
  }
  if (fails && acts(site, 'node:test ignores the option "fails". Write "expectFailure"'))
    options.expectFailure ??= true;
  const reason = 'there is no option "repeats". Run with --repeat';
  if (repeats && acts(site, reason)) throw new TypeError(reason);
  return options;
}

/** `args` are those that `call` was read from. */
export function adaptCall(site: CallSite, call: Call, args: readonly unknown[], takesCallback: boolean): Call {
  const last = typeof args[1] === 'function' ? args[2] : typeof args[2] === 'function' ? args[3] : undefined;
  const trailing = last !== undefined && trailingOptions(site, last);
  const options = adaptOptions(site, trailing ? ownOptions({ ...trailing, ...call.options }) : call.options);
  const body = adaptBody(site, call.body, takesCallback);
  return options === call.options && body === call.body ? call : { ...call, options, body };
}

export const adaptHookOptions = (site: CallSite, options: unknown): HookOptions | undefined =>
  (typeof options === 'number' ? trailingOptions(site, options) : options) as HookOptions | undefined;
