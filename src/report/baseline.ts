// `--baseline`: what is new in a run, against earlier runs. The parts are in baseline/.
import { JobError } from '../common/job-error.js';
import { plural } from '../common/text.js';
import { warn } from '../common/warn.js';
import type { Summary } from '../tap/results.js';
import { compare } from './baseline/compare.js';
import { findBaselines } from './baseline/files.js';
import { History } from './baseline/history.js';
import { collectResults, type Result } from './baseline/results.js';
import { comparisonInShort } from './baseline/wording.js';
import { fullName } from './failure.js';
import { type FileReadingOptions, readResultsFile } from './reading-file.js';
import type { ReportedSummary } from './report.js';

export interface BaselineOptions extends Pick<FileReadingOptions, 'encoding' | 'folder'> {
  /** Files and globs, oldest first. */
  readonly baseline?: readonly string[] | undefined;
  readonly forbidVanished?: boolean | undefined;
}

/** Adds the comparison to a summary. It can fail a run, and never passes one. */
export type Compare = (summary: Summary) => Required<ReportedSummary>;

const NAMED_IN_FAULT = 5;

function vanishedFault(paths: readonly (readonly string[])[]): string {
  const names = paths.slice(0, NAMED_IN_FAULT).map(fullName);
  const rest = paths.length > names.length ? ` and ${paths.length - names.length} more` : '';
  return `${plural(paths.length, 'test')} of the baseline vanished, and --forbid-vanished is on: ${names.join(', ')}${rest}`;
}

/**
 * Reads the baselines, one at a time. `ownFiles` are those that this run is read from or written to, which a glob over
 * a folder of runs matches too.
 */
export function readBaselines(options: BaselineOptions, ownFiles: readonly string[]): Compare {
  const { baseline: patterns = [], forbidVanished, encoding, folder } = options;
  if (patterns.length === 0) throw new JobError('--forbid-vanished needs --baseline FILE, the run to compare with');
  const history = new History();
  for (const pattern of patterns) {
    const runsBefore = history.runs;
    for (const path of findBaselines(pattern, ownFiles)) {
      const results: Result[] = [];
      const summary = readResultsFile(path, { keep: 'failures', listener: collectResults(results), encoding, folder });
      if (results.length > 0 || summary.ok) history.add(path, summary, results);
      else history.notes.push(`the baseline ${path} holds no test results, and was left out`);
    }
    history.endRun();
    if (history.runs === runsBefore) throw new JobError(`the baseline ${pattern} holds no test results`);
  }
  return (summary) => {
    const comparison = compare(summary, history);
    if (!forbidVanished || comparison.vanished.length === 0) return { ...summary, comparison };
    const fault = vanishedFault(comparison.vanished.map(({ path }) => path));
    const problems = [...summary.problems, { line: 0, message: fault }];
    return { ...summary, ok: false, problems, comparison: { ...comparison, fault } };
  };
}

/** For a job whose reports have no place for the comparison: says it in short on standard error. */
export function warningOfChanges(compare: Compare): Compare {
  return (read) => {
    const summary = compare(read);
    for (const line of comparisonInShort(summary.comparison)) warn(line);
    return summary;
  };
}
