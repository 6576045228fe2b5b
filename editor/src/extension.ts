// The entry of the extension: its profiles and commands. Nothing starts before the workspace is trusted.
import * as vscode from 'vscode';
import { detailsOf } from './runs/coverage.js';
import { Runner, type RunOptions } from './runs/runner.js';
import { Projects } from './view/projects.js';

type Commands = Record<'updateSnapshots' | 'runByTag', (...args: unknown[]) => Promise<unknown>>;

const isItem = (value: unknown): value is vscode.TestItem =>
  typeof value === 'object' && value !== null && 'children' in value;

function start(controller: vscode.TestController, projects: Projects, log: vscode.LogOutputChannel): Commands {
  const runner = new Runner(controller, projects, log);
  const { Run, Debug, Coverage } = vscode.TestRunProfileKind;
  const profile = (label: string, kind: vscode.TestRunProfileKind, options?: RunOptions) =>
    controller.createRunProfile(label, kind, (request, token) => runner.run(request, token, options), !options);
  const run = profile('Run', Run);
  run.supportsContinuousRun = true;
  profile('Debug', Debug);
  profile('Coverage', Coverage).loadDetailedCoverage = async (_, file) => detailsOf(file);
  const update = profile('Update Snapshots', Run, { updatesSnapshots: true });

  const loaded = projects.reload();
  controller.refreshHandler = () => projects.reload('all');
  controller.resolveHandler = async (item) => {
    if (!item) return loaded;
    await Promise.all(projects.all.map((project) => project.resolve([project.tree.nodeOf(item) ?? []].flat())));
  };

  return {
    /** A menu gives the items. From the palette, they are those of the file in the editor. */
    async updateSnapshots(...args) {
      const document = vscode.window.activeTextEditor?.document;
      const items = args.some(isItem) ? args.filter(isItem) : document ? projects.itemsAt(document.uri) : [];
      if (items.length === 0) return vscode.window.showWarningMessage('Open a test file to update its snapshots.');
      await vscode.workspace.saveAll();
      return runner.run(new vscode.TestRunRequest(items, [], update), undefined, { updatesSnapshots: true });
    },
    async runByTag(given) {
      const prompt = { prompt: 'Run the tests whose tags fit', placeHolder: 'db and not slow' };
      const tags = typeof given === 'string' ? given : await vscode.window.showInputBox(prompt);
      if (!tags) return;
      await vscode.workspace.saveAll();
      return runner.run(new vscode.TestRunRequest(undefined, [], run), undefined, { tags });
    },
  };
}

export function activate({ subscriptions }: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('tsr', { log: true });
  const controller = vscode.tests.createTestController('tsr', 'tsr');
  let commands: Commands | undefined;
  const startIfTrusted = () => {
    if (commands || !vscode.workspace.isTrusted) return;
    const projects = new Projects(controller, log);
    subscriptions.push(projects);
    commands = start(controller, projects, log);
  };
  const command = (name: keyof Commands) =>
    vscode.commands.registerCommand(`tsr.${name}`, (...args: unknown[]) =>
      commands
        ? commands[name](...args)
        : void vscode.window.showWarningMessage('tsr runs nothing in a folder that is not trusted.'),
    );
  subscriptions.push(
    log,
    controller,
    command('updateSnapshots'),
    command('runByTag'),
    vscode.commands.registerCommand('tsr.showLog', () => log.show()),
    vscode.workspace.onDidGrantWorkspaceTrust(startIfTrusted),
  );
  startIfTrusted();
}
