// The options of a run: the settings with their defaults filled in, in the form that selection and the runner use.
import type { Environment, HarnessSettings } from '../channel/job.js';
import type { CoverageOptions } from './coverage-options.js';
import type { Dialect } from './dialect.js';

export type Isolation = 'process' | 'reuse' | 'none';

export interface Shard {
  /** From 1. */
  index: number;
  total: number;
}

export interface RunnerOptions {
  /** Absolute. */
  cwd: string;
  dialect?: Dialect;
  concurrency: number;
  isolation: Isolation;
  /** The user chose none, so a faster one may be suggested. */
  isolationIsDefault: boolean;
  /** How many times each file runs; at least 1. */
  repeat: number;
  /** Globs, from `cwd`, of the files that may not run beside each other. */
  serial: string[];
  harness: HarnessSettings;
  environment?: Environment;
  /** Style sheets, images and the like can be imported. */
  assets?: boolean;
  /** How long a process may stay after its tests, in milliseconds. */
  exitTimeout: number;
  /** Modules to load before each test file, as `--require` and `--import` name them. */
  requires: string[];
  imports: string[];
  /** Further arguments for Node, such as `--conditions=x` and `--env-file=.env`. */
  nodeArgs: string[];
  /** Arguments after each test file. */
  argv: string[];
  /** Gives the inspector flag of the next test process, such as `--inspect-brk=9230`. */
  inspect?: () => string;
  /** The whole environment of the tests. By default, the runner's own. */
  env?: NodeJS.ProcessEnv;
  /** A command and its arguments that run each file, in place of the choice by extension. */
  exec?: string[];
  /** A module that exports `globalSetup` and `globalTeardown`. */
  globalSetup?: string;
  /** The options whose global setup runs before that one: those of a named project's package, or of a package's root. */
  enclosing?: RunnerOptions;
  coverage?: CoverageOptions;
  /** The shard that the files are. The stream says so, and coverage thresholds are recorded and not enforced. */
  shard?: Shard;
}

/** The options and those that enclose them, the outermost first. */
export const withEnclosing = (options: RunnerOptions): RunnerOptions[] =>
  options.enclosing ? [...withEnclosing(options.enclosing), options] : [options];
