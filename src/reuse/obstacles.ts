// Whether the options of a run allow warm processes, and the command line that those get. The runner asks before it
// starts any.

import { isOtherLoader, isTsx } from '../common/loader-names.js';
import {
  hasTrait,
  isOwnPreload,
  type NodeFlag,
  readNodeFlags,
  readNodeOptions,
  valuesOf,
  wordsOf,
  writeNodeOptions,
} from '../common/node-flags.js';

/** Only a warm process has these, and they come first. */
export const WARM_NODE_ARGS = ['--experimental-vm-modules', '--experimental-import-meta-resolve'];

/** Holds the `GivenFlags` of a warm process whose flags named tsx. */
export const GIVEN_FLAGS_VARIABLE = 'TSR_GIVEN_FLAGS';

/** The flags as the user gave them, which the tests and their children are to see. */
export interface GivenFlags {
  nodeArgs: string[];
  nodeOptions: string | undefined;
  /** The specifiers by which they named tsx. */
  tsx: string[];
}

export const offBecauseOf = (cause: string): string => `off because of ${cause}; dropping it would turn reuse on`;

/** Why a process with these flags of Node, and these modules to load before each file, can run no file. */
export function obstacleIn(nodeFlags: readonly NodeFlag[], preloads: readonly string[]): string | undefined {
  const flags = nodeFlags.filter((flag) => !isOwnPreload(flag));
  const loaders = [...valuesOf(flags, 'preloads'), ...preloads.filter((name) => !isTsx(name))];
  const loader = loaders.find(isOtherLoader);
  if (loader) return offBecauseOf(`the loader ${loader}`);
  const flag = flags.find((each) => hasTrait(each, 'stopsReuse'));
  return flag && offBecauseOf(`Node's flag ${flag.words.join(' ')}`);
}

interface ProcessOptions {
  nodeArgs: readonly string[];
  requires: readonly string[];
  imports: readonly string[];
  env: NodeJS.ProcessEnv;
}

export type WarmCommand = { obstacle: string } | { nodeArgs: string[]; env: NodeJS.ProcessEnv };

const namesTsx = (flag: NodeFlag): boolean => valuesOf([flag], 'preloads').some(isTsx);
const withoutTsx = (flags: NodeFlag[]): NodeFlag[] => flags.filter((flag) => !namesTsx(flag));

/** A warm process does not load tsx, because tsr's own loader follows its rules there. */
export function warmCommand({ nodeArgs, requires, imports, env }: ProcessOptions): WarmCommand {
  const [argFlags, envFlags] = [readNodeFlags(nodeArgs), readNodeOptions(env.NODE_OPTIONS)];
  const obstacle = obstacleIn(withoutTsx([...envFlags, ...argFlags]), [...requires, ...imports]);
  if (obstacle) return { obstacle };
  const tsx = valuesOf([...envFlags, ...argFlags], 'preloads').filter(isTsx);
  const given: GivenFlags = { nodeArgs: [...nodeArgs], nodeOptions: env.NODE_OPTIONS, tsx };
  const changes = tsx.length > 0 && {
    NODE_OPTIONS: writeNodeOptions(withoutTsx(envFlags)),
    [GIVEN_FLAGS_VARIABLE]: JSON.stringify(given),
  };
  return { nodeArgs: [...WARM_NODE_ARGS, ...wordsOf(withoutTsx(argFlags))], env: { ...env, ...changes } };
}
