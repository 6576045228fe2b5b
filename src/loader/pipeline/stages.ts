// What a run can add to the pipeline. It is plain data, so that it can be sent to the thread of Node's hooks.
import type { Mapped } from '../../syntax/edits.js';
import type { CompilerOptions } from '../compiler/javascript.js';
import { isInPackage } from '../files.js';
import type { ModuleFormat } from '../format.js';
import { once, state } from '../state.js';
import type { Tsconfig } from './tsconfig.js';

export interface Alias {
  /** A string matches the whole specifier, or its start up to a slash. */
  find: string | RegExp;
  replacement: string;
}

export interface Stages {
  /** The first that matches is applied, to the specifiers of any file outside node_modules. */
  aliases?: Alias[];
  /** More conditions for the `exports` and `imports` of packages. */
  conditions?: string[];
  /** Lets any file import as under a bundler: a folder, a name without one of `extensions`, or `/a/path` from `root`. */
  bundler?: { root: string; extensions: string[] };
  /**
   * Lets style sheets, images and the like be imported. An asset is its path from `root`. `className` is the pattern for
   * the classes of a CSS module, with `[local]`, `[name]` and `[hash]`.
   */
  assets?: { root: string; className: string };
  /** `module` is the absolute path of CommonJS that exports `createStep(options)`, which returns a `Step`. */
  step?: { module: string; options?: unknown };
}

/** A change from source to source, which may apply to JavaScript too. */
export interface Step {
  /** Part of the key of the cache. It must differ whenever `run` could give another result for the same file. */
  key: string;
  appliesTo(file: string): boolean;
  /** Gives options that take the place of the tsconfig's. */
  compilerOptions?(file: string, tsconfig: Tsconfig | undefined): CompilerOptions;
  /** The format of what `run` gives. Without it, `run` keeps the imports and exports, and the usual rules decide. */
  format?: ModuleFormat;
  /** `input` is JavaScript with its imports and exports as they were written. */
  run(input: Mapped, file: string): Mapped;
}

/** Equal for stages that do the same. */
export const keyOfStages = (stages: Stages | undefined): string =>
  stages ? JSON.stringify(stages, (_, value) => (value instanceof RegExp ? String(value) : value)) : '';

/** Asks the pure parts of the pipeline under other stages, which Node's hooks and `require` do not get. */
export function withStages<Answer>(stages: Stages, ask: () => Answer): Answer {
  const before = state.stages;
  state.stages = stages;
  try {
    return ask();
  } finally {
    state.stages = before;
  }
}

/** The step of the present stages, if it applies to a file. */
export function stepFor(file: string): Step | undefined {
  const given = state.stages?.step;
  if (!given) return undefined;
  const key = `step ${JSON.stringify(given)}`;
  const step = once(key, (): Step | undefined => {
    // The step cannot apply to its own code, which loads now.
    state.installed.set(key, undefined);
    return require(given.module).createStep(given.options);
  });
  return step?.appliesTo(file) ? step : undefined;
}

export function aliased(specifier: string, importer: string): string {
  const aliases = state.stages?.aliases;
  if (!aliases || isInPackage(importer)) return specifier;
  const alias = aliases.find(({ find }) =>
    typeof find === 'string' ? specifier === find || specifier.startsWith(`${find}/`) : specifier.search(find) >= 0,
  );
  return alias ? specifier.replace(alias.find, alias.replacement) : specifier;
}
