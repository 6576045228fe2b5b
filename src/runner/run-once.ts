// One run of a plan, and the record of it. The command line, watch and `run()` all come through here.
import { recordRun } from '../select/owed/record-run.js';
import type { RunPlan } from '../select/plan.js';
import type { RunHost, RunResult } from './host.js';
import { runFiles } from './run-files.js';

export async function runOnce(plan: RunPlan, host: RunHost): Promise<RunResult> {
  const recordResult = recordRun(plan);
  const result = await runFiles(plan, host);
  recordResult(result);
  return result;
}
