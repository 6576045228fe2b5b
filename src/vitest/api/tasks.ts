// The tree of a file as Vitest shows it to hooks and tests, which call each node a task. What only tsr needs is under
// the key `INTERNAL`.
import type { Session } from '../../harness/execution/session.js';
import type { Place } from '../../tap/diagnostics.js';
import type { ApiOptions, VitestOptions } from '../options.js';
import type { Fixtures } from './fixtures.js';

export type UserFunction = (...args: unknown[]) => unknown;
export type Mode = 'run' | 'only' | 'skip' | 'todo';
export type Values = Record<string, unknown>;

export interface Retry {
  count?: number;
  delay?: number;
  condition?: RegExp | UserFunction | undefined;
}

/** The options of a test or a suite, together with its modifiers. */
export interface TaskOptions {
  timeout?: number;
  retry?: number | Retry;
  repeats?: number;
  concurrent?: boolean;
  sequential?: boolean;
  shuffle?: boolean;
  skip?: boolean;
  only?: boolean;
  todo?: boolean;
  fails?: boolean;
  each?: boolean;
  tags?: string | string[];
  meta?: Values;
  /** They pass through a library's own test function among its modifiers. */
  fixtures?: Fixtures;
}

export const HOOK_NAMES = ['beforeAll', 'afterAll', 'aroundAll', 'beforeEach', 'afterEach', 'aroundEach'] as const;
export type HookName = (typeof HOOK_NAMES)[number];

export interface Hook {
  readonly fn: UserFunction;
  readonly timeout: number;
  /** Present for a hook that was added through a test function, as by `test.beforeAll`. */
  readonly fixtures?: Fixtures | undefined;
}

/** A test's function. It is given `row` first, and then the context unless `takesContext` is false. */
export interface Body {
  readonly fn: UserFunction;
  readonly row: readonly unknown[];
  readonly takesContext: boolean;
}

export const callBody = ({ fn, row, takesContext }: Body, context: unknown): unknown =>
  takesContext ? fn(...row, context) : fn(...row);

export interface TaskResult {
  state: 'run' | 'pass' | 'fail' | 'skip';
  startTime: number;
  errors?: unknown[] | undefined;
  retryCount?: number;
  repeatCount?: number;
  /** The test has skipped itself, with `note` as its reason. */
  pending?: boolean;
  note?: string | undefined;
}

export const INTERNAL = Symbol('tsr');

export interface Origin {
  readonly place: Place | undefined;
  readonly frames: readonly Place[] | undefined;
}

interface TaskBase {
  id: string;
  readonly name: string;
  readonly fullName: string;
  readonly fullTestName: string | undefined;
  /** Undefined at the top level. */
  readonly suite: Suite | undefined;
  file: Suite;
  mode: Mode;
  readonly each: boolean | undefined;
  readonly concurrent: boolean | undefined;
  readonly tags: string[];
  readonly meta: Values;
  result?: TaskResult;
}

export interface Test extends TaskBase {
  readonly type: 'test';
  readonly timeout: number;
  readonly retry: number | Retry;
  readonly repeats: number;
  readonly fails: boolean | undefined;
  readonly annotations: unknown[];
  readonly artifacts: unknown[];
  /** From its first attempt on. */
  context?: Values;
  readonly [INTERNAL]: Origin & { readonly body: Body | undefined; readonly fixtures: Fixtures };
}

export interface Suite extends TaskBase {
  readonly type: 'suite';
  readonly tasks: Task[];
  readonly shuffle: boolean | undefined;
  /** These two are set for the file. */
  readonly filepath?: string;
  readonly projectName?: string | undefined;
  readonly [INTERNAL]: Origin & {
    readonly body: UserFunction | undefined;
    /** What its tests and suites inherit. */
    readonly options: TaskOptions;
    readonly hooks: Partial<Record<HookName, Hook[]>>;
  };
}

export type Task = Test | Suite;

/** What all the parts of the API share, for one test file. */
export interface FileState {
  readonly session: Session;
  readonly options: VitestOptions;
  /** The options of the API as they are now: `vi.setConfig` changes them. */
  readonly config: ApiOptions;
  /** The values of `inject`. */
  provided(): Values;
}

/** The file and the suites around a task, outermost first. */
export const suitesAround = (task: Task): Suite[] =>
  task.suite ? [...suitesAround(task.suite), task.suite] : [task.file];

/** Whether a task below the suite, at any depth, satisfies `predicate`. */
export const contains = ({ tasks }: Suite, predicate: (task: Task) => boolean): boolean =>
  tasks.some((task) => predicate(task) || (task.type === 'suite' && contains(task, predicate)));
