// What task runners and build tools print around the programs that they start: one profile for each.

export interface Wrapper {
  /** Lines by which it says that a task failed. The task may have printed no results at all. */
  readonly failure?: RegExp;
  /**
   * The line by which it starts a task. Its groups are the task's `name`, the `label` of the task's lines if that is
   * not the name, the `script` that it runs, and the `command` of that script.
   */
  readonly start?: RegExp;
  /** The line after `start`, if that has the command. */
  readonly command?: RegExp;
  /** The last line under a label, for a command that failed. */
  readonly failedLabel?: RegExp;
}

/** In order of precedence, for lines that would start a task in several. */
export const WRAPPERS: Readonly<Record<string, Wrapper>> = {
  nx: {
    failure:
      /^\s*(?:>\s+)?(?:NX|Lerna \(powered by Nx\))\s+R(?:an|unning) targets? .*failed|^Failed tasks:$|^lerna ERR! /,
    start: /^(?:::group::\S+ +)?> nx run (?<name>(?<label>[^\s:]+):(?<script>\S+))/,
  },
  npm: {
    failure: /^npm (?:error|ERR!) (?:Lifecycle script|code ELIFECYCLE|Test failed)/,
    start: /^> (?<name>(?:\S+@\S* )?(?<script>[^\s@]+))(?: (?:\/|[A-Z]:\\).*)?$/,
    command: /^> (.+)/,
    failedLabel: /^npm (?:error|ERR!) /,
  },
  pnpm: {
    failure: /^\s*(?:Error: )?\[?(?:ELIFECYCLE|ERR_PNPM_RECURSIVE_\w*FAIL)\]?(?:\s|$)/,
    start: /^(?<name>\S+ (?<script>[^\s$]+))\$ (?<command>.+)/,
    failedLabel: /^Failed$/,
  },
  // yarn 1, bun, and pnpm since 11, which name a task only by its command.
  shell: { start: /^\$ (?<name>(?<command>.+))/ },
  yarn: {
    failure:
      /^error Command failed with (?:exit code|signal) |^The command failed (?:in|for) workspaces? |^Failed with errors in /,
    failedLabel: /^Process exited \(exit code [1-9]/,
  },
  bun: {
    failure: /^error: script ".*" (?:exited with code|was terminated)/,
    failedLabel: /^Exited with code [1-9]\d*$/,
  },
  turbo: {
    failure: /^\s*ERROR\s+run failed: |^ERROR: command finished with error|^Failed: +\S+#\S+/,
    start: /^(?:::group::|##\[group\])(?<name>[^\s:]+:(?<script>\S+))$/,
  },
  concurrently: { failedLabel: / exited with code (?:[1-9]\d*|SIG[A-Z]+)$/ },
  make: { failure: /^g?make(?:\[\d+\])?: \*\*\* .*Error \d+$/ },
  ctest: { failure: /^The following tests FAILED:$/, start: /^ +Start +(?<label>\d+): (?<name>.+)/ },
};

/** docker compose writes this without a label. 137 and 143 are the codes of the containers that it stops itself. */
export const FAILED_CONTAINER = /^(\S+) exited with code (?!137$|143$)[1-9]\d*$/;

/** A command that starts other tasks, which the log then shows by themselves. */
export const DELEGATING_COMMAND = /(?:^|\s)(?:npm|pnpm|yarn|bun|turbo|nx|lerna|run-[sp]|npm-run-all|concurrently)\s/;

/** No line of a wrapper is longer. The bound keeps the patterns cheap on any input. */
export const LONGEST_WRAPPER_LINE = 500;

export const saysFailed = (kind: 'failure' | 'failedLabel', text: string): boolean =>
  text.length <= LONGEST_WRAPPER_LINE && Object.values(WRAPPERS).some((wrapper) => wrapper[kind]?.test(text.trimEnd()));
