// The suggestions that end a run: a dialect that files need, fewer files at once when they got in each other's way, and
// `reuse` when it would pay.
import { obtain } from '../common/memoized.js';
import { listed, plural } from '../common/text.js';
import { missingDialect } from '../select/dialects.js';
import type { RunContext } from './context.js';
import { warmNodeCommand } from './node-command.js';
import type { EndedFile } from './run-task.js';
import type { Task } from './tasks.js';

/** `reuse` is not worth a line for less, in milliseconds of the run's time. */
const MIN_SAVING_MS = 500;
/** Nor for fewer files to a worker, since the first of each loads everything. */
const MIN_FILES_PER_WORKER = 3;

export interface LoadTime {
  /** Until the file declared its first test. */
  readonly loadMs: number;
  readonly durationMs: number;
}

/**
 * The share of the files' time that went into loading what they have in common, or 0 when `reuse` would gain little.
 * That common part is taken to be the load time that three files in four reach.
 */
export function sharedLoadShare(times: readonly LoadTime[], concurrency: number): number {
  if (times.length < MIN_FILES_PER_WORKER * concurrency) return 0;
  const common = times.map(({ loadMs }) => loadMs).sort((a, b) => a - b)[times.length >> 2] ?? 0;
  if ((common * (times.length - concurrency)) / concurrency < MIN_SAVING_MS) return 0;
  const shared = times.reduce((sum, { loadMs }) => sum + Math.min(loadMs, common), 0);
  return shared / times.reduce((sum, { durationMs }) => sum + durationMs, 0);
}

export class Advice {
  /** By file, the words of the error that names a port or a lock in use. */
  readonly #contended = new Map<string, string>();
  /** The ids of the files that need a dialect, by the words that say which. */
  readonly #foreign = new Map<string, string[]>();
  readonly #times: LoadTime[] = [];
  #reusable: Task | undefined;

  constructor(private readonly context: RunContext) {}

  /** `overlapped`: another file ran at the same time. */
  note({ run, outcome, symptoms }: EndedFile, task: Task, overlapped: boolean): void {
    const inUse = outcome.ok ? undefined : symptoms.inUse;
    if (overlapped && inUse) this.#contended.set(run.file.id, inUse);
    const { cwd, dialect } = task.testPackage.options;
    const mayNeedDialect = !outcome.ok && !dialect && run.children.length === 0;
    const advice = mayNeedDialect ? missingDialect(run.file.path, cwd) : undefined;
    if (advice) obtain(this.#foreign, advice, () => []).push(run.file.id);
    const couldReuse = task.testPackage.options.isolationIsDefault && task.testPackage.options.isolation === 'process';
    this.#times.push({ loadMs: couldReuse ? symptoms.loadMs : 0, durationMs: outcome.diagnostics.duration_ms ?? 0 });
    if (couldReuse) this.#reusable ??= task;
  }

  notices(): string[] {
    const onDialects = Array.from(
      this.#foreign,
      ([advice, ids]) => `${listed(ids)} ${ids.length > 1 ? 'are' : 'is'} ${advice}`,
    );
    return [...onDialects, this.#onContention(), this.#onReuse()].filter((notice) => notice !== undefined);
  }

  #onContention(): string | undefined {
    if (this.#contended.size === 0) return undefined;
    const errors = [...new Set(this.#contended.values())].join(', ');
    const what = `${plural(this.#contended.size, 'file')} failed on a port or a lock in use (${errors})`;
    return `${what} while others ran; try --concurrency 1, or --serial GLOB for the files that share it`;
  }

  #onReuse(): string | undefined {
    const { host, options, stop } = this.context;
    const testPackage = this.#reusable?.testPackage;
    if (!host.interactive || stop.aborted || !testPackage || options.repeat > 1) return undefined;
    const { harness, inspect } = testPackage.options;
    const share = sharedLoadShare(this.#times, options.concurrency);
    if (share <= 0.5 || harness.list || inspect || 'obstacle' in warmNodeCommand(testPackage)) return undefined;
    return `${Math.round(share * 100)}% of the time went into loading the same modules for each file; try --isolation reuse`;
  }
}
