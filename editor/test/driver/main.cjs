// A second extension, which does for the test what a user does with keys. Keys sent to a browser get lost.
const { connect } = require('node:net');
const { createInterface } = require('node:readline');
const vscode = require('vscode');

const uriOf = (path) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, path);

const actions = {
  /** Does not wait, as the command of a run lasts as long as the run. */
  command: (name, ...args) => void vscode.commands.executeCommand(name, ...args),
  async open(path, line = 1) {
    await vscode.window.showTextDocument(uriOf(path), { selection: new vscode.Range(line - 1, 4, line - 1, 4) });
  },
  async replaceAndSave(path, from, to) {
    const document = await vscode.workspace.openTextDocument(uriOf(path));
    const start = document.getText().indexOf(from);
    if (start === -1) throw new Error(`${path} has no ${from}`);
    const edit = new vscode.WorkspaceEdit();
    edit.replace(
      document.uri,
      new vscode.Range(document.positionAt(start), document.positionAt(start + from.length)),
      to,
    );
    await vscode.workspace.applyEdit(edit);
    await document.save();
  },
  problems: (path) =>
    vscode.languages
      .getDiagnostics(uriOf(path))
      .filter(({ source }) => source === 'tsr')
      .map(({ range, message }) => `${range.start.line + 1}: ${message}`),
  setBreakpoint(path, line) {
    const location = new vscode.Location(uriOf(path), new vscode.Position(line - 1, 0));
    vscode.debug.addBreakpoints([new vscode.SourceBreakpoint(location)]);
  },
  /** Where the debugger is paused, with the value of the expression there. */
  async paused(expression) {
    const { session, threadId, frameId } = vscode.debug.activeStackItem ?? {};
    if (frameId === undefined) return null;
    const [{ source, line }] = (await session.customRequest('stackTrace', { threadId })).stackFrames;
    const { result } = await session.customRequest('evaluate', { expression, frameId });
    return `${source.path.split('/').pop()}:${line} ${result}`;
  },
};

exports.activate = () => {
  const socket = connect(process.env.TSR_DRIVER_SOCKET);
  createInterface({ input: socket }).on('line', async (line) => {
    const { call, action, args } = JSON.parse(line);
    const answer = await (async () => ({ value: await actions[action](...args) }))().catch((error) => ({
      error: String(error),
    }));
    socket.write(`${JSON.stringify({ call, ...answer })}\n`);
  });
};
