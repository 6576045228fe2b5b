// Walks the code in a tree of TypeScript, and passes over its types.
import type { AnyNode } from 'acorn';

/** TypeScript's nodes that hold code which runs. Enums are left out, as compilers work their values out beforehand. */
const WITH_CODE = new Set([
  'TSAsExpression',
  'TSExportAssignment',
  'TSInstantiationExpression',
  'TSModuleBlock',
  'TSModuleDeclaration',
  'TSNonNullExpression',
  'TSParameterProperty',
  'TSSatisfiesExpression',
  'TSTypeAssertion',
]);

function isCode(value: unknown): value is AnyNode {
  const { type, declare, abstract } = (value ?? {}) as Record<string, unknown>;
  if (typeof type !== 'string' || declare || (abstract && !type.startsWith('Class'))) return false;
  return !type.startsWith('TS') || WITH_CODE.has(type);
}

/** Calls `visit` on each child of a node from either parser, other than types and declarations, in no set order. */
export function eachCodeChild(node: AnyNode, visit: (child: AnyNode) => void): void {
  for (const value of node.type === 'Program' ? [node.body] : Object.values(node)) {
    if (isCode(value)) visit(value);
    else if (Array.isArray(value)) for (const item of value) if (isCode(item)) visit(item);
  }
}
