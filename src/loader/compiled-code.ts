// What a process needs once it runs code that tsr has compiled.
import { compiledFolder } from './compiler/cache.js';
import { addPreloadToExecArgv } from './forks.js';
import { isMeasuringCoverage } from './node-flags.js';
import { processRules } from './pipeline/rules.js';
import { compilesTypeScript, once, state } from './state.js';
import { enableCompileCache } from './versions/features.js';

/** Saves a sixth of the time of a file with a hundred modules. V8 counts no blocks in code that comes from its cache. */
function keepCompiledCode(): void {
  if (!isMeasuringCoverage && !state.registryLoads && compiledFolder()) enableCompileCache(compiledFolder());
}

/** Call it before compiled code is handed to Node, which reads a source map only if they are on by then. */
export function noteCompiledCode(): void {
  if (!process.sourceMapsEnabled) process.setSourceMapsEnabled(true);
  if (compilesTypeScript() && processRules().compilesForForks) addPreloadToExecArgv();
  once('compile cache', keepCompiledCode);
}
