// Builds the tree of a file. The body of a suite runs only after the code around it has ended, and may be asynchronous.
import { checkFunction } from '../../common/argument-errors.js';
import { relativePath } from '../../common/paths.js';
import type { Fixtures } from './fixtures.js';
import {
  type Body,
  type FileState,
  type HookName,
  INTERNAL,
  type Mode,
  type Origin,
  type Retry,
  type Suite,
  type TaskOptions,
  type UserFunction,
} from './tasks.js';

/** Later sources win, except with `undefined`. */
export function merged(...sources: (TaskOptions | undefined)[]): TaskOptions {
  const entries = sources.flatMap((source) => Object.entries(source ?? {}));
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

const modeOf = ({ only, skip, todo }: TaskOptions, hasBody: boolean): Mode =>
  only ? 'only' : skip ? 'skip' : todo || !hasBody ? 'todo' : 'run';

const LOWEST_PRIORITY = Number.MAX_SAFE_INTEGER;

export class Collector {
  readonly file: Suite;
  /** The suite whose body is running, or the file. Undefined once all have run. */
  #current: Suite | undefined;

  constructor(
    private readonly state: FileState,
    path: string,
  ) {
    const name = relativePath(state.options.modules.root, path);
    const options = { concurrent: state.config.sequence.concurrent || undefined };
    const file: Omit<Suite, 'file'> = {
      ...{ type: 'suite', id: name, name, fullName: name, fullTestName: undefined, filepath: path, mode: 'run' },
      ...{ projectName: state.options.name || undefined, suite: undefined, tasks: [], tags: [], meta: {} },
      ...{ each: undefined, concurrent: undefined, shuffle: undefined },
      [INTERNAL]: { place: undefined, frames: undefined, body: undefined, options, hooks: {} },
    };
    this.file = Object.assign(file, { file: file as Suite });
    this.#current = this.file;
  }

  get current(): Suite {
    return this.#current ?? this.file;
  }

  addTest(name: string, own: TaskOptions, body: Body | undefined, fixtures: Fixtures, origin: Origin): void {
    const parent = this.#open('A test');
    const { config, session } = this.state;
    const base = this.#placed(parent, name, own);
    const byTags = this.#optionsOfTags(base.tags);
    const options = merged(parent[INTERNAL].options, ...byTags, own);
    parent.tasks.push({
      ...base,
      type: 'test',
      mode: modeOf(options, body !== undefined),
      concurrent: options.concurrent || undefined,
      meta: Object.assign({}, ...byTags.map(({ meta }) => meta), base.meta),
      timeout: options.timeout ?? config.testTimeout,
      retry: options.retry ?? session.settings.retries ?? this.#configuredRetry(),
      repeats: options.repeats ?? config.repeats,
      fails: options.fails,
      annotations: [],
      artifacts: [],
      [INTERNAL]: { ...origin, body, fixtures },
    });
  }

  /** Of `modifiers`, only `concurrent` and `shuffle` are inherited. */
  addSuite(
    name: string,
    modifiers: TaskOptions,
    own: TaskOptions,
    body: UserFunction | undefined,
    origin: Origin,
  ): void {
    const parent = this.#open('A suite');
    const { concurrent, shuffle, each } = modifiers;
    const options = merged(parent[INTERNAL].options, own, { concurrent, shuffle });
    parent.tasks.push({
      ...this.#placed(parent, name, { ...own, each }),
      type: 'suite',
      mode: modeOf(merged(options, modifiers), body !== undefined),
      concurrent: options.concurrent,
      shuffle: options.shuffle,
      tasks: [],
      [INTERNAL]: { ...origin, body, options, hooks: {} },
    });
  }

  addHook(name: HookName, fn: unknown, timeout: unknown, fixtures: Fixtures | undefined): void {
    checkFunction(fn, name);
    if (!this.#current) {
      // Libraries add their cleanup as they load, which may be within a test. Vitest never runs such a hook.
      return;
    }
    const { hooks } = this.#current[INTERNAL];
    const limit = typeof timeout === 'number' ? timeout : this.state.config.hookTimeout;
    hooks[name] = [...(hooks[name] ?? []), { fn: fn as UserFunction, timeout: limit, fixtures }];
  }

  checkTags(tags: readonly string[]): void {
    const { tags: defined, strictTags } = this.state.config;
    const unknown = strictTags && tags.find((tag) => !defined.some(({ name }) => name === tag));
    if (unknown) throw new Error(`The tag "${unknown}" is not defined. Add it to test.tags in the configuration.`);
  }

  /** Call it once the file has loaded. Each body is given `argument`. */
  async runBodies(argument: unknown): Promise<void> {
    const visit = async (suite: Suite): Promise<void> => {
      this.#current = suite;
      const { body } = suite[INTERNAL];
      await body?.(argument);
      for (const task of suite.tasks) if (task.type === 'suite') await visit(task);
    };
    try {
      await visit(this.file);
    } finally {
      this.#current = undefined;
    }
  }

  #open(subject: string): Suite {
    if (this.#current) return this.#current;
    throw new Error(
      `${subject} cannot be declared once the tests have begun. Declare it at the top level or in a suite.`,
    );
  }

  /** What a test and a suite both take from their parent. */
  #placed(parent: Suite, name: string, own: TaskOptions) {
    const tags = [...new Set([...parent.tags, ...[own.tags ?? []].flat()])];
    this.checkTags(tags);
    return {
      id: `${parent.id}_${parent.tasks.length}`,
      name,
      fullName: `${parent.fullName} > ${name}`,
      fullTestName: parent === this.file ? name : `${parent.fullTestName} > ${name}`,
      suite: parent === this.file ? undefined : parent,
      file: this.file,
      each: own.each,
      tags,
      meta: { ...parent.meta, ...own.meta },
    };
  }

  /** In rising order of precedence: the tag with the lowest number as its priority comes last. */
  #optionsOfTags(tags: readonly string[]): TaskOptions[] {
    const priority = (tag: Record<string, unknown>): number => Number(tag.priority ?? LOWEST_PRIORITY);
    return tags
      .flatMap((tag) => this.state.config.tags.filter(({ name }) => name === tag))
      .sort((a, b) => priority(b) - priority(a));
  }

  #configuredRetry(): number | Retry {
    const { retry } = this.state.config;
    if (typeof retry === 'number') return retry;
    return { ...retry, condition: retry.condition && new RegExp(retry.condition.source, retry.condition.flags) };
  }
}
