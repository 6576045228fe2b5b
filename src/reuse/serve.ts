// The loop of a warm process: takes one job after another from the runner, until the process is retired.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Release } from '../channel/journal.js';
import { saveCompiledCode } from '../common/code-cache.js';
import { attempt } from '../common/errors.js';
import { isTsx } from '../common/loader-names.js';
import { flagsOfProcess } from '../common/node-flags.js';
import { IMPORTER_NAME } from '../loader/import-from.js';
import { ProcessArguments } from './command-line.js';
import { setCompilationCache } from './compilation-cache.js';
import { obstacleIn, offBecauseOf } from './obstacles.js';
import { isModuleWrapKnown } from './registry/module-wrap.js';
import { type NodeImportMeta, nodeImportMeta } from './registry/node.js';
import { type WarmHost, WarmProcess } from './warm-process.js';

const exitProcess = process.exit.bind(process);
const ownExitListeners = process.listeners('exit');

function exit(): never {
  // Those of a file that was abandoned must not run.
  for (const listener of process.listeners('exit'))
    if (!ownExitListeners.includes(listener)) process.off('exit', listener);
  // V8 would refuse code that was saved under other flags.
  setCompilationCache(true);
  saveCompiledCode();
  return exitProcess(0);
}

/** The runner has looked already, but cannot see the flags that an `--env-file` adds. */
function obstacleToProcess(): string | undefined {
  if (!isModuleWrapKnown || !process.features.require_module) return `off, as it does not know Node ${process.version}`;
  return obstacleIn(flagsOfProcess(process.env, process.execArgv), []);
}

/** A run that names a tsx that is not installed must fail, as it does without reuse. */
function missingModule(specifiers: string[], cwd: string, meta: NodeImportMeta): string | undefined {
  const parentURL = pathToFileURL(join(cwd, IMPORTER_NAME)).href;
  const missing = specifiers.find((name) => name.startsWith('tsx') && !attempt(() => meta.resolve(name, parentURL)));
  return missing && offBecauseOf(`${missing}, which cannot be found`);
}

export async function serve(host: WarmHost): Promise<never> {
  const leave = (release: Release): never => {
    host.release(release);
    return exit();
  };
  const meta = await nodeImportMeta();
  const obstacle = obstacleToProcess();
  if (obstacle) return host.nextJob() ? leave({ declined: obstacle }) : exit();
  const commandLine = new ProcessArguments(host.threadPreload);
  // Before the first job, so that a process that was started ahead is ready for it.
  const warm = new WarmProcess(host, { commandLine, meta, leave });
  for (let job = host.nextJob(); job; job = host.nextJob()) {
    const tsx = [...commandLine.tsx, ...job.requires, ...job.imports].filter(isTsx);
    const declined = missingModule(tsx, job.cwd, meta);
    const release = declined ? { declined } : await warm.run(job, tsx.length > 0);
    if (!('retire' in release) || release.retire) leave(release);
    host.release(release);
  }
  return exit();
}
