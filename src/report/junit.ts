// tsr-junit: JUnit XML in the shape that Jenkins, GitLab and GitHub's reporters all read.
import { warn } from '../common/warn.js';
import { CASE_MARGIN, caseElement, seconds, suiteOutput, type XmlLayout } from './junit/elements.js';
import { createClasses } from './junit/names.js';
import { writeWithinLimits } from './junit/size.js';
import { type Case, listSuites, type Suite } from './junit/suites.js';
import { startTag } from './junit/xml.js';
import type { ReportFactory } from './report.js';
import { plainLayout } from './text/layout.js';

/** Readers check these against the elements, so they count cases: the fold's tests, plus failed suites and faults. */
function tally(cases: readonly Case[]) {
  const count = (...results: Case['result'][]) => cases.filter(({ result }) => results.includes(result)).length;
  return { tests: cases.length, failures: count('failure'), errors: count('error'), skipped: count('skip', 'todo') };
}

function* documentPieces(
  suites: readonly Suite[],
  startedAt: string | undefined,
  layout: XmlLayout,
): Generator<string> {
  const classOf = createClasses(layout.cwd);
  const { tests, failures, errors } = tally(suites.flatMap(({ cases }) => cases));
  const time = seconds(
    suites.reduce((sum, { durationMs }) => sum + durationMs, 0),
    3,
  );
  yield `<?xml version="1.0" encoding="UTF-8"?>\n${startTag('testsuites', { tests, failures, errors, time })}\n`;
  for (const suite of suites) {
    const testClass = classOf(suite);
    const totals = {
      ...tally(suite.cases),
      time: seconds(suite.durationMs, 3),
      timestamp: suite.startedAt ?? startedAt,
    };
    yield `  ${startTag('testsuite', { name: suite.name, ...totals, file: suite.file ?? undefined })}\n`;
    for (const testCase of suite.cases) yield `${CASE_MARGIN}${caseElement(testCase, suite, testClass, layout)}\n`;
    for (const element of suiteOutput(suite, layout)) yield `${CASE_MARGIN}${element}\n`;
    yield '  </testsuite>\n';
  }
  yield '</testsuites>\n';
}

export const createJunit: ReportFactory = ({ write, cwd }, { name, startedAt } = {}) => ({
  keep: 'all',
  end(summary) {
    const suites = listSuites(summary, name);
    const remark = writeWithinLimits((fit) => documentPieces(suites, startedAt, { ...plainLayout(cwd), fit }), write);
    if (!remark) return;
    write(`<!-- tsr: ${remark} -->\n`);
    warn(remark);
  },
});
