// The lines that end a run under `--isolation reuse`.
import { plural } from '../../common/text.js';

/** The most failed files that get a line each. */
const MAX_FAILURES = 10;
/** The most earlier files that one line names. */
const MAX_EARLIER = 5;

const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

function describeFailures(failures: ReadonlyMap<string, readonly string[]>): string[] {
  const shared = [...failures].filter(([, earlier]) => earlier.length > 0).sort(([a], [b]) => (a < b ? -1 : 1));
  const lines = shared.slice(0, MAX_FAILURES).map(([path, earlier]) => {
    const unnamed = earlier.length - MAX_EARLIER;
    const named = earlier.slice(-MAX_EARLIER).join(', ');
    const before = unnamed > 0 ? `${plural(earlier.length, 'file')}, last of all ${named}` : named;
    const command = `tsr --isolation process ${shellWord(path.replace(/^-/, './-'))}`;
    return `${path} failed in a process that had run ${before}; to run it by itself: ${command}`;
  });
  const rest = shared.length - MAX_FAILURES;
  return rest > 0 ? [...lines, `${plural(rest, 'more file')} failed in a process that had run others`] : lines;
}

/** The most causes of one kind that get a line each. */
const MAX_CAUSES = 5;

/** By cause, the files that it applied to. */
class FilesByCause extends Map<string, string[]> {
  add(cause: string, path: string): void {
    const paths = this.get(cause) ?? [];
    this.set(cause, paths);
    paths.push(path);
  }

  /** A line for each of the commonest causes. `say` is given the files in words, and whether there are several. */
  describe(say: (files: string, many: boolean) => string): string[] {
    const commonest = [...this].sort(([, a], [, b]) => b.length - a.length);
    const rest = commonest.splice(MAX_CAUSES).flatMap(([, paths]) => paths);
    if (rest.length > 0) commonest.push(['other causes', rest]);
    return commonest.map(([cause, paths]) => {
      const [first = '', ...others] = paths.toSorted();
      const files = others.length > 0 ? `${first} and ${plural(others.length, 'other file')}` : first;
      return `${say(files, others.length > 0)} because of ${cause}`;
    });
  }
}

export class ReuseTally {
  /** The files after which a process could run no other. */
  readonly lostAfter = new FilesByCause();
  /** The files that could not run in the process that they were given. */
  readonly lostBefore = new FilesByCause();
  readonly ownProcesses = new FilesByCause();
  /** Why a package could not use warm processes at all, as sentences. */
  readonly obstacles = new Set<string>();
  /** The files that failed in a warm process, each with the files that had run there before it. */
  readonly failures = new Map<string, readonly string[]>();
  /** The files whose process was killed with the coverage of earlier files in it. */
  readonly lostCoverage = new Set<string>();

  /** None for a run that kept its processes and passed. */
  notices(): string[] {
    return [
      ...this.obstacles,
      ...this.lostAfter.describe((files) => `the process was replaced after ${files}`),
      ...this.lostBefore.describe((files) => `the process was replaced before ${files}`),
      ...this.ownProcesses.describe(
        (files, many) => `${files} ran in ${many ? 'processes of their' : 'a process of its'} own`,
      ),
      ...describeFailures(this.failures),
      ...[...this.lostCoverage].map(
        (name) =>
          `the coverage of the files before ${name} was lost with its process; it gets its own until it changes`,
      ),
    ].map((line) => `reuse: ${line}`);
  }
}
