// `tsr file:LINE --watch` must keep to the test that the line named when the watch began, although edits move lines.
// So once a run has shown which tests a file's lines pick, later runs ask for those by their ids.
import { idOf, type RunListener, withoutRepetitions } from '../../channel/events.js';
import { obtain } from '../../common/memoized.js';
import type { RunPlan } from '../../select/plan.js';
import { fileKey } from '../../select/subproject.js';

export class PickedTests {
  /** By `fileKey`: for each requested line, the ids of the tests that it picked. */
  readonly #picked = new Map<string, Map<number, string[]>>();

  readonly listen: RunListener = withoutRepetitions((event) => {
    if (event.type !== 'declare' || !event.test.pickedBy) return;
    const { path, project: name } = event.run.file;
    const byLine = obtain(this.#picked, fileKey({ path, subproject: { name } }), () => new Map());
    for (const line of event.test.pickedBy) obtain(byLine, line, () => []).push(idOf(event.test, event.run));
  });

  /** The plan with ids in place of the lines that have picked a test. */
  pin(plan: RunPlan): RunPlan {
    const files = plan.files.map((file) => {
      const byLine = this.#picked.get(fileKey(file));
      if (!byLine || !file.lines) return file;
      const lines = file.lines.filter((line) => !byLine.has(line));
      return { ...file, lines: lines.length > 0 ? lines : undefined, ids: [...byLine.values()].flat() };
    });
    return { ...plan, files };
  }
}
