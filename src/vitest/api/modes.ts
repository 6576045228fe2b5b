// Works out which tasks run, once the whole file is known.
import { contains, type Suite, type Task } from './tasks.js';

const isOnly = ({ mode }: Task): boolean => mode === 'only';

/**
 * Leaves each task with the mode `run`, `skip` or `todo`, and returns those that were marked as `only`. Where a suite
 * holds such a mark, all in it that neither has nor holds one is skipped. So is a suite in which nothing runs.
 */
export function settleModes(suite: Suite): Task[] {
  const isNarrowed = contains(suite, isOnly);
  const marked = suite.tasks.flatMap((task) => {
    const own = isOnly(task) && suite.mode === 'run' ? [task] : [];
    const isChosen = !isNarrowed || isOnly(task) || (task.type === 'suite' && contains(task, isOnly));
    if (task.mode === 'run' || isOnly(task)) task.mode = suite.mode !== 'run' ? suite.mode : isChosen ? 'run' : 'skip';
    return task.type === 'suite' ? [...own, ...settleModes(task)] : own;
  });
  if (suite.mode === 'run' && suite.tasks.length > 0 && suite.tasks.every(({ mode }) => mode !== 'run'))
    suite.mode = 'skip';
  return marked;
}
