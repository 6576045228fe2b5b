// From the items that the user picked to the ids for `--select`.
import type * as vscode from 'vscode';
import { childrenOf, type Tree } from '../view/tree.js';

const withParents = (item: vscode.TestItem): vscode.TestItem[] => [
  item,
  ...(item.parent ? withParents(item.parent) : []),
];

/** Undefined means the whole project, so that tsr runs as it does on the command line. An empty list means none of it. */
export function selectedIds({ include, exclude = [] }: vscode.TestRunRequest, tree: Tree): string[] | undefined {
  const own = (items: readonly vscode.TestItem[]) => items.filter((item) => withParents(item).includes(tree.root));
  const included = own(include ?? [tree.root]);
  const excluded = new Set(own(exclude));
  const inPart = new Set([...excluded].flatMap(withParents));
  if (included.includes(tree.root) && excluded.size === 0) return undefined;

  const idsOf = (item: vscode.TestItem): string[] => {
    if (excluded.has(item)) return [];
    const node = tree.nodeOf(item);
    return node && !inPart.has(item) ? [node.id] : childrenOf(item).flatMap(idsOf);
  };
  return [...new Set(included.flatMap(idsOf))];
}
