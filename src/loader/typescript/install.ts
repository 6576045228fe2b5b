// Decides whether tsr compiles this process's TypeScript.
import { isOtherLoader } from '../../common/loader-names.js';
import { flagValues } from '../node-flags.js';
import { state, type TypeScriptRules } from '../state.js';
import { removeNodeTypeScriptExtensions } from '../versions/features.js';
import { hookTypeScriptRequire } from './require-hook.js';

function defaultRules(): TypeScriptRules | false {
  const preloads = flagValues('preloads');
  return preloads.some(isOtherLoader) ? false : 'tsr';
}

/**
 * Turns TypeScript on for `require` and for any import hooks. Without `rules`, it stays off in a process that preloads
 * another loader for it.
 */
export function enableTypeScript(rules?: TypeScriptRules): void {
  state.typescript = rules ?? (state.typescript || defaultRules());
  if (!state.typescript) return;
  removeNodeTypeScriptExtensions();
  hookTypeScriptRequire();
}
