// Turns the parts of the pipeline on for this process.
import { isOtherLoader } from '../common/loader-names.js';
import { flagValues } from './node-flags.js';
import { keyOfStages, type Stages } from './pipeline/stages.js';
import { hookPipelineIntoRequire } from './require-pipeline.js';
import { state, type TypeScriptRules } from './state.js';
import { removeNodeTypeScriptExtensions } from './versions/features.js';
import { hookImports, syncHooks } from './versions/hooks.js';

const defaultRules = (): TypeScriptRules | false => (flagValues('preloads').some(isOtherLoader) ? false : 'tsr');

/** The stages hold for every import and `require` that starts from now on. In a warm process they end with the file. */
export function useStages(stages: Stages | undefined): void {
  state.stages = stages;
  state.stagesKey = keyOfStages(stages);
  if (state.registryLoads) return;
  if (stages) hookImports();
  syncHooks();
}

/**
 * Turns the pipeline on for `require` and for any import hooks. Without `rules`, TypeScript stays off in a process that
 * preloads another loader for it.
 */
export function enablePipeline(rules?: TypeScriptRules): void {
  state.typescript = rules ?? (state.typescript || defaultRules());
  state.helpers ??= () => (require('./helpers.js') as typeof import('./helpers.js')).helpers;
  state.useStages ??= useStages;
  if (state.typescript) removeNodeTypeScriptExtensions();
  hookPipelineIntoRequire();
}
