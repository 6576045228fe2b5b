// The dialect's step in the module pipeline. It turns a module into an async function that the module runner calls:
//
//   module.exports = (require, module, exports, __filename, __dirname) => async function (__linker) { … }
import type { AnyNode, CallExpression, NewExpression, Program } from 'acorn';
import { syntaxError } from '../../loader/compiler/errors.js';
import type { Step } from '../../loader/pipeline/stages.js';
import {
  applyEdits,
  type Edit,
  insertion,
  type Mapped,
  originOf,
  referenceEdit,
  replacement,
} from '../../syntax/edits.js';
import { factsOf, keyText } from '../../syntax/facts.js';
import { parseJavaScript } from '../../syntax/parse.js';
import { compilerOptionsFor } from './compiler-options.js';
import { hoistTopLevel, importAsPath, isHoistedCall, mayHoist } from './hoisting.js';
import { URL_ARGUMENTS } from './import-meta.js';
import { LINKER, linksOf } from './linking.js';
import type { ModuleOptions } from './options.js';

const COMMONJS_VARIABLES = 'require, module, exports, __filename, __dirname';
/** An import of these comes before hoisted code, which needs `vi`. */
const API_MODULES = ['vitest'];

type TransformOptions = Pick<ModuleOptions, 'hoistsNestedMocks' | 'compilerOptions' | 'viteVersion'>;

interface Expressions {
  readonly edits: Edit[];
  /** The calls of `vi.mock` and the like, at any depth. */
  readonly hoistable: CallExpression[];
  readonly eagerGlobs: CallExpression[];
  /** Where a statement of a list begins. A parenthesis there could continue the statement before it. */
  readonly statementStarts: Set<number>;
}

function isEagerGlob({ callee, arguments: [, options] }: CallExpression): boolean {
  if (callee.type !== 'MemberExpression' || callee.object.type !== 'MetaProperty') return false;
  const isEager = (each: AnyNode) =>
    each.type === 'Property' && keyText(each.key) === 'eager' && each.value.type === 'Literal' && !!each.value.value;
  return (
    keyText(callee.property) === 'glob' && options?.type === 'ObjectExpression' && options.properties.some(isEager)
  );
}

/** In `new URL('./logo.png', import.meta.url)`, the arguments pass through a function of the module's `import.meta`. */
function assetUrlEdits({ callee, arguments: [path, base] }: NewExpression): Edit[] {
  const isText = path?.type === 'Literal' || (path?.type === 'TemplateLiteral' && path.expressions.length === 0);
  const isOwnUrl =
    base?.type === 'MemberExpression' && base.object.type === 'MetaProperty' && keyText(base.property) === 'url';
  if (callee.type !== 'Identifier' || callee.name !== 'URL' || !isText || !isOwnUrl) return [];
  return [insertion(path.start, `...${LINKER}.meta.${URL_ARGUMENTS}(`), insertion(base.end, ')')];
}

function expressionsOf(program: Program): Expressions {
  const found: Expressions = { edits: [], hoistable: [], eagerGlobs: [], statementStarts: new Set() };
  const imports = new Set<AnyNode>();
  const noteStarts = (list: AnyNode[]): void => {
    for (const { type, start } of list) if (type === 'ExpressionStatement') found.statementStarts.add(start);
  };
  (require('acorn-walk') as typeof import('acorn-walk')).simple(program, {
    Program: ({ body }) => noteStarts(body),
    BlockStatement: ({ body }) => noteStarts(body),
    StaticBlock: ({ body }) => noteStarts(body),
    SwitchCase: ({ consequent }) => noteStarts(consequent),
    ImportExpression: (node) => void imports.add(node),
    NewExpression: (node) => void found.edits.push(...assetUrlEdits(node)),
    // The walk comes to a call after its arguments.
    CallExpression(call) {
      const path = importAsPath(call);
      if (path && imports.delete(path.node)) found.edits.push(...path.edits);
      if (isHoistedCall(call)) found.hoistable.push(call);
      else if (isEagerGlob(call)) found.eagerGlobs.push(call);
    },
  });
  for (const { start } of imports)
    found.edits.push(replacement({ start, end: start + 'import'.length }, `${LINKER}.importLater`));
  return found;
}

