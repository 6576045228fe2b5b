// Failures as VS Code shows them: messages at a line, and problems of a file.
import * as vscode from 'vscode';
import { failuresOf } from '../tsr/errors.js';
import type { Place, TestError } from '../tsr/events.js';
import type { Tree, TreeNode } from './tree.js';

const positionOf = ({ line, column }: Place) =>
  new vscode.Position(Math.max(line - 1, 0), Math.max((column ?? 1) - 1, 0));

export function messagesOf(errors: readonly TestError[], { file, item }: TreeNode, tree: Tree): vscode.TestMessage[] {
  const declaration = item.uri && new vscode.Location(item.uri, item.range?.start ?? new vscode.Position(0, 0));
  return errors
    .flatMap((error) => failuresOf(error, file))
    .map(({ text, diff, place, frames }) => {
      const message = diff ? vscode.TestMessage.diff(text, diff.expected, diff.actual) : new vscode.TestMessage(text);
      message.location = place ? new vscode.Location(tree.uriOf(place.file), positionOf(place)) : declaration;
      message.stackTrace = frames.map(
        ({ label, place }) =>
          new vscode.TestMessageStackFrame(label, place && tree.uriOf(place.file), place && positionOf(place)),
      );
      return message;
    });
}

/** An error in another module stands at the top of the test file, and links to its place. */
export function diagnosticsOf(errors: readonly TestError[], { file }: TreeNode, tree: Tree): vscode.Diagnostic[] {
  return errors
    .flatMap((error) => failuresOf(error, file))
    .map(({ text, place }) => {
      const start = place?.file === file ? positionOf(place) : new vscode.Position(0, 0);
      const diagnostic = new vscode.Diagnostic(new vscode.Range(start, start), text);
      diagnostic.source = 'tsr';
      if (place && place.file !== file) {
        const location = new vscode.Location(tree.uriOf(place.file), positionOf(place));
        diagnostic.relatedInformation = [new vscode.DiagnosticRelatedInformation(location, 'The error is here.')];
      }
      return diagnostic;
    });
}
