// Hands the collected tree of a file to the harness.
import { codeFailure } from '../../harness/errors/failure.js';
import { declare } from '../../harness/execution/declare.js';
import { nothing } from '../../harness/tree/call.js';
import type { Scope } from '../../harness/tree/scope.js';
import type { TestOptions } from '../../harness/types/options.js';
import { settleModes } from './modes.js';
import { type Rules, retryOf } from './rules.js';
import { contains, type FileState, INTERNAL, type Suite, type Task, type Test } from './tasks.js';

const holdsTests = (suite: Suite): boolean => contains(suite, ({ type }) => type === 'test');

const optionsOf = (test: Test): TestOptions => ({
  skip: test.mode === 'skip' || undefined,
  todo: test.mode === 'todo' || undefined,
  flaky: Math.max(0, Math.floor(retryOf(test).count ?? 0)) || false,
  expectFailure: test.mode === 'run' && Boolean(test.fails),
});

export function declareTasks({ session, config }: FileState, file: Suite, rules: Rules): void {
  if (file.tasks.length === 0 && !config.passWithNoTests) throw new Error('No test suite was found in this file');
  const marked = new Set(settleModes(file));
  const forbidsOnly = !config.allowOnly || session.settings.forbidOnly;
  const onlyRefusal = ({ fullTestName }: Task): Error =>
    new Error(
      `"${fullTestName}" is marked as only, which ${config.allowOnly ? '--forbid-only' : 'the option allowOnly, which is off in CI,'} forbids`,
    );

  function declareIn(suite: Suite, scope: Scope): void {
    for (const task of suite.tasks) {
      const { place, frames } = task[INTERNAL];
      const isRefused = forbidsOnly && marked.has(task);
      const isEmpty = task.type === 'suite' && !holdsTests(task);
      if (isEmpty && (task.mode !== 'run' || config.passWithNoTests)) {
        // As a point, it would count as a test.
        if (task.mode === 'todo') session.root.context.diagnostic(`a suite to do: ${task.fullTestName}`);
        continue;
      }
      // A filter may leave the test out, and the others would then be skipped unnoticed.
      if (isRefused && session.filter.active) session.blame(session.root, codeFailure(onlyRefusal(task)));
      const declareChildren = (inner: Suite) => (): void => {
        declareIn(inner, session.currentStep?.scope ?? scope);
        if (isRefused) throw onlyRefusal(inner);
        if (isEmpty) throw new Error(`No test was found in the suite "${inner.name}"`);
      };
      const only = (session.settings.only && marked.has(task)) || undefined;
      const options = { ...(task.type === 'test' && optionsOf(task)), tags: task.tags, only };
      const call = { name: task.name, options, body: task.type === 'suite' ? declareChildren(task) : nothing };
      const own = rules.of(task, isRefused ? codeFailure(onlyRefusal(task)) : undefined);
      void declare(session, scope, { call, place, frames, suite: task.type === 'suite', rules: own });
    }
  }
  declareIn(file, session.root);
}
