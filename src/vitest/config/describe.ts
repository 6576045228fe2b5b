// Turns the user's configuration into plain data, with every default filled in and every path made absolute.
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { types } from 'node:util';
import { serialize } from 'node:v8';
import { isFile } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { isMapping, type Mapping } from '../../common/objects.js';
import type { Settings } from '../../settings/flags/table.js';
import { Resolver } from '../modules/resolver.js';
import type { ApiOptions, FunctionOption, VitestOptions } from '../options.js';
import { DEFAULT_INCLUDE, defaultApiOptions, defaultCoverageExclude, defaultExclude } from './defaults.js';
import { envFilesOf, loadEnv } from './env-files.js';
import { conditionsAt, moduleOptionsOf, toPattern } from './module-options.js';
import type { UserProject } from './projects.js';
import { listAt, mappingAt, textAt, textsAt, type UserConfig, valueAt } from './user-config.js';

export interface Search {
  /** Absolute. The patterns start from it. */
  folder: string;
  include: string[];
  exclude: string[];
  /** Files that are test files if they have tests under `import.meta.vitest`. */
  includeSource: string[];
}

export interface ProjectDescription {
  options: VitestOptions;
  /** Those that tsr has general settings for. */
  settings: Settings;
  search: Search;
  /** Absolute. */
  envFiles: string[];
}

const FUNCTIONS: FunctionOption[] = ['resolveSnapshotPath', 'onUnhandledError'];

function apiOptionsOf(config: UserConfig, version: number): ApiOptions {
  const test = mappingAt(config, 'test');
  const options = Object.entries(defaultApiOptions(version)).map(([key, standard]) => {
    const given = test[key];
    if (key === 'update') return [key, given === true ? 'all' : given || standard];
    return [key, isMapping(standard) && isMapping(given) ? { ...standard, ...given } : (given ?? standard)];
  });
  // The data goes through JSON.
  const plain = (_: string, value: unknown) =>
    types.isRegExp(value) ? toPattern(value) : value === Infinity ? 0 : value;
  const api: ApiOptions = JSON.parse(JSON.stringify(Object.fromEntries(options), plain));
  if (typeof api.fakeTimers.now === 'string') api.fakeTimers.now = Date.parse(api.fakeTimers.now);
  return api;
}

/** `define` gives code, or a value to be written as JSON. A constant under `process.env` or the like is a variable. */
function definesOf(config: UserConfig) {
  const [variables, globals, meta]: [Record<string, unknown>, Record<string, string>, Record<string, unknown>] = [
    {},
    {},
    {},
  ];
  for (const [path, given] of Object.entries(mappingAt(config, 'define'))) {
    const code = typeof given === 'string' ? given : (JSON.stringify(given) ?? 'undefined');
    const value: unknown = attempt(() => JSON.parse(code));
    const variable = /^(?:process|import\.meta)\.env\.(.+)$/.exec(path)?.[1];
    if (variable && value !== undefined) variables[variable] = value;
    else if (variable) globals[`process.env.${variable}`] = code;
    else if (path === 'import.meta.env' && isMapping(value)) Object.assign(variables, value);
    else if (path.startsWith('import.meta.')) meta[path.slice('import.meta.'.length)] = value;
    // Vitest keeps these three as Node has them.
    else if (!['process', 'process.env', 'global'].includes(path) && path !== code) globals[path] = code;
  }
  // A build takes in-source tests out with this.
  delete meta.vitest;
  return { variables, globals, meta };
}

function variablesOf(config: UserConfig, mode: string, envFolder: string | undefined): Mapping {
  const prefixes = valueAt(config, 'envPrefix') === undefined ? undefined : textsAt(config, 'envPrefix');
  const isProduction = process.env.NODE_ENV === 'production';
  const variables = {
    ...(envFolder !== undefined && loadEnv(mode, envFolder, prefixes)),
    ...{ BASE_URL: textAt(config, 'base')?.replace(/^(?:\.\/?)?$/, '/') ?? '/', MODE: mode, VITEST_MODE: 'RUN' },
    ...{ DEV: !isProduction, PROD: isProduction },
    ...mappingAt(config, 'test.env'),
  };
  const asText = ([name, value]: [string, unknown]) => [
    name,
    /^(?:DEV|PROD|SSR)$/.test(name) && typeof value === 'boolean' ? (value ? '1' : '') : value,
  ];
  return Object.fromEntries(Object.entries(variables).map(asText));
}

/** How many files may run at once. Suites that share a database depend on it. */
function concurrencyOf(config: UserConfig): number | undefined {
  const single = ['forks.singleFork', 'threads.singleThread'].some((path) =>
    valueAt(config, `test.poolOptions.${path}`),
  );
  if (single || valueAt(config, 'test.fileParallelism') === false || valueAt(config, 'test.threads') === false)
    return 1;
  const paths = ['maxWorkers', 'poolOptions.forks.maxForks', 'poolOptions.threads.maxThreads'];
  const [limit] = paths.flatMap((path) => textsAt(config, `test.${path}`));
  const share = limit?.endsWith('%') ? availableParallelism() / 100 : 1;
  return limit === undefined ? undefined : Math.max(1, Math.round(Number.parseFloat(limit) * share));
}

