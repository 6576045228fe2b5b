// What the configuration of one Vitest project tells its test processes. It is plain data, with the defaults filled in.
import type { Pattern } from '../channel/job.js';
import type { ModuleOptions } from './modules/options.js';

type Mapping = Record<string, unknown>;

/** The options of `test` that the API honours, under Vitest's own names. */
export interface ApiOptions {
  globals: boolean;
  testTimeout: number;
  hookTimeout: number;
  retry: number | { count?: number; delay?: number; condition?: Pattern };
  repeats: number;
  clearMocks: boolean;
  mockReset: boolean;
  restoreMocks: boolean;
  unstubGlobals: boolean;
  unstubEnvs: boolean;
  allowOnly: boolean;
  passWithNoTests: boolean;
  dangerouslyIgnoreUnhandledErrors: boolean;
  maxConcurrency: number;
  sequence: { hooks: 'stack' | 'list' | 'parallel'; setupFiles: 'list' | 'parallel'; concurrent: boolean };
  /** `now` is in milliseconds. */
  fakeTimers: Mapping;
  expect: { requireAssertions?: boolean; poll?: { timeout?: number; interval?: number } };
  chaiConfig: Mapping;
  snapshotFormat: Mapping;
  /** Which snapshots are written without `--update-snapshots`: `new` outside CI, and `none` in it. */
  update: 'all' | 'new' | 'none';
  /** Each has a `name`, and may have options for the tests that carry it. */
  tags: Mapping[];
  strictTags: boolean;
  taskTitleValueFormatTruncate: number;
}

/** The options that are functions. A process that needs one evaluates the configuration again. */
export type FunctionOption = 'resolveSnapshotPath' | 'onUnhandledError';

export interface VitestOptions {
  /** The major version of the project's own Vitest, and 5 without one. */
  version: number;
  /** Empty for a project that is the whole configuration. */
  name: string;
  modules: ModuleOptions;
  api: ApiOptions;
  environment: 'node' | 'jsdom' | 'happy-dom';
  /** By Vitest's keys, `jsdom` and `happyDOM`. */
  environmentOptions: Mapping;
  /** These three are absolute paths. */
  setupFiles: string[];
  snapshotSerializers: string[];
  globalSetup: string[];
  /** The constants of `define`, by their dotted paths from `globalThis`. Each is the code of an expression. */
  defines: Record<string, string>;
  /** `test.provide`, as V8 serializes it, in base 64. */
  provide: string;
  /** Those that are set. */
  functions: FunctionOption[];
  /** How the configuration was found. Both paths are absolute. */
  source: { cwd: string; file: string | undefined };
}
