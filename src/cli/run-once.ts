// One run of the command: the runner's, with the reports that the settings ask for.
import type { RunHost, RunResult } from '../runner/host.js';
import { runOnce } from '../runner/run-once.js';
import type { RunPlan } from '../select/plan.js';
import { withEnvFiles } from '../settings/env-files.js';
import { openOutput } from './output.js';
import { loadReporters } from './reporters.js';

export interface ReportedRun extends RunResult {
  /** Whoever read a report has gone. */
  outputClosed: boolean;
}

function baselinesOf({ settings, options }: RunPlan['project']) {
  if (settings.list || !(settings.baseline?.length || settings.forbidVanished)) return undefined;
  const { loadBaselines } = require('./baseline.js') as typeof import('./baseline.js');
  return loadBaselines(settings, options.cwd);
}

/** `extra` is added to the host that the runner gets. */
export function runWithReports(plan: RunPlan, interrupt: AbortSignal, extra?: Partial<RunHost>): Promise<ReportedRun> {
  const { settings, options } = plan.project;
  return withEnvFiles(settings, options.cwd, async () => {
    const { host, finish, discard } = openOutput({
      reporters: await loadReporters(settings, options.cwd),
      compare: baselinesOf(plan.project),
      interrupt,
      debugging: options.inspect !== undefined,
      watching: Boolean(settings.watch && !settings.list),
      repeat: options.repeat,
    });
    const listeners = [...host.listeners, ...(extra?.listeners ?? [])];
    const result = await runOnce(plan, { ...host, ...extra, listeners }).catch((error) => {
      discard();
      throw error;
    });
    const { ok, closed } = await finish(result.ok);
    return { ...result, ok, outputClosed: closed };
  });
}
