// The flags of Node that test processes inherit from the process that calls `run()`.
import { readNodeFlags, wordsOf } from '../../common/node-flags.js';

/** These choose what the calling process does, as `--eval` and `--watch` do, and must not be inherited. */
const OWN_FLAG = /^--(?:eval|print|interactive|input-type|inspect|watch|test-reporter|test-shard)(?:-|$)/;

export const inheritedArguments = (execArgv: readonly string[]): string[] =>
  wordsOf(readNodeFlags(execArgv).filter(({ name }) => !OWN_FLAG.test(name)));
