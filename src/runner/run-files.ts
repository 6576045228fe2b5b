// One run, from its first event to its last: global setups, the files, teardowns and coverage.
import { setMaxListeners } from 'node:events';
import type { RunEnd } from '../channel/events.js';
import type { FileResult } from '../channel/file-result.js';
import { messageOf } from '../common/errors.js';
import { folderNotice } from '../common/run-folder.js';
import type { RunPlan } from '../select/plan.js';
import { resultsByKey } from '../select/results-by-key.js';
import { closeAccount, emptyReasonOf } from '../select/settle.js';
import { shardNotices } from '../select/shard.js';
import { fileKey, type Subproject } from '../select/subproject.js';
import { withEnclosing } from '../settings/options.js';
import type { RunContext, TestPackage } from './context.js';
import { GlobalSetups } from './global-setup.js';
import type { RunHost, RunResult } from './host.js';
import { ProcessGroups } from './processes/groups.js';
import { collectResults } from './results/records.js';
import { type RunCoverage, startRunCoverage } from './run-coverage.js';
import { schedule } from './schedule.js';
import { RunSnapshots } from './snapshots/snapshots.js';
import { RunStream } from './stream.js';
import { chosenFile, planTasks } from './tasks.js';

function openingNotices(plan: RunPlan): string[] {
  const { cwd, shard, harness } = plan.options;
  const folder = folderNotice(cwd, { isShard: shard !== undefined });
  return [
    ...(folder ? [folder] : []),
    ...shardNotices(plan),
    ...plan.project.notices,
    ...(harness.seed === undefined ? [] : [`seed ${harness.seed}`]),
  ];
}

async function runPackages(
  plan: RunPlan,
  context: RunContext,
  coverage: RunCoverage | undefined,
  results: readonly FileResult[],
): Promise<void> {
  const { files } = plan;
  const setups = new GlobalSetups(context);
  const snapshots = new RunSnapshots(plan, context);
  try {
    const packages = new Map<Subproject, TestPackage>();
    for (const subproject of new Set(files.map((file) => file.subproject))) {
      const env = await setups.environmentOf(subproject.options);
      if (!env) continue;
      const envOf = (path?: string) => coverage?.environment(env, subproject, path) ?? env;
      packages.set(subproject, { ...subproject, env: envOf(), envOf });
    }
    if (packages.size === 0) context.halt('the global setup failed');
    if (!context.stop.aborted)
      await schedule(planTasks(plan, packages, context), context, { measured: coverage !== undefined });
  } finally {
    // A file whose snapshot was not written would fail its next run.
    if (!snapshots.finish()) for (const result of results) result.clean = false;
    // A teardown may check what the tests left behind, so its failure may be that of any of its files.
    for (const failed of await setups.tearDown()) {
      const covered = files.filter(
        ({ subproject }) => failed === context.options || withEnclosing(subproject.options).includes(failed),
      );
      const keys = new Set(covered.map(fileKey));
      for (const [key, result] of resultsByKey(results, plan.options.cwd)) result.clean &&= !keys.has(key);
    }
  }
}

/** Publishes all but the account and the end of the run. `results` grows as the files end. */
async function runAll(
  plan: RunPlan,
  context: RunContext,
  results: readonly FileResult[],
): Promise<RunResult['counts']> {
  const { stream, stop } = context;
  const hasFiles = plan.files.length > 0;
  const emptyReason = emptyReasonOf(plan);
  const coverage = hasFiles || emptyReason ? startRunCoverage(plan) : undefined;
  try {
    if (hasFiles) await runPackages(plan, context, coverage, results);
    // A run that was cut short has no coverage worth judging.
    const point = stop.aborted ? undefined : await coverage?.point(results);
    // A stream with a point has no `1..0` to carry the reason.
    if (point && !hasFiles && emptyReason) stream.notice(emptyReason);
    if (point) stream.point(point);
    return coverage?.counts;
  } finally {
    coverage?.dispose();
  }
}

/** `attempt` numbers the runs of `--rerun-failures`. */
export async function runFiles(plan: RunPlan, host: RunHost, attempt?: number): Promise<RunResult> {
  const { files, options } = plan;
  const results: FileResult[] = [];
  const stream = new RunStream([collectResults(results), ...host.listeners]);
  const stopper = new AbortController();
  const stop = stopper.signal;
  setMaxListeners(0, stop);
  const halt = (reason: string): void => stopper.abort(reason);
  const interrupted = (): void => halt(messageOf(host.signal?.reason));
  if (host.signal?.aborted && files.length > 0) interrupted();
  host.signal?.addEventListener('abort', interrupted);
  const groups = new ProcessGroups();
  const context: RunContext = { options, host, stream, groups, stop, halt };
  const end = async (ending: RunEnd): Promise<void> => {
    stream.publish({ type: 'runEnd', ...ending });
    await host.drained?.();
  };
  let counts: RunResult['counts'];
  try {
    stream.publish({
      type: 'runStart',
      files: files.map((file) => chosenFile(file, file.subproject, context)),
      attempt,
    });
    for (const notice of openingNotices(plan)) stream.notice(notice);
    if (!stop.aborted) counts = await runAll(plan, context, results);
  } catch (error) {
    await end({ ok: false, bailOut: messageOf(error) });
    throw error;
  } finally {
    host.signal?.removeEventListener('abort', interrupted);
    await groups.close();
  }
  const { ok, points, notices } = closeAccount(plan, results, stream.ok && !stop.aborted);
  for (const point of points) stream.point(point);
  for (const notice of notices) stream.notice(notice);
  const skipReason = stream.isEmpty ? emptyReasonOf(plan) : undefined;
  await end(stop.aborted ? { ok, bailOut: String(stop.reason) } : { ok, skipReason });
  return { ok, files: results, counts };
}
