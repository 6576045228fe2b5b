// The flags for Node's runner in NODE_OPTIONS. Its other flags reach each test process by themselves.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { attempt } from '../common/errors.js';
import { readNodeFlags, readNodeOptions, valuesOf, wordsOf } from '../common/node-flags.js';

const TEST_FLAG = /^--(?:no-)?(?:experimental-)?test-/;

/** The text of each env file that Node's flags name; undefined for one that cannot be read. */
export const envFileTexts = (words: readonly string[], cwd = '.'): (string | undefined)[] =>
  valuesOf(readNodeFlags(words), 'namesEnvFile').map((path) => attempt(() => readFileSync(resolve(cwd, path), 'utf8')));

export const envFileVariables = (words: readonly string[], cwd = '.'): NodeJS.ProcessEnv[] =>
  envFileTexts(words, cwd).map((text) => (text ? (parseEnv(text) as NodeJS.ProcessEnv) : {}));

export function inheritedTestFlags(env: NodeJS.ProcessEnv, commandLine: readonly string[]): string[] {
  // Node also takes the variable from the last `--env-file` that sets it, unless the environment has it.
  const text =
    env.NODE_OPTIONS ?? envFileVariables(commandLine).findLast((each) => 'NODE_OPTIONS' in each)?.NODE_OPTIONS;
  return wordsOf(readNodeOptions(text).filter(({ name }) => TEST_FLAG.test(name)));
}
