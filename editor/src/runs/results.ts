// Shows the events of one run of tsr as the states, messages and output of a run in VS Code.
import * as vscode from 'vscode';
import { textOf } from '../tsr/errors.js';
import type { Result, TsrEvent } from '../tsr/events.js';
import { messagesOf } from '../view/messages.js';
import type { Project } from '../view/project.js';
import { type TreeNode, withAncestors } from '../view/tree.js';

export interface RunScope {
  /** Undefined for all tests. */
  readonly ids: readonly string[] | undefined;
  /** A tag expression, or `only` in a watch, may leave out tests that are still there. */
  readonly mayFilter: boolean;
  /** Aborted when the user has stopped the run. */
  readonly signal: AbortSignal;
}

const MARKS = { pass: '\x1b[32m✔', fail: '\x1b[31m✖', skip: '\x1b[33m↓', todo: '\x1b[33m↓' };

export class Results {
  readonly #selected: ReadonlySet<string> | undefined;
  readonly #declared = new Set<TreeNode>();
  /** VS Code lets no failure become a pass, so those of subtests wait until no retry can undo them. */
  readonly #held = new Map<TreeNode, Result>();
  readonly #problems: string[] = [];
  #hasFailure = false;
  #verdict: Extract<TsrEvent, { type: 'verdict' }> | undefined;

  constructor(
    private readonly run: vscode.TestRun,
    private readonly project: Project,
    private readonly scope: RunScope,
  ) {
    this.#selected = scope.ids && new Set(scope.ids);
  }

  print(text: string, item?: vscode.TestItem): void {
    this.run.appendOutput(text.replace(/\r?\n/g, '\r\n'), undefined, item);
  }

  take(event: TsrEvent): void {
    const { tree } = this.project;
    const node = 'id' in event ? tree.get(event.id) : undefined;
    switch (event.type) {
      case 'file':
        this.#enqueue(tree.addFile(event));
        break;
      case 'declare': {
        const declared = tree.declare(event);
        if (declared) this.#declared.add(declared);
        if (declared?.kind === 'test') this.run.enqueued(declared.item);
        break;
      }
      case 'start':
        if (node?.kind === 'test') this.run.started(node.item);
        break;
      case 'print':
        this.print(event.text, node?.item);
        break;
      case 'retry':
        for (const subtest of this.#declared) {
          if (!subtest.parent || !node || !withAncestors(subtest.parent).includes(node)) continue;
          this.#declared.delete(subtest);
          this.#held.delete(subtest);
        }
        break;
      case 'end':
        if (node) this.#end(node, event);
        break;
      case 'check':
        if (event.status === 'fail') this.#problems.push(`${event.name}: ${textOf(event.errors)}`);
        break;
      case 'notice':
        this.print(`${event.text}\n`);
        break;
      case 'verdict':
        this.#verdict = event;
    }
  }

  /** A run that did not pass never looks green: what no test accounts for is an error of the project's own item. */
  finish(explanation = ''): void {
    for (const [node, result] of this.#held) this.#show(node, result);
    const verdict = this.#verdict;
    if (this.scope.signal.aborted) return;
    if (!verdict) this.#problems.push(explanation);
    else if (verdict.bailout) this.print(`The run was stopped: ${verdict.bailout}\n`);
    if (verdict?.ok === false && !this.#hasFailure && this.#problems.length === 0)
      this.#problems.push(verdict.bailout ?? (explanation || 'The run did not pass. Its output says why.'));
    if (this.#problems.length === 0) return;
    const { root } = this.project.tree;
    this.print(`${this.#problems.join('\n')}\n`, root);
    this.run.errored(
      root,
      this.#problems.map((text) => new vscode.TestMessage(text)),
    );
  }

  #isSelected(node: TreeNode): boolean {
    return withAncestors(node).some(({ id }) => this.#selected?.has(id) ?? true);
  }

  #enqueue(node: TreeNode): void {
    if (this.scope.mayFilter) return;
    if (node.kind === 'test' && this.#isSelected(node)) this.run.enqueued(node.item);
    for (const child of node.children) this.#enqueue(child);
  }

  #end(node: TreeNode, result: Result): void {
    const isSubtest = node.parent && withAncestors(node.parent).some(({ kind }) => kind === 'test');
    if (isSubtest && result.status === 'fail') this.#held.set(node, result);
    else this.#show(node, result);
    if (!isSubtest) {
      for (const [subtest, held] of this.#held)
        if (withAncestors(subtest).includes(node) && this.#held.delete(subtest)) this.#show(subtest, held);
    }

    const ranWhole = result.status !== 'skip' && result.errors.length === 0 && !this.scope.signal.aborted;
    if (ranWhole && this.#isSelected(node) && !this.scope.mayFilter) this.project.tree.prune(node, this.#declared);
    if (node.kind !== 'file' || !ranWhole) return;
    if (node.item.error && result.status === 'pass') this.project.showLoadErrors(node, []);
    // All its tests are known now, so a save has to list them again.
    if (this.#isSelected(node) && !this.scope.mayFilter) node.item.canResolveChildren = false;
  }

  #show(node: TreeNode, result: Result): void {
    const { run } = this;
    const { item } = node;
    const { status, errors, reason, flaky } = result;
    const duration = result.durationMs ?? undefined;
    const wasStopped = this.scope.signal.aborted && status === 'fail' && (result.cancelled || node.kind !== 'test');
    // VS Code sums up a file or suite from its tests, and would count it as one more if it had a state.
    if (node.kind !== 'test' && node.children.size > 0 && (errors.length === 0 || wasStopped)) return;
    if (node.kind === 'file' && status === 'skip' && this.scope.mayFilter) return;
    if (wasStopped || status === 'skip' || status === 'todo') run.skipped(item);
    else if (status === 'pass') run.passed(item, duration);
    else {
      this.#hasFailure = true;
      const isError = node.kind !== 'test' && errors.length > 0;
      run[isError ? 'errored' : 'failed'](item, messagesOf(errors, node, this.project.tree), duration);
    }

    const names = withAncestors(node).map((each) => (each.kind === 'file' ? each.file : each.item.label));
    const note = wasStopped ? 'stopped' : flaky ? 'passed on a retry' : reason;
    this.print(
      `${MARKS[wasStopped ? 'skip' : status]}\x1b[39m ${names.reverse().join(' › ')}${note ? ` (${note})` : ''}\n`,
    );
    if (status === 'fail' && !wasStopped && errors.length > 0) this.print(`${textOf(errors).replace(/^/gm, '  ')}\n`);
  }
}