/** The settings that only the configuration as a whole has a say in. Globs are from the root. */
export function settingsOfRun(config: UserConfig, version: number): Settings {
  const [coverage, thresholds] = [mappingAt(config, 'test.coverage'), mappingAt(config, 'test.coverage.thresholds')];
  const threshold = (key: string) => (thresholds[100] ? 100 : (thresholds[key] as number | undefined));
  const shuffle = valueAt(config, 'test.sequence.shuffle');
  const [pattern] = listAt(config, 'test.testNamePattern');
  const randomize = shuffle === true || Boolean(valueAt(shuffle, 'tests')) || undefined;
  return {
    isolation: 'reuse',
    concurrency: concurrencyOf(config),
    allowNoTests: valueAt(config, 'test.passWithNoTests') === true || undefined,
    updateSnapshots: [true, 'all'].includes(valueAt(config, 'test.update') as string) || undefined,
    bail: Number(valueAt(config, 'test.bail')) === 1 || undefined,
    namePattern: pattern ? [toPattern(new RegExp(pattern as string))] : undefined,
    randomize,
    seed: randomize && (valueAt(config, 'test.sequence.seed') as number | undefined),
    coverage: coverage.enabled === true || undefined,
    coverageInclude: coverage.include ? textsAt(coverage, 'include') : undefined,
    coverageExclude: coverage.exclude ? textsAt(coverage, 'exclude') : defaultCoverageExclude(version),
    coverageAll: version < 4 ? coverage.all !== false : coverage.include !== undefined,
    coverageStatements: threshold('statements'),
    coverageBranches: threshold('branches'),
    coverageFunctions: threshold('functions'),
    coverageLines: threshold('lines'),
    coveragePerFile: thresholds.perFile === true || undefined,
  };
}

export function describeProject(
  project: UserProject,
  version: number,
  source: VitestOptions['source'],
): ProjectDescription {
  const { config, root, name, mode } = project;
  const defines = definesOf(config);
  // Vitest 5 overrules this one.
  if (version >= 5) delete defines.variables.NODE_ENV;
  const modules = { ...moduleOptionsOf(project, version), metaDefines: defines.meta };
  const resolver = new Resolver({ ...modules, aliases: [] });
  // A name may be a path from the root with no `./`, or a package. One that leads nowhere fails when it is loaded.
  const find = (given: string): string => {
    const path = resolve(root, given);
    const byImport = (specifier: string) => attempt(() => resolver.resolve(specifier, join(root, '_')).path);
    return (
      (isFile(path) && path) ||
      byImport(given) ||
      byImport(`./${given}`) ||
      attempt(() => createRequire(path).resolve(given)) ||
      path
    );
  };
  const filesAt = (key: string) => [...new Set(textsAt(config, `test.${key}`).map(find))];
  const envFolder = config.envDir === false ? undefined : resolve(root, textAt(config, 'envDir') ?? '');
  const variables = Object.entries({ ...defines.variables, ...variablesOf(config, mode, envFolder) });
  const patterns = (key: string, standard: string[]) =>
    valueAt(config, `test.${key}`) ? textsAt(config, `test.${key}`) : standard;
  return {
    options: {
      ...{ version, name, modules, source },
      api: apiOptionsOf(config, version),
      environment: (textAt(config, 'test.environment') ?? 'node') as VitestOptions['environment'],
      environmentOptions: mappingAt(config, 'test.environmentOptions'),
      setupFiles: filesAt('setupFiles'),
      snapshotSerializers: filesAt('snapshotSerializers'),
      globalSetup: filesAt('globalSetup'),
      defines: defines.globals,
      provide: serialize(mappingAt(config, 'test.provide')).toString('base64'),
      functions: FUNCTIONS.filter((key) => typeof valueAt(config, `test.${key}`) === 'function'),
    },
    settings: {
      env: variables
        // From version 4 on, Vitest assigns an undefined value too, which makes it the text "undefined".
        .filter(([, value]) => value !== undefined || version >= 4)
        .map(([name, value]) => ({ name, value: String(value) })),
      conditions: conditionsAt(config, 'ssr.resolve.conditions'),
      nodeArg: ['execArgv', 'poolOptions.forks.execArgv', 'poolOptions.threads.execArgv'].flatMap((path) =>
        textsAt(config, `test.${path}`),
      ),
      ...(name && concurrencyOf(config) === 1 && { serial: ['**'] }),
    },
    search: {
      folder: resolve(root, textAt(config, 'test.dir') ?? ''),
      include: patterns('include', DEFAULT_INCLUDE),
      exclude: patterns('exclude', defaultExclude(version)),
      includeSource: patterns('includeSource', []),
    },
    envFiles: envFolder === undefined ? [] : envFilesOf(mode, envFolder),
  };
}
