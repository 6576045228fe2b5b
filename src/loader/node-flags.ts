// The flags that this Node process was started with.
import { flagsOfProcess, isOwnPreload, type Trait, valuesOf } from '../common/node-flags.js';

/** Taken at once, because tests change `process.env` and `process.execArgv`. */
const flags = flagsOfProcess(process.env, process.execArgv).filter((flag) => !isOwnPreload(flag));

export const isMeasuringCoverage = Boolean(process.env.NODE_V8_COVERAGE);

export const hasFlag = (name: string): boolean => flags.some((flag) => flag.name === name);

/** The values of the flags that have this long name or this trait, in order. */
export const flagValues = (which: `--${string}` | Trait): string[] => valuesOf(flags, which);
