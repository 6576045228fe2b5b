// Follows what a task runner says between runs. Its wording for a failure changes between releases, so a task that it
// starts must also show results.
import { reportedFailure } from '../dialects/verdicts.js';
import type { Problem } from '../results.js';
import { DELEGATING_COMMAND, LONGEST_WRAPPER_LINE, saysFailed, WRAPPERS, type Wrapper } from './wrappers.js';

export interface Task {
  readonly name: string;
  readonly line: number;
  /** Unknown where the log does not name it. */
  readonly script?: string | undefined;
  command?: string | undefined;
  hasResults?: boolean;
}

export interface StartedTask extends Task {
  readonly label: string;
  readonly wrapper: Wrapper;
}

const MOST_NAMED = 10;

export function taskStartedBy(text: string, line: number): StartedTask | null {
  if (text.length > LONGEST_WRAPPER_LINE) return null;
  for (const wrapper of Object.values(WRAPPERS)) {
    const { name, label, script, command } = wrapper.start?.exec(text.trimEnd())?.groups ?? {};
    if (name !== undefined) return { name, line, script, command, label: label ?? name, wrapper };
  }
  return null;
}

export class TaskLog {
  readonly #needsResults: boolean;
  readonly #tasks: Task[] = [];
  readonly #byLabel = new Map<string, Task>();
  /** The last task of each wrapper. They nest, as when turbo starts npm. */
  readonly #current = new Map<Wrapper, Task>();
  /** The task whose command may be on the next line. */
  #justStarted: StartedTask | null = null;
  #failure: Problem | null = null;

  constructor(needsResults: boolean) {
    this.#needsResults = needsResults;
  }

  /** Takes an undecorated line that is outside any run. */
  see(text: string, line: number): void {
    const started = this.#justStarted;
    const command = started?.wrapper.command?.exec(text)?.[1];
    this.#justStarted = command === undefined ? taskStartedBy(text, line) : null;
    if (started && command !== undefined) started.command = command;
    if (this.#justStarted) {
      this.add(this.#justStarted.label, this.#justStarted);
      this.#current.set(this.#justStarted.wrapper, this.#justStarted);
    }
    if (saysFailed('failure', text)) this.#failure ??= reportedFailure(text, line);
  }

  add(label: string, task: Task): void {
    this.#tasks.push(task);
    this.#byLabel.set(label, task);
  }

  labelled(label: string): Task | undefined {
    return this.#byLabel.get(label);
  }

  /** A run without a label has begun. */
  sawResults(): void {
    for (const task of this.#current.values()) task.hasResults = true;
  }

  /** The first line since the last call by which the wrapper said that a task failed. */
  takeFailure(): Problem | null {
    const failure = this.#failure;
    this.#failure = null;
    return failure;
  }

  /** The fault of a log in which some tasks have results, and others that should have some do not. */
  withoutResults(): Problem | null {
    const tasks = this.#tasks;
    const lastWithResults = tasks.findLastIndex(({ hasResults }) => hasResults);
    if (!this.#needsResults || lastWithResults < 0) return null;
    const testing = new Set(
      tasks.flatMap(({ hasResults, script, command }) => (hasResults ? [script ?? command] : [])),
    );
    const lacking = tasks.filter(({ hasResults, script, command }, index) => {
      if (hasResults || DELEGATING_COMMAND.test(command ?? '')) return false;
      // Another script than those that run tests, such as `build`, has no results to give.
      if (script !== undefined) return testing.has(script);
      // Another command before a run is taken for its `pretest` script.
      return command === undefined || testing.has(command) || index > lastWithResults;
    });
    const [first] = lacking;
    if (!first) return null;
    const names = lacking.slice(0, MOST_NAMED).map(({ name }) => `"${name}"`);
    const more = lacking.length > MOST_NAMED ? ` and ${lacking.length - MOST_NAMED} more` : '';
    const advice = 'if that is as it should be, start the command with --run, which judges its exit code';
    return { line: first.line, message: `the log shows no results of ${names.join(', ')}${more}; ${advice}` };
  }
}
