// The command that runs one failed test of tsr's alone.
import { isModuleFile } from '../../common/paths.js';
import { DIALECT_NOTICE } from '../../tap/diagnostics.js';
import type { TestNode } from '../../tap/results.js';
import { placeInField } from '../failure/place.js';
import { type ListedFailure, projectOf } from '../failure.js';

/** A file's point from the runner has a duration. Those that stand for an input or a file of prove's have none. */
const isRunnersFile = ({ kind, diagnostics }: TestNode): boolean => kind === 'file' && 'duration_ms' in diagnostics;

/** Any other file needs `--exec`, which the stream does not record, or is not a file at all. */
const runsByName = (path: string): boolean => isModuleFile(path) || /\.(?:t|bats|tap)$/.test(path);

/** One argument for this system's shells; null if some character cannot be pasted safely. */
function quoted(argument: string): string | null {
  if (/^[\p{L}\p{N}_./:+-]+$/u.test(argument)) return argument;
  if (/[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/u.test(argument)) return null;
  // cmd.exe and PowerShell share double quotes, in which these keep a meaning.
  if (process.platform === 'win32') return /["%!`\u201c-\u201e]|\$(?!$)/.test(argument) ? null : `"${argument}"`;
  // fish reads a backslash in single quotes as an escape, if a quote or another backslash follows.
  return `'${argument.replace(/'|\\(?=['\\]|$)/g, "'\\$&'")}'`;
}

/**
 * Picks a test that no line of `file` does: its line declares others too, or is in a helper. `path` leads from the top of
 * the file down to it.
 */
function nameFlag(path: readonly TestNode[], file: string): string {
  const { shares_location: sharesLine, location } = path.at(-1)?.diagnostics ?? {};
  const isInHelper = isModuleFile(file) && (placeInField(location)?.file ?? file) !== file;
  if (sharesLine !== true && !isInHelper) return '';
  const name = path
    .map((point) => point.name)
    .join(' ')
    .trim();
  const pattern = quoted(`^${name.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')}$`);
  return pattern ? ` --name-pattern ${pattern}` : '';
}

/** A subtest may depend on the steps before it, so the command runs the test around it. */
function toOutermostTest(lineage: readonly TestNode[]): readonly TestNode[] {
  const file = lineage.findLastIndex(isRunnersFile);
  const test = lineage.findIndex(({ kind }, index) => index > file && kind !== 'suite');
  return test < 0 ? lineage : lineage.slice(0, test + 1);
}

/** Null for another producer's failure. */
export function rerunCommand({ node, ancestors }: ListedFailure, notices: readonly string[]): string | null {
  const lineage = toOutermostTest(node ? [...ancestors, node] : []);
  const point = lineage.findLast(isRunnersFile);
  const file = point?.name;
  if (file === undefined || !runsByName(file)) return null;
  const places = lineage.map(({ diagnostics }) => placeInField(diagnostics.location));
  const line = isModuleFile(file) ? places.findLast((place) => place?.file === file)?.line : undefined;
  const command = fileCommand({ file, line, project: point && projectOf(point) }, notices);
  return command && `${command}${nameFlag(lineage.slice(lineage.findLastIndex(isRunnersFile) + 1), file)}`;
}

/** The command for a file or one of its lines, with the flags that the run's notices show it to need. */
export function fileCommand(
  { file, line, project }: { file: string; line?: number; project: string | null | undefined },
  notices: readonly string[],
): string | null {
  const argument = quoted(`${/^[-!]/.test(file) ? './' : ''}${file}${line ? `:${line}` : ''}`);
  const projectName = project && quoted(project);
  const workspaces = notices.some((notice) => notice.startsWith('workspaces:')) ? ' --workspaces' : '';
  const dialect = notices.find((notice) => notice.startsWith(DIALECT_NOTICE))?.slice(DIALECT_NOTICE.length);
  const dialectFlag = dialect && /^--[\w./=-]+$/.test(dialect) ? ` ${dialect}` : '';
  const flag = `${dialectFlag}${workspaces}${projectName ? ` --project=${projectName}` : ''}`;
  return argument && `tsr${flag} ${argument}`;
}
