// One summary for the several runs of one input. The reports have followed their results already, so the merge is asked
// only for what the runs show together: missing shards, the sum of the coverage, and the notices.
import { createFold } from '../tap/fold/fold.js';
import { createReader } from '../tap/parse/reader.js';
import type { Counts, Summary } from '../tap/results.js';
import { createMerger } from './merge.js';
import type { Run } from './run-folds.js';

const WITHOUT_POINTS = { tests: [], unnumbered: [], problems: [], bailout: null, trailer: [], skipReason: null };

function merged(runs: readonly Run[]): Pick<Summary, 'coverage' | 'notices'> & { faults: string[] } {
  const fold = createFold();
  const reader = createReader(fold.event);
  const merger = createMerger(reader.write);
  for (const [index, { label, summary }] of runs.entries()) {
    merger.add(label ?? `run ${index + 1}`, { ...summary, ...WITHOUT_POINTS });
  }
  const faults = merger.end();
  reader.end();
  const { coverage, notices } = fold.end();
  return { coverage, notices, faults };
}

function sumOfCounts(first: Counts, others: readonly Summary[]): Counts {
  const sum = { ...first };
  for (const { counts } of others) for (const key of Object.keys(sum) as (keyof Counts)[]) sum[key] += counts[key];
  return sum;
}

export function joinRuns(earlier: readonly Run[], last: Run): Summary {
  const runs = [...earlier, last];
  const summaries = runs.map(({ summary }) => summary);
  const { coverage, notices, faults } = merged(runs);
  const skipReasons = summaries.map(({ skipReason }) => skipReason);
  return {
    ok: summaries.every(({ ok }) => ok) && faults.length === 0 && !coverage?.failed,
    counts: sumOfCounts(last.summary.counts, summaries.slice(0, -1)),
    failedSuites: summaries.reduce((sum, { failedSuites }) => sum + failedSuites, 0),
    bailout: summaries.find(({ bailout }) => bailout !== null)?.bailout ?? null,
    problems: [...summaries.flatMap(({ problems }) => problems), ...faults.map((message) => ({ line: 0, message }))],
    warnings: summaries.flatMap(({ warnings }) => warnings),
    notices,
    skipReason: skipReasons.includes(null) ? null : [...new Set(skipReasons)].filter(Boolean).join('; '),
    trailer: summaries.flatMap(({ trailer }) => trailer),
    tests: summaries.flatMap(({ tests }) => tests),
    unnumbered: summaries.flatMap(({ unnumbered }) => unnumbered),
    coverage,
  };
}
