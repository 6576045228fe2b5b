// What the runner tells a test process.
import type { AccessScope } from './access-log.js';

/** A regular expression that survives JSON. */
export interface Pattern {
  source: string;
  flags: string;
}

/** A test or suite as earlier runs knew it. */
export interface KnownTest {
  name: string;
  /** Its index among the siblings of that name, in the order of declaration, before any filter or shuffle. */
  occurrence: number;
  suite: boolean;
  /** The attempt on which it passed, with all below it. Absent while it is owed. */
  passedOn?: number;
  children: KnownTest[];
}

/** What the harness needs to know of the run. */
export interface HarnessSettings {
  namePatterns?: Pattern[];
  skipPatterns?: Pattern[];
  /** Tag expressions, all of which must hold. */
  tags?: string[];
  only?: boolean;
  forbidOnly?: boolean;
  /** The default for tests and hooks, in milliseconds. */
  timeout?: number;
  retries?: number;
  updateSnapshots?: boolean;
  /** Stop at the first failure. */
  bail?: boolean;
  /** End the process as soon as its tests are over. */
  forceExit?: boolean;
  /** Declare the tests and run no test body or hook. Each test is reported as skipped, with the reason `listed`. */
  list?: boolean;
  /** Shuffle the tests of each suite with this seed. */
  seed?: number;
  /** Errors also carry their values, for reporters written for Node. */
  cloneValues?: boolean;
}

/** One test file, and which of its tests to run. */
export interface TestFile {
  /** Absolute. */
  path: string;
  /** Its top-level tests, as earlier runs knew them. Those that passed are reported as passed, without running. */
  known?: KnownTest[];
  /** Leave out the known tests that passed, as a filter would. */
  omitPassed?: boolean;
  /** In a watch: if some of its tests are marked `only`, the others are left out. */
  honoursOnly?: boolean;
  /** Run only the innermost test or suite that is declared around each of these lines. */
  lines?: number[];
  /** Run only the tests with these ids, and all below them. With `lines`, those that either picks. */
  ids?: readonly string[];
}

/** The globals that the tests find: a DOM's, or Node's alone. What is absent was not set. */
export interface Environment {
  name?: 'node' | 'jsdom' | 'happy-dom';
  /** For the window. */
  options?: Readonly<Record<string, unknown>>;
}

export interface Job {
  files: TestFile[];
  /** `--isolation none`: the files share the process and its root hooks. Otherwise there is one file. */
  shared: boolean;
  /** The folder of the process, from which preloads are resolved. */
  cwd: string;
  /** The folder that the paths in results are relative to. It differs from `cwd` in a workspace's package. */
  root: string;
  /** Set when the file is written for another runner. The dialect then loads it, in place of Node. */
  dialect?: { options: unknown };
  environment?: Environment;
  /** Style sheets, images and the like can be imported. */
  assets?: boolean;
  /** From 1 to the run's concurrency. */
  workerId: number;
  /** How many test processes the run may have at once. */
  workers: number;
  settings: HarnessSettings;
  /** The paths whose use the process tells of. */
  observed?: AccessScope;
  /** How long the process may stay after its tests, in milliseconds. */
  exitTimeout: number;
  /** The user's `--require` and `--import` modules. Under `reuse` they are not on the command line. */
  requires: string[];
  imports: string[];
  /** The arguments after the file. */
  argv: string[];
}

/** The default of `--exit-timeout`, in milliseconds. */
export const DEFAULT_EXIT_TIMEOUT = 30_000;

/** Whether the settings may leave tests out. */
export const isFiltered = ({ only, namePatterns, skipPatterns, tags }: HarnessSettings): boolean =>
  Boolean(only || namePatterns?.length || skipPatterns?.length || tags?.length);

/** The descriptor on which a test process reads its jobs, a line of JSON each, and writes its journal. */
export const CHANNEL_DESCRIPTOR = 3;

/** Set for a test process, which removes it so that its own children do not take themselves for one. */
export const CHANNEL_VARIABLE = 'TSR_CHANNEL';

/**
 * Asks a test process to stop and clean up. Tests use SIGINT and SIGTERM themselves; this one is ignored by default.
 */
export const INTERRUPT_SIGNAL = 'SIGURG';
