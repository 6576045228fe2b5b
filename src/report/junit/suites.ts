// Flattens the result tree into suites of cases, the only shape that every reader of JUnit takes.

import { fileLabel } from '../../account/words.js';
import { stableName } from '../../tap/fold/stable-name.js';
import { topLevelOf } from '../../tap/fold/top-level.js';
import type { Summary, TestNode } from '../../tap/results.js';
import {
  type Explanation,
  explain,
  failsItself,
  fullName,
  listFaults,
  NOTHING_TO_EXPLAIN,
  type Output,
  outputOf,
  projectOf,
  unclaimedTrailer,
} from '../failure.js';

export interface Case {
  readonly name: string;
  readonly result: 'pass' | 'failure' | 'error' | 'skip' | 'todo';
  /** Why it is skipped; for a failure, what to say when the point itself says nothing. */
  readonly reason: string;
  /** The reason for a failure that the producer wrote into the test's name. */
  readonly statusReason?: string;
  readonly durationMs: number;
  /** Computed when the case is written, so that a large run's explanations are never all in memory. */
  explain(): Explanation;
}

export interface Suite {
  readonly name: string;
  readonly file: string | null;
  /** The named project that the file ran in. */
  readonly project?: string | undefined;
  readonly cases: Case[];
  /** Of the file and its suites, which have no case to hold it. */
  readonly outputs: Output[];
  durationMs: number;
  /** In ISO 8601. */
  startedAt?: string | undefined;
}

/** Holds the top-level tests of a producer that has no points for files. */
export const LOOSE_TESTS = 'tests';
/** Holds what belongs to no test. */
export const WHOLE_RUN = 'test run';

const createSuite = (name: string, file: string | null = null): Suite => ({
  name,
  file,
  cases: [],
  outputs: [],
  durationMs: 0,
});

/** A nameless test goes by its number. Its line in the stream would change from run to run, and its history with it. */
const nameAt = (node: TestNode, index: number) =>
  stableName(node).name.trim() === '' ? `test ${index + 1}` : stableName(node).name;

const isExcuse = (node: TestNode) => node.status === 'skip' || node.status === 'todo';

/** `excuse` is the nearest point above that is SKIP or TODO: a failure under it does not fail the run. */
function caseOf(node: TestNode, path: readonly string[], excuse: TestNode | null): Case {
  const { status, reason } = node.status === 'fail' && excuse ? excuse : node;
  // node-tap and Catch2 name a point after the error that a test threw.
  const isNamedAfterError = (!node.ok && 'stack' in node.diagnostics) || node.name.startsWith('unexpected exception ');
  const ownReason = isNamedAfterError && node.name !== '' ? node.name : 'failed';
  const whyFailed = failsItself(node) ? ownReason : 'a subtest failed';
  return {
    name: fullName(path),
    result: status === 'fail' ? 'failure' : status,
    reason: status === 'fail' ? whyFailed : (reason ?? ''),
    statusReason: status === 'fail' ? (stableName(node).reason ?? '') : '',
    durationMs: node.durationMs ?? 0,
    explain: () => explain(node),
  };
}

/** Returns the time that the point took, which is that of its children when it gives none. */
function add(suite: Suite, node: TestNode, path: readonly string[], excuse: TestNode | null): number {
  let below = 0;
  for (const [index, child] of node.children.entries()) {
    const names = child.group ? [child.group, nameAt(child, index)] : [nameAt(child, index)];
    below += add(suite, child, [...path, ...names], isExcuse(node) ? node : excuse);
  }
  const isCase = node.counted || node.childCount === 0 || node.flaky || failsItself(node);
  if (isCase) suite.cases.push(caseOf(node, path.length > 0 ? path : [suite.name], excuse));
  else suite.outputs.push(outputOf(node));
  return node.durationMs ?? below;
}

function startOf({ diagnostics: { started_at: text } }: TestNode): string | undefined {
  return typeof text === 'string' && /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(text) ? text : undefined;
}

function runCases(summary: Summary): Case[] {
  const cases = listFaults(summary).map(({ kind, path, explanation }): Case => {
    return {
      name: fullName(path),
      result: kind === 'coverage' ? 'failure' : 'error',
      reason: '',
      durationMs: 0,
      explain: () => explanation,
    };
  });
  // Jenkins fails a build whose reports hold no case at all.
  if (summary.skipReason === null) return cases;
  return [
    ...cases,
    { name: 'all tests', result: 'skip', reason: summary.skipReason, durationMs: 0, explain: () => NOTHING_TO_EXPLAIN },
  ];
}

/** A suite for each file, other top-level parent and group, in the order of the stream. */
export function listSuites(summary: Summary, flatName?: string): Suite[] {
  const suites = new Map<string, Suite>();
  for (const [index, node] of topLevelOf(summary).entries()) {
    const isSuite = node.kind === 'file' || node.childCount > 0;
    const name = isSuite
      ? fileLabel({ file: nameAt(node, index), project: projectOf(node) })
      : (flatName ?? (node.group || LOOSE_TESTS));
    // Under a name that the user gave, a group is a part of its tests' names.
    const group = flatName !== undefined && node.group ? [node.group] : [];
    const suite = suites.get(name) ?? {
      ...createSuite(name, node.kind === 'file' ? nameAt(node, index) : null),
      project: projectOf(node),
    };
    suites.set(name, suite);
    suite.durationMs += add(suite, node, isSuite ? [] : [...group, nameAt(node, index)], null);
    if (isSuite) suite.startedAt ??= startOf(node);
  }
  const cases = runCases(summary);
  const wholeRun = createSuite(flatName === undefined ? WHOLE_RUN : `${flatName}: ${WHOLE_RUN}`);
  const all = cases.length === 0 ? [...suites.values()] : [...suites.values(), { ...wholeRun, cases }];
  all.at(-1)?.outputs.push({ stdout: '', stderr: '', notes: unclaimedTrailer(summary) });
  return all;
}
