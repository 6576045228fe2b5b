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
    const before = unnamed > 0 ? `${plural(earlier.length, 'file')}, lately ${named}` : named;
    const command = `tsr --isolation process ${shellWord(path.replace(/^-/, './-'))}`;
    return `${path} failed in a process that had run ${before}; to run it by itself: ${command}`;
  });
  const rest = shared.length - MAX_FAILURES;
  return rest > 0 ? [...lines, `${plural(rest, 'more file')} failed in a process that had run others`] : lines;
}

class Causes extends Map<string, number> {
  count(cause: string): void {
    this.set(cause, (this.get(cause) ?? 0) + 1);
  }

  describe(one: string, many: string): string {
    const total = [...this.values()].reduce((sum, count) => sum + count, 0);
    const [commonest] = [...this].sort((a, b) => b[1] - a[1]);
    return `${plural(total, one, many)}${commonest ? `, most often for ${commonest[0]}` : ''}`;
  }
}

export class ReuseTally {
  readonly retirements = new Causes();
  readonly ownProcesses = new Causes();
  /** Why a package could not use warm processes at all, as sentences. */
  readonly obstacles = new Set<string>();
  /** The files that failed in a warm process, each with the files that had run there before it. */
  readonly failures = new Map<string, readonly string[]>();
  /** The files whose process was killed with the coverage of earlier files in it. */
  readonly lostCoverage = new Set<string>();

  /** `asked`: the user chose `reuse` and it was on, so the counts are told even when they are 0. */
  notices(asked: boolean): string[] {
    const own = this.ownProcesses.describe('file ran in a process of its own', 'files ran in processes of their own');
    const retired = this.retirements.describe('process retired', 'processes retired');
    const counts = this.ownProcesses.size > 0 ? `${retired}; ${own}` : retired;
    return [
      ...this.obstacles,
      ...(asked || this.retirements.size + this.ownProcesses.size > 0 ? [counts] : []),
      ...describeFailures(this.failures),
      ...[...this.lostCoverage].map(
        (name) =>
          `the coverage of the files before ${name} was lost with its process; it gets its own until it changes`,
      ),
    ].map((line) => `reuse: ${line}`);
  }
}
