// In a watch, `only` takes effect without `--only`. Honouring it holds tests back until their siblings are declared, so a
// file whose text does not have it runs as it always does.
import { readFileSync } from 'node:fs';
import { attempt } from '../../common/errors.js';
import { isModuleFile } from '../../common/paths.js';
import type { RunPlan } from '../../select/plan.js';

const ONLY = /\.only\b|\bonly['"]?\s*:\s*true|\brunOnly\b/;

const mayHaveOnly = (path: string): boolean =>
  isModuleFile(path) && ONLY.test(attempt(() => readFileSync(path, 'utf8')) ?? '');

export const honouringOnly = (plan: RunPlan): RunPlan => ({
  ...plan,
  files: plan.files.map((file) => (mayHaveOnly(file.path) ? { ...file, honoursOnly: true } : file)),
});
