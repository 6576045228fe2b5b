// The projects of the workspace, and the changes that make them look for tests again.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, extname, relative, resolve } from 'node:path';
import * as vscode from 'vscode';
import { isWithin, projectFolders } from '../tsr/setup.js';
import { Project } from './project.js';
import type { TreeNode } from './tree.js';

/** Joins the events of one save, or of a checkout. */
const QUIET_MS = 150;
/** They decide which Node and which tsr run, or which files are tests. */
const CONFIGURATION =
  /^(?:package(?:-lock)?\.json|yarn\.lock|pnpm-[a-z]+\.yaml|bun\.lockb?|\.nvmrc|\.node-version|\.tool-versions|\.?mise\.toml|vite(?:st)?\.(?:config|workspace)\.\w+)$/;
/** Vite writes a module with a timestamp in its name whenever it loads a configuration. */
const NEVER_TESTS = /(?:^|[/\\])(?:node_modules|\.git)(?:$|[/\\])|\.timestamp-/;
const MODULE = /\.[cm]?[jt]sx?$/;

const isTsr = (path: string): boolean => basename(path) === 'tsr-tap';

async function foldersIn(folder: vscode.WorkspaceFolder): Promise<string[]> {
  const opened = folder.uri.fsPath;
  const named = vscode.workspace.getConfiguration('tsr', folder).get<string[]>('folders', []);
  if (named.length > 0) return named.map((path) => resolve(opened, path));
  const pattern = new vscode.RelativePattern(folder, '**/package.json');
  const manifests = await vscode.workspace.findFiles(pattern, '**/node_modules/**');
  return projectFolders(
    opened,
    manifests.map(({ fsPath }) => dirname(fsPath)),
  );
}

const filesAt = ({ tree }: Project, path: string): TreeNode[] =>
  tree.files.filter(({ item }) => item.uri?.fsPath === path);

/** Whether the project's files may be others, now that something at the path was written or removed. */
function changesFiles({ tree }: Project, path: string): boolean {
  const known = tree.files.map(({ item }) => item.uri?.fsPath ?? '');
  const stats = existsSync(path) && statSync(path, { throwIfNoEntry: false });
  if (!stats) return known.some((file) => isWithin(path, file));
  if (known.includes(path)) return false;
  return stats.isDirectory() || MODULE.test(path) || known.some((file) => extname(file) === extname(path));
}

export class Projects {
  readonly #byFolder = new Map<string, Project>();
  readonly #subscriptions: vscode.Disposable[];
  /** By path, whether it came or went, and was not only written. */
  readonly #changes = new Map<string, boolean>();
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly controller: vscode.TestController,
    private readonly log: vscode.LogOutputChannel,
  ) {
    const { workspace } = vscode;
    const watcher = workspace.createFileSystemWatcher('**/*');
    this.#subscriptions = [
      watcher,
      watcher.onDidCreate((uri) => this.#changed(uri, true)),
      watcher.onDidDelete((uri) => this.#changed(uri, true)),
      watcher.onDidChange((uri) => this.#changed(uri, false)),
      workspace.onDidSaveTextDocument(({ uri }) => this.#changed(uri, false)),
      workspace.onDidOpenTextDocument(({ uri }) => {
        if (uri.scheme === 'file') for (const project of this.all) void project.resolve(filesAt(project, uri.fsPath));
      }),
      workspace.onDidChangeWorkspaceFolders(() => this.reload()),
      workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('tsr') && this.reload()),
    ];
  }

  get all(): Project[] {
    return [...this.#byFolder.values()];
  }

  /** The items of the test file, one for each named project that it is in. */
  itemsAt({ fsPath }: vscode.Uri): vscode.TestItem[] {
    return this.all.flatMap((project) => filesAt(project, fsPath)).map(({ item }) => item);
  }

  /** Finds the projects and their files anew, and lists the tests of some files again. */
  async reload(relists: 'all' | 'listed' | 'none' = 'listed'): Promise<void> {
    const folders = (await Promise.all((vscode.workspace.workspaceFolders ?? []).map(foldersIn))).flat();
    for (const project of this.all.filter(({ cwd }) => !folders.includes(cwd))) {
      project.dispose();
      this.#byFolder.delete(project.cwd);
    }
    for (const cwd of folders)
      if (!this.#byFolder.has(cwd)) this.#byFolder.set(cwd, new Project(this.controller, cwd, this.log));
    void vscode.commands.executeCommand('setContext', 'tsr.hasNoProject', folders.length === 0);
    const reloads = this.all.map(async (project) => {
      const listed = new Set(project.tree.files.filter((file) => project.isListed(file)));
      project.forgetSetup();
      await project.findFiles();
      await project.list(
        project.tree.files.filter((file) => relists === 'all' || (relists === 'listed' && listed.has(file))),
      );
    });
    await Promise.all(reloads);
  }

  dispose(): void {
    clearTimeout(this.#timer);
    for (const each of [...this.#subscriptions, ...this.all]) each.dispose();
  }

  #changed(uri: vscode.Uri, cameOrWent: boolean): void {
    const folder = vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath;
    const path = uri.fsPath;
    if (!folder || (NEVER_TESTS.test(relative(folder, path)) && !isTsr(path))) return;
    this.#changes.set(path, cameOrWent || this.#changes.get(path) === true);
    this.#timer ??= setTimeout(() => this.#takeChanges(), QUIET_MS);
  }

  #takeChanges(): void {
    const changes = new Map(this.#changes);
    this.#changes.clear();
    this.#timer = undefined;
    // The top level of a test file may write a package.json or a module. A listing must not start the next one that way.
    const configurations = [...changes.keys()].filter((path) => CONFIGURATION.test(basename(path)) || isTsr(path));
    const files = this.all.flatMap(({ tree }) => tree.files.map(({ item }) => item.uri?.fsPath ?? ''));
    const applies = (path: string) => isTsr(path) || files.some((file) => isWithin(dirname(path), file));
    if (configurations.some(applies)) return void this.reload();
    if (configurations.length > 0) void this.reload('none');
    // A file that did not load may have been mended in a module that it imports.
    const mayMend = vscode.workspace.textDocuments.some(({ uri }) => changes.has(uri.fsPath) && MODULE.test(uri.path));
    for (const project of this.all) {
      const own = [...changes].filter(([path]) => isWithin(project.cwd, path));
      if (own.some(([path, cameOrWent]) => cameOrWent && changesFiles(project, path))) void project.findFiles();
      const isDue = ({ item }: TreeNode) => changes.has(item.uri?.fsPath ?? '') || (mayMend && item.error);
      const due = project.tree.files.filter((file) => project.isListed(file) && isDue(file));
      void project.list(due.filter(({ item }) => existsSync(item.uri?.fsPath ?? '')));
    }
  }
}
