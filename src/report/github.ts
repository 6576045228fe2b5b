// tsr-github: an annotation for each failure, and a summary for the job's page.
import { appendFileSync, statSync } from 'node:fs';
import { messageOf } from '../common/errors.js';
import { JobError } from '../common/job-error.js';
import { comparisonTitle, failureMark, newFirst } from './baseline/wording.js';
import { causesFirst, listFailures, listFlaky } from './failure.js';
import { annotationOf } from './github/annotation.js';
import { commandLine, withoutCommands } from './github/command.js';
import { coverageAnnotations } from './github/coverage.js';
import { summaryMarkdown } from './github/summary.js';
import type { ReportFactory } from './report.js';
import { comparisonText } from './text/comparison-text.js';
import { plainLayout } from './text/layout.js';
import { verdictLine } from './text/verdict.js';

/** GitHub drops the whole summary of a step that is larger. */
const SUMMARY_BYTES = 1024 * 1024;

function withSummaryFile<Result>(use: () => Result): Result {
  try {
    return use();
  } catch (error) {
    throw new JobError(`cannot write to GITHUB_STEP_SUMMARY: ${messageOf(error)}`);
  }
}

export const createGithub: ReportFactory = ({ write, cwd, env }) => ({
  keep: 'failures',
  end(summary) {
    const layout = plainLayout(cwd);
    const { comparison } = summary;
    const failures = newFirst(causesFirst(listFailures(summary)), comparison);
    const flaky = listFlaky(summary);
    for (const failure of failures)
      write(annotationOf('error', failure, failureMark(failure.node, comparison), layout, env.GITHUB_WORKSPACE));
    for (const test of flaky) write(annotationOf('warning', test, '', layout, env.GITHUB_WORKSPACE));
    if (summary.coverage) write(coverageAnnotations(summary.coverage, cwd, env.GITHUB_WORKSPACE).join(''));
    // A notice keeps the names of tests on one encoded line, where none can start a command.
    if (comparison)
      write(
        commandLine('notice', { title: comparisonTitle(comparison) }, comparisonText(comparison, layout).join('\n')),
      );
    write(`${withoutCommands(verdictLine(summary, layout))}\n`);

    const file = env.GITHUB_STEP_SUMMARY;
    if (!file) return;
    const used = withSummaryFile(() => statSync(file, { throwIfNoEntry: false })?.size ?? 0);
    const markdown = summaryMarkdown({ summary, failures, flaky }, layout, SUMMARY_BYTES - used);
    if (markdown === null)
      write(commandLine('warning', {}, "This step's summary is full, so the results are not in it."));
    else withSummaryFile(() => appendFileSync(file, markdown));
  },
});
