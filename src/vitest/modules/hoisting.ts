// Makes `vi.mock`, `vi.unmock` and `vi.hoisted` run before a module's imports.
//
// A statement at the top level stays where it is, inside a function declaration, which JavaScript hoists. So its place in
// the source map stays true:
//
//   const { send } = vi.hoisted(make);   becomes   var send; async function __hoisted0() { ({ send } = vi.hoisted(make)); }
import type { AnyNode, CallExpression, Program } from 'acorn';
import { type Edit, insertion, replacement } from '../../syntax/edits.js';
import { declaredBy, keyText } from '../../syntax/facts.js';

const HOISTED = ['mock', 'unmock', 'hoisted'];
/** These take `import('./x')` for a path, which only serves the types. */
const TAKE_A_PATH = ['mock', 'unmock', 'doMock', 'doUnmock'];

/** A cheap test of the text, which spares most modules the search. */
export const mayHoist = (code: string): boolean => /\b(?:vi|vitest)\s*\.\s*(?:mock|unmock|hoisted)\s*\(/.test(code);

/** The name of the method, if the node is a call such as `vi.mock(…)`. */
function methodOf(node: AnyNode | null | undefined): string | undefined {
  if (node?.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
  const { object, property, computed } = node.callee;
  const isVi = object.type === 'Identifier' && (object.name === 'vi' || object.name === 'vitest');
  return isVi ? keyText(property, computed) : undefined;
}

const unawaited = (node: AnyNode | null | undefined) => (node?.type === 'AwaitExpression' ? node.argument : node);

export const isHoistedCall = (node: AnyNode | null | undefined): boolean =>
  HOISTED.includes(methodOf(unawaited(node)) ?? '');

/** In `vi.mock(import('./x'))`, the `import(…)` and the edits that leave only its argument. */
export function importAsPath(call: CallExpression): { node: AnyNode; edits: Edit[] } | undefined {
  const [first] = call.arguments;
  const node = unawaited(first);
  if (!first || node?.type !== 'ImportExpression' || !TAKE_A_PATH.includes(methodOf(call) ?? '')) return undefined;
  return { node, edits: [replacement({ start: first.start, end: node.start + 'import'.length }, '')] };
}

export interface Hoisting {
  readonly edits: Edit[];
  /** The functions to call before the imports, in order. */
  readonly names: string[];
  /** The statements that became functions, and the calls in them. */
  readonly nodes: ReadonlySet<AnyNode>;
}

export function hoistTopLevel(program: Program): Hoisting {
  const hoisting = { edits: [] as Edit[], names: [] as string[], nodes: new Set<AnyNode>() };
  function wrap(statement: AnyNode, calls: (AnyNode | null | undefined)[], before = '', after = ''): void {
    const name = `__hoisted${hoisting.names.length}`;
    hoisting.names.push(name);
    for (const node of [statement, ...calls.map(unawaited)]) if (node) hoisting.nodes.add(node);
    hoisting.edits.push(
      insertion(statement.start, `${before}async function ${name}(){`),
      insertion(statement.end, `${after}}`),
    );
  }
  for (const each of program.body) {
    const statement = each.type === 'ExportNamedDeclaration' ? each.declaration : each;
    if (statement?.type === 'ExpressionStatement' && isHoistedCall(statement.expression)) {
      wrap(statement, [statement.expression]);
    } else if (
      statement?.type === 'VariableDeclaration' &&
      statement.declarations.some(({ init }) => isHoistedCall(init))
    ) {
      const variables = declaredBy(statement).map(({ name }) => name);
      // Without its keyword, the declaration is an assignment to the variables outside.
      hoisting.edits.push(replacement({ start: statement.start, end: statement.start + statement.kind.length }, '('));
      const end = statement.declarations.at(-1)?.end ?? statement.end;
      hoisting.edits.push(insertion(end, ')'));
      wrap(
        statement,
        statement.declarations.map(({ init }) => init),
        variables.length > 0 ? `var ${variables};` : '',
      );
    }
  }
  return hoisting;
}
