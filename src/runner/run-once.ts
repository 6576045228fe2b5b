// One run of a plan, and the record of it. The command line, watch and `run()` all come through here.
import { recordRun } from '../select/owed/record-run.js';
import type { RunPlan } from '../select/plan.js';
import type { RunHost, RunResult } from './host.js';
import { runFiles } from './run-files.js';

export async function runOnce(plan: RunPlan, host: RunHost): Promise<RunResult> {
  const recorder = recordRun(plan);
  const accessed: RunHost['accessed'] = (key, access) => {
    recorder?.accesses.add(key, access);
    host.accessed?.(key, access);
  };
  const listeners = recorder ? [...host.listeners, recorder.accesses.listen] : host.listeners;
  const result = await runFiles(plan, { ...host, listeners, accessed }, recorder?.attempt);
  recorder?.finish(result);
  return result;
}
