// What became of each file of a run, in the compact form that the records of past runs and the account take.
import { type DeclaredTest, type RunListener, withoutRepetitions } from '../../channel/events.js';
import type { FileResult, TestRecord } from '../../channel/file-result.js';

function recordOf({ name, occurrence, suite, outcome = 'left-out', children: below }: DeclaredTest): TestRecord {
  const children = below.map(recordOf);
  if (typeof outcome === 'string') return { name, occurrence, suite, status: outcome, ownError: false, children };
  const { ok, directive, diagnostics } = outcome;
  const status = directive ?? (ok ? 'pass' : 'fail');
  const ownError = !ok && diagnostics.message !== undefined;
  return { name, occurrence, suite, status, ownError, passedOnAttempt: diagnostics.passed_on_attempt, children };
}

/** A listener that adds a result to `results` for each file that ends. */
export const collectResults = (results: FileResult[]): RunListener =>
  withoutRepetitions((event) => {
    if (event.type !== 'fileEnd') return;
    const { run, outcome, clean, skipped, foreign } = event;
    const { name: path, project } = run.file;
    const tests = foreign ? [] : run.children.map(recordOf);
    results.push({
      path,
      project,
      ok: outcome.ok,
      clean,
      skipped,
      durationMs: outcome.diagnostics.duration_ms ?? 0,
      tests,
    });
  });
