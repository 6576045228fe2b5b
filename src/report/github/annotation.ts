// One failure as an annotation on a line of the repository.
import { fullName, type ListedFailure } from '../failure.js';
import { clip } from '../text/clip.js';
import { failureText } from '../text/failure-text.js';
import type { Layout } from '../text/layout.js';
import { safeLine } from '../text/lines.js';
import { commandLine, type Properties, type Severity } from './command.js';
import { repositoryPath } from './repository-path.js';

/** Where the runner cuts a message. */
const LONGEST_MESSAGE = 4096;
const LONGEST_TITLE = 255;

/** The first that is in the repository: where an error was thrown, where the test is declared, the test's file. */
function placeOf(
  { explanation, file }: Pick<ListedFailure, 'explanation' | 'file'>,
  cwd: string,
  workspace: string | undefined,
): Properties {
  const places = [
    ...explanation.errors.map(({ place }) => place),
    explanation.location,
    file === null ? null : { file, line: 1, column: null },
  ];
  for (const place of places) {
    const path = place && repositoryPath(place.file, cwd, workspace);
    if (place && path) return { file: safeLine(path), line: place.line, col: place.column };
  }
  return {};
}

/** `mark` follows the name in parentheses, unless it is empty. */
export function annotationOf(
  severity: Severity,
  failure: ListedFailure,
  mark: string,
  layout: Layout,
  workspace: string | undefined,
): string {
  // Each read of `explanation` works it out again.
  const { explanation, file } = failure;
  const ending = mark && ` (${mark})`;
  const name = `${failure.node?.flaky ? 'Flaky: ' : ''}${safeLine(fullName(failure.path))}`;
  const title = clip(name, LONGEST_TITLE - ending.length) + ending;
  // The log shows a message without its title, and is the only place for annotations past a step's first ten.
  const message = [title, '', ...failureText(explanation, layout)].join('\n').trimEnd();
  return commandLine(
    severity,
    { ...placeOf({ explanation, file }, layout.cwd, workspace), title },
    clip(message, LONGEST_MESSAGE),
  );
}
