// Turns the values of `t.assert`'s snapshots into text.
import { types } from 'node:util';
import { checkArray, checkFunction, checkObject, invalidState } from '../../common/argument-errors.js';
import { isDomNode, isObject } from '../../common/objects.js';
import { type Library, libraryOf } from '../library/load.js';
import type { SnapshotOptions, SnapshotSerializer } from './types.js';

type Plugin = Parameters<Library['addSerializer']>[0];

/** What keeps its content where JSON does not look, by its `Symbol.toStringTag`. */
const LISTS_OF_PAIRS = new Set(['URLSearchParams', 'Headers', 'FormData']);
/** What no snapshot can show, as its content can be read only later or by using it up. */
const UNREADABLE = /^(?:Promise|Blob|File|Request|Response|ReadableStream|Weak\w+|(?:Async)?Generator|.+ Iterator)$/;
const { isMap, isSet, isNativeError, isRegExp, isAnyArrayBuffer, isDataView } = types;

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);
const withArticle = (tag: string): string => `${tag.startsWith('A') ? 'an' : 'a'} ${tag}`;

/** What kind of value it is, if JSON would lose its content. */
function lostKind(value: unknown): string | undefined {
  if (typeof value === 'bigint') return 'a BigInt';
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (!isObject(value)) return undefined;
  if (isNativeError(value) || value instanceof Error) return 'an Error';
  if (isDomNode(value) || /^(?:NodeList|HTML\w*Collection)$/.test(tagOf(value))) return 'a DOM node';
  const isOpaque = [isMap, isSet, isRegExp, isAnyArrayBuffer, isDataView].some((is) => is(value));
  return isOpaque || LISTS_OF_PAIRS.has(tagOf(value)) ? withArticle(tagOf(value)) : undefined;
}

const pairsPlugin: Plugin = {
  test: (value) => LISTS_OF_PAIRS.has(tagOf(value)),
  serialize: (value: Iterable<unknown>, config, indentation, depth, refs, print) =>
    `${tagOf(value)} ${print([...value], config, indentation, depth, refs)}`,
};

/** The serializers that tests add to `expect` do not apply, so it has an instance of the library to itself. */
function printInFull(value: unknown): string {
  const { prettyFormat, getSerializers } = libraryOf(printInFull);
  const plugins = [pairsPlugin, ...getSerializers(), prettyFormat.plugins.Error];
  return prettyFormat.format(value, { plugins, printBasicPrototype: false, maxOutputLength: Infinity });
}

type Warn = (text: string) => void;

/** Node's default. `onLoss` hears of each value whose content it leaves out, and gives what to put in its place. */
function toJson(input: unknown, warn: Warn, onLoss: (kind: string, value: unknown) => unknown): string {
  const noting = (_key: string, value: unknown): unknown => {
    if (isObject(value) && UNREADABLE.test(tagOf(value)))
      warn(`the snapshot cannot show what is in ${withArticle(tagOf(value))}. Await or read its content first`);
    const kind = lostKind(value);
    return kind ? onLoss(kind, value) : value;
  };
  return String(JSON.stringify(input, noting, 2));
}

/** JSON where that holds the value. Otherwise, as also for a cycle, all of it in the form that `expect` has. */
export function inlineText(input: unknown, warn: Warn): string {
  let isLossy = false;
  try {
    const json = toJson(input, warn, () => {
      isLossy = true;
    });
    if (!isLossy) return json;
  } catch (error) {
    if (!(error instanceof TypeError && /circular/i.test(error.message))) throw error;
  }
  return printInFull(input);
}

/** The text of a file snapshot is Node's, whatever it loses. */
export const fileText = (input: unknown, warn: Warn): string =>
  toJson(input, warn, (kind, value) => {
    warn(`the snapshot is JSON, which leaves out the content of ${kind}. Use expect(value).toMatchSnapshot()`);
    return value;
  });

export function checkSerializers(serializers: unknown, name: string): void {
  checkArray(serializers, name);
  for (const [index, serializer] of serializers.entries()) checkFunction(serializer, `${name}[${index}]`);
}

/** `defaults` apply unless the options have serializers. */
export function serialize(input: unknown, defaults: readonly SnapshotSerializer[], options: unknown = {}): string {
  checkObject(options, 'options');
  const { serializers = defaults } = options as SnapshotOptions;
  checkSerializers(serializers, 'options.serializers');
  try {
    return String(serializers.reduce((value, serializer) => serializer(value), input));
  } catch (cause) {
    throw Object.assign(invalidState('The provided serializers did not generate a string.', { cause }), { input });
  }
}
