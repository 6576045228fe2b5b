// The items of one project in the Testing view. Files, suites and tests are known by tsr's ids, and never by name.
import { basename, resolve } from 'node:path';
import * as vscode from 'vscode';
import type { DeclareEvent, FileEvent } from '../tsr/events.js';

export interface TreeNode {
  readonly id: string;
  readonly kind: 'file' | 'suite' | 'test';
  readonly item: vscode.TestItem;
  /** The test file, from the project's folder. */
  readonly file: string;
  readonly parent?: TreeNode;
  readonly children: Set<TreeNode>;
}

/** VS Code would draw `$(name)` in a label as an icon. */
const labelOf = (name: string): string => name.replaceAll('$(', '\\$(').replace(/\s*\n\s*/g, ' ') || '(unnamed)';

export const childrenOf = ({ children }: vscode.TestItem): vscode.TestItem[] =>
  Array.from(children, ([, item]) => item);

export const withAncestors = (node: TreeNode): TreeNode[] => [node, ...(node.parent ? withAncestors(node.parent) : [])];

export class Tree {
  readonly root: vscode.TestItem;
  readonly #nodes = new Map<string, TreeNode>();
  readonly #byItem = new WeakMap<vscode.TestItem, TreeNode>();

  constructor(
    private readonly controller: vscode.TestController,
    readonly cwd: string,
  ) {
    this.root = controller.createTestItem(cwd, labelOf(basename(cwd)), vscode.Uri.file(cwd));
    controller.items.add(this.root);
  }

  get files(): TreeNode[] {
    return [...this.#nodes.values()].filter(({ kind }) => kind === 'file');
  }

  get(id: string): TreeNode | undefined {
    return this.#nodes.get(id);
  }

  /** Undefined for a folder or a named project. */
  nodeOf(item: vscode.TestItem): TreeNode | undefined {
    return this.#byItem.get(item);
  }

  uriOf(file: string): vscode.Uri {
    return file.startsWith('file:') ? vscode.Uri.parse(file) : vscode.Uri.file(resolve(this.cwd, file));
  }

  addFile({ id, file, project }: FileEvent): TreeNode {
    const known = this.#nodes.get(id);
    if (known) return known;
    const folders = file.split('/').slice(0, -1);
    let group = project === undefined ? this.root : this.#group(this.root, `project ${project}`, `[${project}]`);
    for (const [index, name] of folders.entries())
      group = this.#group(group, `folder ${name}`, name, this.uriOf(folders.slice(0, index + 1).join('/')));
    const item = this.controller.createTestItem(`file ${id}`, labelOf(basename(file)), this.uriOf(file));
    item.canResolveChildren = true;
    group.children.add(item);
    return this.#remember({ id, kind: 'file', item, file, children: new Set() });
  }

  /** `position` is its index among all its siblings, where that is known. */
  declare(event: DeclareEvent, position?: number): TreeNode | undefined {
    const { id, kind, file, line, column, endLine } = event;
    const parent = this.#nodes.get(event.parent);
    if (!parent) return undefined;
    const uri = this.uriOf(event.declaredIn ?? file);
    let node = this.#nodes.get(id);
    if (node?.kind !== kind || node.item.uri?.fsPath !== uri.fsPath) {
      if (node) this.remove(node);
      const item = this.controller.createTestItem(JSON.stringify(id), labelOf(event.name), uri);
      node = this.#remember({ id, kind, item, file, parent, children: new Set() });
      parent.item.children.add(item);
      position ??= parent.children.size;
      parent.children.add(node);
    }
    const { item } = node;
    // The rows of a table share a line, and VS Code would sort them by name.
    if (position !== undefined) item.sortText = String(position).padStart(8, '0');
    item.range = line === null ? undefined : new vscode.Range(line - 1, (column ?? 1) - 1, endLine ?? line, 0);
    item.tags = event.tags.map((tag) => new vscode.TestTag(tag));
    return node;
  }

  remove(node: TreeNode): void {
    for (const child of node.children) this.remove(child);
    this.#nodes.delete(node.id);
    node.parent?.children.delete(node);
    let { item } = node;
    // Folders are there only for the files in them.
    while (node.kind === 'file' && item.parent && item.parent !== this.root && item.parent.children.size === 1)
      item = item.parent;
    item.parent?.children.delete(item.id);
  }

  /** Removes the children of the node that are not among `kept`. */
  prune(node: TreeNode, kept: ReadonlySet<TreeNode>): void {
    for (const child of node.children) if (!kept.has(child)) this.remove(child);
  }

  #group(parent: vscode.TestItem, id: string, name: string, uri?: vscode.Uri): vscode.TestItem {
    const known = parent.children.get(id);
    if (known) return known;
    const group = this.controller.createTestItem(id, labelOf(name), uri);
    parent.children.add(group);
    return group;
  }

  #remember(node: TreeNode): TreeNode {
    this.#nodes.set(node.id, node);
    this.#byItem.set(node.item, node);
    return node;
  }
}
