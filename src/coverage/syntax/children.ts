// Walks a tree of JavaScript.
import type { AnyNode } from 'acorn';
import { base } from 'acorn-walk';

type Walker = (node: AnyNode, state: null, visit: (child: AnyNode, state: null, kind?: string) => void) => void;
const walkers = base as Record<string, Walker | undefined>;

/** Calls `visit` on each child of `node`, in the order of the source. */
export function eachChild(node: AnyNode, visit: (child: AnyNode) => void, kind: string = node.type): void {
  // A walker may hand its own node on to that of a wider kind, such as `Function`.
  walkers[kind]?.(node, null, (child, _, wider) => (child === node ? eachChild(node, visit, wider) : visit(child)));
}
