// Every flag of `tsr`. Parsing, the help and the "tsr" key of package.json all follow from this table.
import type { Dialect } from '../dialect.js';
import { type Flag, many } from './flag.js';
import { coverage } from './groups/coverage.js';
import { node } from './groups/node.js';
import { report } from './groups/report.js';
import { run } from './groups/run.js';
import { select } from './groups/select.js';
import * as values from './values.js';

export const groups: Record<string, Record<string, Flag>> = {
  Select: select,
  Run: run,
  Node: node,
  Report: report,
  Coverage: coverage,
};

const table = { ...select, ...run, ...node, ...report, ...coverage };

/** By their keys in package.json. */
export const flags: ReadonlyMap<string, Flag> = new Map(Object.entries(table));

/** The paths on the command line, which package.json gives as `files`. */
export const files: Flag<string> = many(values.path('glob'), 'test files, folders and globs');

type Setting<F> = F extends Flag<infer T> ? (F['repeatable'] extends true ? T[] : T) : never;

/** What the user asked for. A key is absent when nothing was said about it. */
export type Settings = { [Key in keyof typeof table]?: Setting<(typeof table)[Key]> } & {
  files?: string[];
  /** By name. Each has the settings that differ from those of its package. */
  projects?: ReadonlyMap<string, Settings>;
  /** Set when the tests are written for another runner. */
  dialect?: Dialect;
  /** Node's `--no-strip-types` keeps TypeScript files out of the default patterns. */
  typescript?: boolean;
  /** The run's events go to a user's code, which expects real values in errors. */
  cloneValues?: boolean;
  /** The keys of the filters and patterns that were given only in Node's spelling, such as `--test-name-pattern`. */
  inNodeSpelling?: string[];
  /** Node's configuration files that these settings were read from, relative to the working directory. */
  configFiles?: string[];
};

export const flagName = (key: string) => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Whether a flag may stand without a value, and so can be turned off with `--no-`. */
export const isSwitch = (flag: Flag): boolean => flag.value.types.includes('boolean');

export interface Spelling {
  readonly key: string;
  readonly flag: Flag;
  readonly negated: boolean;
}

/** Every way to write a flag on the command line. */
export const spellings: ReadonlyMap<string, Spelling> = new Map(
  [...flags].flatMap(([key, flag]) => {
    const names = [flagName(key), ...flag.aliases];
    const negations = isSwitch(flag)
      ? names.flatMap((name) => (name.startsWith('--') ? `--no-${name.slice(2)}` : []))
      : [];
    return [...names, ...negations].map((name) => [name, { key, flag, negated: negations.includes(name) }] as const);
  }),
);
