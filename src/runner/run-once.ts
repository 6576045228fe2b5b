// One run of a plan, and the record of it. The command line, watch and `run()` all come through here.
import { recordRun } from '../select/owed/record-run.js';
import { rerunFile } from '../select/owed/rerun-file.js';
import type { RunPlan } from '../select/plan.js';
import type { RunHost, RunResult } from './host.js';
import { runFiles } from './run-files.js';

export async function runOnce(plan: RunPlan, host: RunHost): Promise<RunResult> {
  const { rerunFailures } = plan.project.settings;
  const attempt =
    rerunFailures && !plan.options.harness.list ? rerunFile(rerunFailures, plan.options.cwd).attempt : undefined;
  const recordResult = recordRun(plan);
  const result = await runFiles(plan, host, attempt);
  recordResult(result);
  return result;
}
