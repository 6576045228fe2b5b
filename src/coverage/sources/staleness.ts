// Whether a source was edited after its build, when the source map does not hold its text, as tsc's does not by default.
//
// File times alone would be wrong both ways: a checkout or `touch` makes an unchanged source newer than its build, and a
// build that is copied from another commit is newer than its source. So the map is also held against the two texts.
import type { AnyNode } from 'acorn';
import { statOf } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { parseJavaScript } from '../../syntax/parse.js';
import { innermost, matchEnd } from '../ranges.js';
import { eachCodeChild } from '../syntax/typescript.js';
import type { Source } from './source.js';
import type { MappedOffset } from './source-map.js';

export const STALE = 'it changed after the code that ran was built from it';
const NEWER = 'it is newer than the code that ran, and may have changed since that was built';

interface Build {
  path: string;
  code: string;
  /** Those of the one source. */
  pairs: readonly MappedOffset[];
}

const INSIDE_WORD = /(?<=[\w$])[\w$]/y;

/** A map points at the starts and ends of tokens. In an edited text, some of those places are inside a word. */
const splitsWords = ({ text }: Source, { code, pairs }: Build) =>
  pairs.some(
    ({ original, generated }) =>
      matchEnd(INSIDE_WORD, text, original) !== undefined && matchEnd(INSIDE_WORD, code, generated) === undefined,
  );

/** What a compiler copies from a node: a name, a value or an operator. */
function tokenOf(node: AnyNode): string | undefined {
  if (node.type === 'Identifier') return node.name === 'this' ? undefined : node.name;
  if (node.type === 'Literal') return String(node.value);
  if (node.type === 'TemplateLiteral') return node.quasis.map(({ value }) => value.raw).join('`');
  return 'operator' in node ? node.operator : undefined;
}

function nodesOf(node: AnyNode, found: AnyNode[] = []): AnyNode[] {
  found.push(node);
  eachCodeChild(node, (child) => nodesOf(child, found));
  return found;
}

/** Imports and lists of exports, which compilers rewrite freely. */
const isLinkage = (node: AnyNode) =>
  /^(?:Import|Export)\w*Declaration$/.test(node.type) && !('declaration' in node && node.declaration);

/** Each name, value and operator of the build that the map gives a place in the source for. */
function mappedTokens({ code, pairs }: Build): { original: number; token: string }[] {
  const tokens = new Map<number, string[]>();
  for (const node of nodesOf(parseJavaScript(code))) {
    // In CommonJS, a `name` that is exported becomes `exports.name`, and one that is imported `module_1.name`.
    const token = tokenOf(node.type === 'MemberExpression' ? node.property : node);
    if (token !== undefined) tokens.set(node.start, [...(tokens.get(node.start) ?? []), token]);
  }
  return pairs.flatMap(({ generated, original }) =>
    (tokens.get(generated) ?? []).map((token) => ({ original, token })),
  );
}

/** A map may point at the end of the token before, and the parentheses around a cast are not kept. */
const BEFORE_TOKEN = /[\s(]*/y;

/** Whether the build has every token of the source, and has none for a place where the source now has no code. */
function hasSameTokens(source: Source, build: Build): boolean {
  const program = source.program();
  const nodes = nodesOf(program);
  const linkageAt = innermost(program.body.filter(isLinkage));
  const place = (offset: number) => matchEnd(BEFORE_TOKEN, source.text, offset) ?? offset;
  const places = new Set(nodes.map(({ start }) => place(start)));
  const mapped = mappedTokens(build).map(({ original, token }) => ({ original: place(original), token }));
  const built = new Set(mapped.map(({ original, token }) => `${original} ${token}`));
  const isBuilt = (node: AnyNode) => {
    const token = tokenOf(node);
    return token === undefined || [token, 'default'].some((each) => built.has(`${place(node.start)} ${each}`));
  };
  return (
    nodes.every((node) => linkageAt(node.start) || isBuilt(node)) &&
    mapped.every(({ original }) => places.has(original) || linkageAt(original))
  );
}

const timeOf = (path: string) => statOf(path)?.mtimeMs ?? Number.NaN;

/** Why the counts of `build` cannot be trusted for `source`. Undefined when they can. */
export function staleness(source: Source, build: Build): string | undefined {
  if (splitsWords(source, build)) return STALE;
  const isNewer = timeOf(source.path) > timeOf(build.path);
  return isNewer && !attempt(() => hasSameTokens(source, build)) ? NEWER : undefined;
}
