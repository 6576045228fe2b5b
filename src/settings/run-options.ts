// Turns what the user asked for into the options of a run.
import { availableParallelism } from 'node:os';
import { isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DEFAULT_EXIT_TIMEOUT, type HarnessSettings } from '../channel/job.js';
import { coverageOptions } from './coverage-options.js';
import { envFiles, testEnvironment } from './env-files.js';
import type { Settings } from './flags/table.js';
import { inspectorFlag } from './inspector.js';
import type { RunnerOptions } from './options.js';
import { shardFromEnvironment } from './shard-auto.js';

export const drawSeed = (): number => Math.floor(Math.random() * 2 ** 32);

function harnessSettings(settings: Settings): HarnessSettings {
  const { only, forbidOnly, retries, updateSnapshots, bail, forceExit, list } = settings;
  const seed = settings.seed ?? (settings.randomize ? drawSeed() : undefined);
  return {
    ...{ only, forbidOnly, retries, updateSnapshots, bail, forceExit, list },
    namePatterns: settings.namePattern,
    skipPatterns: settings.skipPattern,
    tags: settings.tag,
    cloneValues: settings.cloneValues,
    timeout: settings.timeout || undefined,
    seed: settings.randomize === false || list ? undefined : seed,
  };
}

/** `--import` takes a URL, so Node reads `C:\x.js` as a scheme and `.\x.js` as a package. Both are meant as paths. */
function importSpecifier(specifier: string, cwd: string): string {
  const isWindowsPath = process.platform === 'win32' && (isAbsolute(specifier) || /^\.\.?\\/.test(specifier));
  return isWindowsPath ? pathToFileURL(resolve(cwd, specifier)).href : specifier;
}

export function toRunnerOptions(settings: Settings, cwd: string): RunnerOptions {
  const inspector = inspectorFlag(settings);
  const variables = envFiles(settings, cwd);
  const coverage = settings.coverage && !settings.list ? coverageOptions(settings) : undefined;
  // A warm process mixes the counts of its files, so a watch that used one would have to run them all for the gate.
  const hasGate = Object.keys(coverage?.thresholds ?? {}).length > 0;
  return {
    cwd,
    dialect: settings.dialect,
    concurrency: inspector ? 1 : settings.concurrency || availableParallelism(),
    isolation: settings.isolation ?? (settings.watch && !hasGate ? 'reuse' : 'process'),
    isolationIsDefault: settings.isolation === undefined,
    repeat: settings.list ? 1 : (settings.repeat ?? 1),
    serial: settings.serial ?? [],
    harness: harnessSettings(settings),
    environment: { name: settings.environment, options: settings.environmentOptions },
    assets: settings.assets ?? (settings.environment ?? 'node') !== 'node',
    exitTimeout: settings.exitTimeout ?? DEFAULT_EXIT_TIMEOUT,
    requires: settings.require ?? [],
    imports: (settings.import ?? []).map((specifier) => importSpecifier(specifier, cwd)),
    nodeArgs: [
      ...(settings.conditions ?? []).map((name) => `--conditions=${name}`),
      ...variables.filter(({ suitsNode }) => suitsNode).map(({ path }) => `--env-file=${path}`),
      ...(settings.nodeArg ?? []),
    ],
    argv: [],
    env: testEnvironment(variables, settings),
    inspect: inspector === undefined ? undefined : () => inspector,
    exec: settings.exec,
    globalSetup: settings.globalSetup,
    coverage,
    shard: settings.shard === 'auto' ? shardFromEnvironment(process.env) : settings.shard,
  };
}