const isInside = (inner: Omit<Edit, 'text'>, outer: AnyNode): boolean =>
  outer.start <= inner.start && inner.start < outer.end && inner.end <= outer.end;

/** Takes an expression out of the code, with the edits inside it, and leaves a variable. Returns its declaration. */
function takeOut(node: AnyNode, variable: string, code: string, edits: Edit[]): string {
  const inner = edits.filter((edit) => isInside(edit, node));
  edits.splice(0, edits.length, ...edits.filter((edit) => !inner.includes(edit)), replacement(node, variable));
  const moved = inner.map(({ start, end, text }) => ({ start: start - node.start, end: end - node.start, text }));
  const text = applyEdits({ code: code.slice(node.start, node.end), map: { mappings: '', names: [] } }, moved).code;
  return `const ${variable} = await ${text};`;
}

function transform(input: Mapped, file: string, hoistsNestedMocks: boolean): Mapped {
  const { code } = input;
  const program = parseJavaScript(code, 'module');
  const facts = factsOf(program);
  const links = linksOf(program.body, code);
  const expressions = expressionsOf(program);
  const hoisting = mayHoist(code) ? hoistTopLevel(program) : undefined;
  const edits = [...(hoisting?.edits ?? []), ...links.edits, ...expressions.edits];
  for (const meta of facts.importMetas) edits.push(replacement(meta, `${LINKER}.meta`));
  for (const reference of facts.references) {
    const binding = links.bindings.get(reference.node.name);
    if (binding === undefined) continue;
    const edit = referenceEdit(reference, binding);
    const needsSemicolon = edit.text.startsWith('(') && expressions.statementStarts.has(edit.start);
    edits.push(needsSemicolon ? { ...edit, text: `;${edit.text}` } : edit);
  }

  const outermost = expressions.hoistable.filter(
    (call) => !expressions.hoistable.some((other) => other !== call && isInside(call, other)),
  );
  const nested = outermost.filter((call) => !hoisting?.nodes.has(call));
  if (nested[0] && !hoistsNestedMocks && !code.includes('import.meta.vitest')) {
    const text =
      'vi.mock, vi.unmock and vi.hoisted run before the imports, so they must stand at the top level of the file';
    throw syntaxError(text, file, originOf(input, nested[0].start));
  }
  const hoisted = [
    ...(hoisting?.names ?? []).map((name) => `await ${name}();`),
    ...nested.map((call, index) => takeOut(call, `__nested${index}`, code, edits)),
  ];
  const globs = expressions.eagerGlobs.map((call, index) => takeOut(call, `__glob${index}`, code, edits));

  // The imports above all other code stay in their places, where a failed one can be shown. Later ones join them.
  const importNodes = new Set(links.imports.map(({ node }) => node));
  const bodyStart =
    program.body.find((node) => !importNodes.has(node) && !hoisting?.nodes.has(node))?.start ?? code.length;
  const [first, late]: [string[], string[]] = [[], []];
  for (const { node, specifier, code: request } of links.imports) {
    const movedTo = hoisted.length > 0 && API_MODULES.includes(specifier) ? first : node.start > bodyStart && late;
    if (movedTo) movedTo.push(request);
    edits.push(replacement(node, movedTo ? ';' : request));
  }

  const head = `module.exports = (${COMMONJS_VARIABLES}) => async function (${LINKER}) {"use strict";`;
  return applyEdits(input, [
    insertion(0, `${[head, links.exportsCode, ...first, ...hoisted].join('')}\n`),
    ...edits,
    insertion(bodyStart, [...late, ...globs].map((statement) => `\n${statement}`).join('')),
    insertion(code.length, '\n};'),
  ]);
}

export const createStep = ({ hoistsNestedMocks, compilerOptions, viteVersion }: TransformOptions): Step => ({
  key: `vitest ${JSON.stringify([hoistsNestedMocks, compilerOptions, viteVersion])}`,
  appliesTo: () => true,
  compilerOptions: (file, tsconfig) => compilerOptionsFor(file, tsconfig, { compilerOptions, viteVersion }),
  format: 'commonjs',
  run: (input, file) => transform(input, file, hoistsNestedMocks),
});
