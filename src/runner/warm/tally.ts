// The lines that end a run under `--isolation reuse`.
import type { ChosenFile } from '../../channel/events.js';
import { plural } from '../../common/text.js';
import { fileCommand } from '../../report/text/rerun.js';

/** The most failed files that get a line each. */
const MAX_FAILURES = 10;
/** The most earlier files that one line names. */
const MAX_EARLIER = 5;

/** A file that failed in a process in which others had run. */
interface SharedFailure {
  file: ChosenFile;
  /** The most recent last. */
  earlier: readonly string[];
}

function describeFailures(shared: readonly SharedFailure[], runNotices: readonly string[]): string[] {
  const sorted = shared.toSorted((a, b) => (a.file.name < b.file.name ? -1 : 1));
  const lines = sorted.slice(0, MAX_FAILURES).map(({ file: { name, project }, earlier }) => {
    const named = earlier.slice(-MAX_EARLIER).join(', ');
    const before = earlier.length > MAX_EARLIER ? `${plural(earlier.length, 'file')}, last of all ${named}` : named;
    const command = fileCommand({ file: name, project }, runNotices);
    const advice = command ? `to run it by itself: ${command}` : 'run it by itself with';
    return `${name} failed in a process that had run ${before}; ${advice} --isolation process`;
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
  readonly failures: SharedFailure[] = [];
  /** The files whose process was killed with the coverage of earlier files in it. */
  readonly lostCoverage = new Set<string>();

  /** None for a run that kept its processes and passed. */
  notices(runNotices: readonly string[]): string[] {
    return [
      ...this.obstacles,
      ...this.lostAfter.describe((files) => `the process was replaced after ${files}`),
      ...this.lostBefore.describe((files) => `the process was replaced before ${files}`),
      ...this.ownProcesses.describe(
        (files, many) => `${files} ran in ${many ? 'processes of their' : 'a process of its'} own`,
      ),
      ...describeFailures(this.failures, runNotices),
      ...[...this.lostCoverage].map(
        (name) =>
          `the coverage of the files before ${name} was lost with its process; it gets its own until it changes`,
      ),
    ].map((line) => `reuse: ${line}`);
  }
}
