// What the options of a run, and Node's flags wherever they are given, add to each test file's dependencies.
import { resolve } from 'node:path';
import { isFile } from '../../common/disk.js';
import { hasTrait, type NodeFlag, readNodeFlags, readNodeOptions, valuesOf } from '../../common/node-flags.js';
import { envFileVariables } from '../../settings/node-options.js';
import type { RunnerOptions } from '../../settings/options.js';
import type { ResolutionSettings } from './resolve.js';

export interface FlagDependencies extends ResolutionSettings {
  /** Specifiers that each test process loads once the harness is running. */
  readonly preloads: string[];
  /** Specifiers that are loaded before the harness, or in another process. */
  readonly outside: string[];
  /** Absolute paths that a flag names, or may name. */
  readonly paths: string[];
  readonly isUnderstood: boolean;
}

/** The flags that neither change what an import leads to, nor have Node read files. */
const HARMLESS = new RegExp(
  `^--(?:no-)?(?:experimental-)?(?:${`test.* trace-.* inspect.* harmony.* max-.* stack-.* expose-gc .*warnings?
  .*deprecation enable-source-maps unhandled-rejections (?:strip|transform)-types vm-modules require-module detect-module
  json-modules import-meta-resolve fetch websocket eventsource sqlite dns-result-order network-family-.* tls-m..-.*
  openssl-legacy-provider use-.*-ca allow-natives-syntax frozen-intrinsics disable-proto title`.replace(
    /\s+/g,
    '|',
  )})$`,
);
/** It finds and compiles modules by the rules that the graph follows. */
const TSX = /^tsx(?:\/(?:esm|cjs))?$/;

const isKnown = (flag: NodeFlag): boolean =>
  flag.name === '--experimental-loader'
    ? TSX.test(flag.value ?? '')
    : flag.name === '--conditions' ||
      HARMLESS.test(flag.name) ||
      hasTrait(flag, 'preloads') ||
      hasTrait(flag, 'namesEnvFile');

export function flagDependencies(options: RunnerOptions): FlagDependencies {
  const { cwd, requires, imports, nodeArgs, globalSetup, exec, dialect, env = process.env } = options;
  const environments = [env, ...envFileVariables(nodeArgs, cwd)];
  const flags = [...readNodeFlags(nodeArgs), ...environments.flatMap((each) => readNodeOptions(each.NODE_OPTIONS))];
  const early = valuesOf(flags, 'preloads');
  const named = globalSetup ? [isFile(resolve(cwd, globalSetup)) ? resolve(cwd, globalSetup) : globalSetup] : [];
  const setup = dialect?.setupBundle ? dialect.setupModules : named;
  const usesTsx = [...requires, ...imports, ...early].some((specifier) => TSX.test(specifier));
  const values = flags.filter(({ name }) => !HARMLESS.test(name)).flatMap(({ value }) => value ?? []);
  const words = [...values, ...(exec ?? [])].filter(Boolean);
  return {
    conditions: [...valuesOf(flags, '--conditions'), ...(dialect?.imports?.stages.conditions ?? [])],
    dialect: dialect?.imports,
    tsxFolder: usesTsx ? cwd : undefined,
    preloads: [...requires, ...imports, ...(dialect?.preloads ?? [])].filter((specifier) => !TSX.test(specifier)),
    outside: [...early, ...setup].filter((specifier) => !TSX.test(specifier)),
    paths: words.map((word) => resolve(cwd, word)),
    isUnderstood:
      !exec &&
      (!dialect || dialect.imports !== undefined) &&
      flags.every(isKnown) &&
      !(usesTsx && environments.some((each) => each.TSX_TSCONFIG_PATH)),
  };
}
