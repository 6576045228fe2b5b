// One run, from the first line of its stream to the last: global setups, the files, teardowns and coverage.
import { setMaxListeners } from 'node:events';
import type { FileResult } from '../channel/file-result.js';
import { messageOf } from '../common/errors.js';
import { folderNotice } from '../common/run-folder.js';
import type { RunPlan } from '../select/plan.js';
import { closeAccount, emptyReasonOf } from '../select/settle.js';
import { shardNotices } from '../select/shard.js';
import type { Subproject } from '../select/subproject.js';
import type { RunContext, TestPackage } from './context.js';
import { GlobalSetups } from './global-setup.js';
import type { RunHost, RunResult } from './host.js';
import { startInlineSnapshots } from './inline-snapshots.js';
import { ProcessGroups } from './processes/groups.js';
import { type RunCoverage, startRunCoverage } from './run-coverage.js';
import { schedule } from './schedule.js';
import { RunStream } from './stream.js';
import { nameOf, planTasks } from './tasks.js';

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
): Promise<FileResult[]> {
  const { files } = plan;
  const setups = new GlobalSetups(context);
  const inlineSnapshots = startInlineSnapshots(files, context);
  let results: FileResult[] = [];
  try {
    const packages = new Map<Subproject, TestPackage>();
    for (const subproject of new Set(files.map((file) => file.subproject))) {
      const env = await setups.environmentOf(subproject.options);
      if (!env) continue;
      const measured = coverage?.environment(env, subproject) ?? env;
      packages.set(subproject, { ...subproject, env: inlineSnapshots?.environment(measured) ?? measured });
    }
    if (packages.size === 0) context.halt('the global setup failed');
    if (!context.stop.aborted)
      results = await schedule(planTasks(plan, packages, context), context, { measured: coverage !== undefined });
  } finally {
    // A file whose snapshot was not written would fail its next run.
    if (inlineSnapshots?.write() === false) for (const result of results) result.clean = false;
    // A teardown may check what the tests left behind, so its failure may be that of any of its files.
    for (const failed of await setups.tearDown()) {
      const covered = files.filter(({ subproject }) => failed === context.options || failed === subproject.options);
      const names = new Set(covered.map((file) => nameOf(file, context)));
      for (const result of results) result.clean &&= !names.has(result.path);
    }
  }
  return results;
}

/** Writes all but the account and the stream's last line. */
async function runAll(plan: RunPlan, context: RunContext): Promise<FileResult[]> {
  const { stream, stop } = context;
  const hasFiles = plan.files.length > 0;
  const emptyReason = emptyReasonOf(plan);
  const coverage = hasFiles || emptyReason ? startRunCoverage(plan) : undefined;
  try {
    const results = hasFiles ? await runPackages(plan, context, coverage) : [];
    // A run that was cut short has no coverage worth judging.
    const point = stop.aborted ? undefined : await coverage?.point(results);
    // A stream with a point has no `1..0` to carry the reason.
    if (point && !hasFiles && emptyReason) stream.notice(emptyReason);
    if (point) stream.point(point);
    return results;
  } finally {
    coverage?.dispose();
  }
}

export async function runFiles(plan: RunPlan, host: RunHost): Promise<RunResult> {
  const { files, options } = plan;
  const stream = new RunStream(host);
  for (const notice of openingNotices(plan)) stream.notice(notice);
  const stopper = new AbortController();
  const stop = stopper.signal;
  setMaxListeners(0, stop);
  const halt = (reason: string): void => stopper.abort(reason);
  const interrupted = (): void => halt(messageOf(host.signal?.reason));
  if (host.signal?.aborted && files.length > 0) interrupted();
  host.signal?.addEventListener('abort', interrupted);
  const groups = new ProcessGroups();
  let results: FileResult[] = [];
  try {
    if (!stop.aborted) results = await runAll(plan, { options, host, stream, groups, stop, halt });
  } catch (error) {
    await stream.end({ bailOut: messageOf(error) });
    throw error;
  } finally {
    host.signal?.removeEventListener('abort', interrupted);
    await groups.close();
  }
  const { ok, points, notices } = closeAccount(plan, results, stream.ok && !stop.aborted);
  for (const point of points) stream.point(point);
  for (const notice of notices) stream.notice(notice);
  await stream.end(stop.aborted ? { bailOut: String(stop.reason) } : { skipReason: emptyReasonOf(plan) });
  return { ok, files: results };
}
