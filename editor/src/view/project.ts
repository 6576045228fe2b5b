// One folder in which tsr runs. It keeps its tree in step with the disk, by asking tsr for the files and their tests.
import * as vscode from 'vscode';
import { textOf } from '../tsr/errors.js';
import type { Listener, TestError } from '../tsr/events.js';
import { type Job, type Launch, launchProcess } from '../tsr/launch.js';
import { findSetup, type Settings, type Setup } from '../tsr/setup.js';
import { diagnosticsOf } from './messages.js';
import { Tree, type TreeNode } from './tree.js';

function settingsFor(cwd: string): Settings {
  const settings = vscode.workspace.getConfiguration('tsr', vscode.Uri.file(cwd));
  return {
    nodePath: settings.get('nodePath', ''),
    args: settings.get('args', []),
    vitest: settings.get('vitest', 'auto'),
    workspaces: settings.get('workspaces', 'auto'),
  };
}

export class Project {
  readonly tree: Tree;
  readonly #closed = new AbortController();
  readonly #diagnostics = vscode.languages.createDiagnosticCollection('tsr');
  /** The listings that are going on. A newer one of the same file takes its place. */
  readonly #listings = new Map<TreeNode, { readonly stop: AbortController; readonly done: Promise<void> }>();
  #search: AbortController | undefined;
  #setup: Promise<Setup> | undefined;

  constructor(
    private readonly controller: vscode.TestController,
    readonly cwd: string,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.tree = new Tree(controller, cwd);
  }

  /** Looks for Node, tsr-tap and the settings again when they are next needed. */
  forgetSetup(): void {
    this.#setup = undefined;
  }

  /** Starts tsr. Resolves when it has ended, to the explanation for the case that it gave no verdict. */
  async start(job: Job, launch: Launch = launchProcess): Promise<string> {
    try {
      this.#setup ??= findSetup(this.cwd, settingsFor(this.cwd));
      const setup = await this.#setup;
      this.log.info(`In ${this.cwd}:`, setup.node.path, setup.program, ...setup.flags, ...job.args);
      return await launch(setup, { ...job, signal: AbortSignal.any([job.signal, this.#closed.signal]) });
    } catch (error) {
      this.forgetSetup();
      return error instanceof Error ? error.message : String(error);
    }
  }

  /** Shows the test files, which loads none, and lists those that are open. */
  async findFiles(): Promise<void> {
    this.#search?.abort();
    this.#search = new AbortController();
    const { signal } = this.#search;
    const { tree } = this;
    const before = new Set(tree.files);
    const found = new Set<TreeNode>();
    tree.root.busy = true;
    const problem = await this.#ask({ args: ['--list-files'], signal }, (event) => {
      if (event.type === 'file') found.add(tree.addFile(event));
    });
    if (signal.aborted) return;
    tree.root.busy = false;
    tree.root.error = problem;
    for (const file of before) {
      if (problem || found.has(file)) continue;
      this.showLoadErrors(file, []);
      tree.remove(file);
    }
    const open = new Set(vscode.workspace.textDocuments.map(({ uri }) => uri.toString()));
    void this.resolve([...found].filter(({ item }) => open.has(String(item.uri))));
  }

  /** Lists the tests of those files for which that has not been done or begun. */
  async resolve(files: readonly TreeNode[]): Promise<void> {
    const begun = files.map((file) => this.#listings.get(file)?.done);
    await Promise.all([...begun, this.list(files.filter((file) => !this.isListed(file)))]);
  }

  isListed(file: TreeNode): boolean {
    return !file.item.canResolveChildren || this.#listings.has(file);
  }

  /** Lists the tests of the files, which runs their top level. */
  list(files: readonly TreeNode[]): Promise<void> {
    if (files.length === 0) return Promise.resolve();
    const older = files.flatMap((file) => this.#listings.get(file)?.stop ?? []);
    const stop = new AbortController();
    const isOwn = (file?: TreeNode) => file !== undefined && this.#listings.get(file)?.stop === stop;
    const done = this.#list(files, stop.signal, isOwn);
    for (const file of files) this.#listings.set(file, { stop, done });
    const wanted = new Set(Array.from(this.#listings.values(), (listing) => listing.stop));
    for (const each of older) if (!wanted.has(each)) each.abort();
    return done;
  }

  showLoadErrors(file: TreeNode, errors: readonly TestError[]): void {
    file.item.error = textOf(errors) || undefined;
    this.#diagnostics.set(this.tree.uriOf(file.file), diagnosticsOf(errors, file, this.tree));
  }

  dispose(): void {
    this.#closed.abort();
    this.#diagnostics.dispose();
    this.controller.items.delete(this.tree.root.id);
  }

  async #list(files: readonly TreeNode[], signal: AbortSignal, isOwn: (file?: TreeNode) => boolean): Promise<void> {
    const { tree } = this;
    const declared = new Set<TreeNode>();
    const errors = new Map<string, TestError[]>();
    const fileOf = new Map(files.map((file) => [file.id, file]));
    const checks: string[] = [];
    const finish = (file: TreeNode) => {
      this.#listings.delete(file);
      Object.assign(file.item, { busy: false, canResolveChildren: false });
    };
    // A listing has no subtests, so those of earlier runs stay.
    const prune = (node: TreeNode): void => {
      if (node.kind === 'test') return;
      tree.prune(node, declared);
      node.children.forEach(prune);
    };
    for (const { item } of files) item.busy = true;
    const problem = await this.#ask({ args: ['--list'], ids: [...fileOf.keys()], signal }, (event) => {
      if (event.type === 'check' && event.status === 'fail') checks.push(`${event.name}: ${textOf(event.errors)}`);
      if (event.type !== 'declare' && event.type !== 'end') return;
      const file = fileOf.get(event.type === 'declare' ? event.parent : event.id);
      if (!file || !isOwn(file)) return;
      if (event.type === 'declare') {
        fileOf.set(event.id, file);
        const node = tree.declare(event, declared.size);
        if (node) declared.add(node);
        return;
      }
      const all = [...(errors.get(file.id) ?? []), ...event.errors];
      errors.set(file.id, all);
      if (event.id !== file.id) return;
      // While a file does not load, its last known tests stay.
      if (all.length === 0) prune(file);
      this.showLoadErrors(file, all);
      finish(file);
    });
    for (const file of files.filter(isOwn)) {
      file.item.error = problem ?? (checks.join('\n') || 'tsr did not load this file.');
      finish(file);
    }
  }

  /** Resolves to what went wrong, unless tsr came to a verdict. */
  async #ask(job: Pick<Job, 'args' | 'ids' | 'signal'>, listener: Listener): Promise<string | undefined> {
    let hasVerdict = false;
    const listen: Listener = (event) => {
      hasVerdict ||= event.type === 'verdict';
      if (!job.signal.aborted) listener(event);
    };
    const explanation = await this.start({ ...job, listen, warn: (text) => this.log.warn(text.trimEnd()) });
    if (hasVerdict || job.signal.aborted) return undefined;
    this.log.error(explanation);
    return explanation;
  }
}
