// tsr-merge: any number of folded streams as one strict TAP 14 stream.
import { NOTICE_PREFIX, type PointDiagnostics } from '../tap/diagnostics.js';
import { restate } from '../tap/restate.js';
import type { Summary } from '../tap/results.js';
import { commentLines, planLine, pointLines, subtestLine, versionLine } from '../tap/writer.js';
import { trailerOf } from './failure.js';
import { createAccountSum } from './merge/accounts.js';
import { createCoverageSum } from './merge/coverage.js';
import type { ReportFolder } from './report-folder.js';

export interface Merger {
  /**
   * Takes a summary that was folded with `keep: 'all'`, and writes its points. With `nest`, those of a stream that names
   * no test files go under a point with the name of the input.
   */
  add(input: string, summary: Summary, options?: { nest: boolean }): void;
  /** Ends the stream. Returns the faults that only the inputs together have, with those given; each is a failing point. */
  end(otherFaults?: readonly string[]): string[];
}

type Faults = Pick<Summary, 'problems' | 'bailout'>;

/** The faults of one of several streams, each with the name of that stream. */
export const faultsIn = ({ problems, bailout }: Faults, input: string): Faults => ({
  problems: problems.map(({ line, message }) => ({
    line,
    message: message.startsWith(`${input} `) ? message : `${message} (in ${input})`,
  })),
  bailout: bailout === null ? null : `${bailout} (in ${input})`.trimStart(),
});

/** What is left to restate once the merger has taken the notices and the coverage. */
function pointsOf(summary: Summary, input: string): Summary {
  return {
    ...summary,
    ...faultsIn(summary, input),
    notices: [],
    warnings: [],
    trailer: trailerOf(summary),
    coverage: null,
  };
}

function nestedLines(name: string, summary: Summary, id: number): string {
  const { tap, count } = restate(summary, { depth: 1, firstId: 1 });
  const closing = pointLines({ depth: 0, id, ok: summary.ok, name, diagnostics: { type: 'file', merged_input: true } });
  return subtestLine(0, name) + tap + planLine(1, count) + closing;
}

/** `folder` is the one that the inputs are read with. */
export function createMerger(write: (tap: string) => void, folder?: ReportFolder): Merger {
  const accounts = createAccountSum();
  const notices = new Set<string>();
  const skips: { input: string; reason: string }[] = [];
  const coverage = createCoverageSum();
  let count = 0;
  let folderNotice: string | undefined;
  write(versionLine());

  const writePoint = (name: string, ok: boolean, diagnostics: object) =>
    write(pointLines({ depth: 0, id: ++count, ok, name, diagnostics }));

  return {
    add(input, summary, options) {
      // Unlike other notices, this one must come before the paths that it is about.
      if (folder?.notice && !folderNotice) write(commentLines(0, NOTICE_PREFIX + folder.notice));
      folderNotice = folder?.notice;
      for (const notice of accounts.take(input, summary)) notices.add(notice);
      if (summary.skipReason) skips.push({ input, reason: summary.skipReason });
      if (summary.coverage) coverage.add(input, summary.coverage);
      const points = pointsOf(summary, input);
      const { tests } = summary;
      if (options?.nest && tests.length > 0 && !tests.some(({ kind }) => kind === 'file')) {
        write(nestedLines(input, points, ++count));
      } else {
        const restated = restate(points, { depth: 0, firstId: count + 1 });
        write(restated.tap);
        count += restated.count;
      }
    },
    end(otherFaults = []) {
      const account = accounts.end();
      const faults = [...account.faults, ...otherFaults];
      for (const message of faults)
        writePoint(message, false, { message, failureType: 'invalidStream' } satisfies PointDiagnostics);
      const sum = coverage.point();
      if (sum) writePoint('coverage', sum.ok, sum.diagnostics);
      // A plan has room for a reason only when there is no point.
      if (count > 0) for (const { input, reason } of skips) notices.add(`${input} was skipped: ${reason}`);
      for (const notice of [...notices, ...account.notices]) write(commentLines(0, NOTICE_PREFIX + notice));
      write(planLine(0, count, count === 0 ? [...new Set(skips.map(({ reason }) => reason))].join('; ') : null));
      return faults;
    },
  };
}
